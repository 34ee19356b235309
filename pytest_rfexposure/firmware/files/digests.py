"""The digest of a file, a folder or a submodule that is held whole."""

from __future__ import annotations

import hashlib
import os
import stat
from collections.abc import Container, Iterator, Sequence
from pathlib import Path

from ...errors import InputError
from .git import commit_of, patched_files
from .listing import is_litter


def state_of(path: Path, name: str, rules: Container[str]) -> str:
    """A repository's commit, with any patch in its work tree; or else a digest."""
    if not (commit := commit_of(path) if path.is_dir() else None):
        return f"sha256 {digest_of(path, name, rules)}"
    if "all-that-is-held" not in rules or not (patched := patched_files(path)):
        return f"commit {commit[:16]}"
    return f"commit {commit[:16]}, patched {_digest([path / file for file in patched], path, name)}"


def digest_of(path: Path, name: str, rules: Container[str]) -> str:
    """The same on every system, whatever line endings a checkout has. Raises `InputError`."""
    try:
        files = list(_files_in(path, rules)) if path.is_dir() else [path]
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Mend that") from None
    if not files or not files[0].is_file():
        raise InputError(
            f"{name} is empty, or is no regular file, so it cannot be held. Correct it"
        )
    return _digest(files, path, name)


def _files_in(folder: Path, rules: Container[str]) -> Iterator[Path]:
    """Raises `OSError` for a part that cannot be entered."""
    for name in sorted(os.listdir(folder)):
        if "litter" in rules and is_litter(name):
            continue
        is_a_link = stat.S_ISLNK((path := folder / name).lstat().st_mode)
        is_shut = is_a_link and ("all-that-is-held" not in rules or _is_a_loop(path))
        if path.is_file():
            yield path
        elif path.is_dir() and not is_shut:
            yield from _files_in(path, rules)


def _is_a_loop(link: Path) -> bool:
    return any(os.path.realpath(folder) == os.path.realpath(link) for folder in link.parents)


def _digest(files: Sequence[Path], top: Path, name: str) -> str:
    digest = hashlib.sha256()
    for file in files:
        try:
            data = file.read_bytes() if file.is_file() else b""
        except OSError as error:
            raise InputError(f"{name} cannot be read: {error.strerror}. Mend that") from None
        digest.update(file.relative_to(top).as_posix().encode("utf-8", "replace") + b"\0")
        digest.update(data.replace(b"\r\n", b"\n") if _is_text(data) else data)
    return digest.hexdigest()[:16]


def _is_text(data: bytes) -> bool:
    return not data.translate(None, bytes([9, 10, 13, *range(32, 256)]))
