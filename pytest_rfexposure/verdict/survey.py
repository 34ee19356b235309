"""Search the disk for declarations and lock files, whatever was collected."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..baseline import lockfile
from ..discovery import matches
from ..text.files import relative_name
from .verdict import Sighting

_VERSION_CONTROL = (".git", ".hg", ".svn")


def sightings(
    folders: Iterable[Path], root: Path, patterns: Sequence[str], barred: Sequence[str]
) -> list[Sighting]:
    """`barred` is pytest's `norecursedirs`."""
    found = {}
    for path, is_barred in _files(folders, barred):
        is_lock = lockfile.is_lock(path.name)
        if is_lock or (matches(path, patterns) and path.suffix.lower() != ".lock"):
            lock_path = None if is_lock else lockfile.path_for(path)
            found[path] = Sighting(path, relative_name(path, root), lock_path, is_barred)
    return [found[path] for path in sorted(found)]


def _files(folders: Iterable[Path], barred: Sequence[str]) -> Iterator[tuple[Path, bool]]:
    """Each real folder once: by a plain path if there is one, else by a link, else as barred."""
    plain, linked, shut = list(folders), list[Path](), list[Path]()
    seen = set()
    while plain or linked or shut:
        is_barred = not (plain or linked)
        folder = (plain or linked or shut).pop()
        if (real := os.path.realpath(folder)) in seen:
            continue
        seen.add(real)
        _, inner, names = next(os.walk(folder), ("", [], []))
        yield from ((folder / name, is_barred) for name in names if "." in name)
        for path in (folder / name for name in sorted(inner, reverse=True)):
            if path.name in _VERSION_CONTROL or _is_environment(path):
                continue
            if not (is_barred or matches(path, barred, any_case=False)):
                (linked if path.is_symlink() else plain).append(path)
            elif not path.is_symlink():
                shut.append(path)


def _is_environment(folder: Path) -> bool:
    return any(os.path.exists(folder / name) for name in ("pyvenv.cfg", "conda-meta"))
