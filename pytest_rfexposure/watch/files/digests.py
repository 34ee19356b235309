"""The digest of a file, a folder or a submodule that is held whole."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import InputError
from .git import commit_of, patched_files
from .listing import is_litter


def state_of(path: Path, name: str, is_edition_1: bool = False) -> str:
    """A repository's commit, with any patch in its work tree; or else a digest."""
    if not (commit := commit_of(path) if path.is_dir() else None):
        return f"sha256 {digest_of(path, name, is_edition_1)}"
    if is_edition_1 or not (patched := patched_files(path)):
        return f"commit {commit[:16]}"
    return f"commit {commit[:16]}, patched {_digest([path / file for file in patched], path, name)}"


def digest_of(path: Path, name: str, is_edition_1: bool = False) -> str:
    """The same on every system, whatever line endings a checkout has. Raises `InputError`.

    Edition 1 took litter too, and followed no link to a folder.
    """
    files = list(_files_in(path, name, is_edition_1)) if path.is_dir() else [path]
    if not files or not files[0].is_file():
        raise InputError(
            f"{name} is empty, or is no regular file, so it cannot be held. Correct it"
        )
    return _digest(files, path, name)


def _files_in(folder: Path, name: str, is_edition_1: bool) -> Iterator[Path]:
    try:
        entries = [folder / entry for entry in sorted(os.listdir(folder))]
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Mend that") from None
    for path in (path for path in entries if is_edition_1 or not is_litter(path.name)):
        if path.is_file():
            yield path
        elif path.is_dir() and not (path.is_symlink() and (is_edition_1 or _is_a_loop(path))):
            yield from _files_in(path, name, is_edition_1)


def _is_a_loop(link: Path) -> bool:
    return any(folder.resolve() == link.resolve() for folder in link.parents)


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
