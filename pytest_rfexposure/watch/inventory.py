"""What `[watch]` finds in a firmware, and what of that a lock file holds."""

from __future__ import annotations

import glob
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..model import Watch
from ..text.display import listed, printable
from ..text.files import relative_name
from .decide.names import Names
from .files.index import Index, Progress
from .files.listing import FileList, commit_of
from .follow.scan import Scan
from .places import Place


class Inventory(NamedTuple):
    places: list[Place]
    #: Every file under the paths.
    files: dict[str, Path]
    #: Why the places may not be all. Each has its cause and fix.
    gaps: list[str]


def take(watch: Watch, root: Path, edition: int, progress: Progress | None = None) -> Inventory:
    """Raises `InputError` for a firmware that is too large."""
    files, gaps = FileList(watch.folder, root, watch.exclude), []
    for pattern in watch.paths or (".",):
        if not sum(map(files.add, _matches(watch.folder, pattern))):
            gaps.append(f'"{pattern}" in `paths` matches no file. Correct it, or remove it')
    if files.empty_submodules:
        gaps.append(
            f"the submodule {listed(files.empty_submodules)} is empty, so what it sets is unseen. "
            "Run git submodule update --init; or list it in `exclude`, and in `files` to hold "
            "its commit"
        )
    names = Names(edition, watch.names)
    index = Index(
        {name: one for name, one in files.files.items() if name not in watch.own}, names, progress
    )
    gaps += [f"{cause}. Mend that, or list it in `exclude`" for cause in index.unreadable]
    return Inventory(Scan(index, names).places(progress), files.files, gaps)


def _matches(folder: Path, pattern: str) -> list[Path]:
    pattern = pattern.replace("\\", "/")
    names = (
        [pattern]
        if (folder / pattern).exists()
        else glob.glob(pattern, root_dir=folder, recursive=True)
    )
    return [Path(os.path.normpath(folder / name)) for name in sorted(names)]


def digests(watch: Watch) -> dict[str, str]:
    """Of what `files` holds whole. Raises `InputError`."""
    found = {}
    for pattern in watch.files:
        if not (paths := _matches(watch.folder, pattern)):
            raise InputError(f'"{pattern}" in `files` matches nothing. Correct it, or remove it')
        for path in paths:
            name = relative_name(path, watch.folder)
            commit = commit_of(path) if path.is_dir() else None
            found[name] = (
                f"commit {commit[:16]}" if commit else f"sha256 {_digest(path, name)[:16]}"
            )
    return dict(sorted(found.items()))


def _digest(path: Path, name: str) -> str:
    digest = hashlib.sha256()
    files = sorted(one for one in path.rglob("*") if one.is_file()) if path.is_dir() else [path]
    if not files or not files[0].is_file():
        raise InputError(f"{name} in `files` is empty, or is no regular file. Correct it")
    for file in files:
        try:
            data = file.read_bytes()
        except OSError as error:
            raise InputError(f"{name} cannot be read: {error.strerror}. Mend that") from None
        digest.update(file.relative_to(path).as_posix().encode("utf-8", "replace") + b"\0")
        digest.update(data if b"\0" in data or not _is_text(data) else data.replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _is_text(data: bytes) -> bool:
    """Its line endings follow the checkout."""
    return not data.translate(None, bytes([9, 10, 13, *range(32, 256)]))


def by_file(places: Iterable[Place]) -> dict[str, list[str]]:
    """As the lock file has them."""
    found: dict[str, list[str]] = {}
    for place in places:
        found.setdefault(printable(place.file), []).append(place.locked)
    return {file: sorted(texts) for file, texts in sorted(found.items())}
