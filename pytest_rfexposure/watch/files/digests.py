"""The digest of a file or a folder that is held whole."""

from __future__ import annotations

import hashlib
from pathlib import Path

from ...errors import InputError


def digest_of(path: Path, name: str) -> str:
    """The same whatever line endings a checkout has. Raises `InputError`."""
    digest = hashlib.sha256()
    files = sorted(one for one in path.rglob("*") if one.is_file()) if path.is_dir() else [path]
    if not files or not files[0].is_file():
        raise InputError(
            f"{name} is empty, or is no regular file, so it cannot be held. Correct it"
        )
    for file in files:
        try:
            data = file.read_bytes()
        except OSError as error:
            raise InputError(f"{name} cannot be read: {error.strerror}. Mend that") from None
        digest.update(file.relative_to(path).as_posix().encode("utf-8", "replace") + b"\0")
        digest.update(data.replace(b"\r\n", b"\n") if _is_text(data) else data)
    return digest.hexdigest()[:16]


def _is_text(data: bytes) -> bool:
    return not data.translate(None, bytes([9, 10, 13, *range(32, 256)]))
