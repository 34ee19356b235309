"""Search the disk for declarations and lock files, whatever was collected."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..baseline import lockfile
from ..discovery import filings_of, is_filing, matches
from ..errors import InputError
from ..firmware.files.git import Listing, is_added_worktree, listing_of, submodules_in, top_of
from ..text.display import for_count, listed
from ..text.files import relative_name
from .verdict import Found, FoundFile

_VERSION_CONTROL = (".git", ".hg", ".svn")


class SpareCopies:
    """Knows the copies of a declaration that git ignores, as in an install folder or a worktree."""

    def __init__(self, starts: Iterable[Path]) -> None:
        """Keep where the search starts. What is named there is never passed over."""
        self._starts = list(starts)
        self._listings: dict[Path, Listing | None] = {}

    def listing(self, top: Path) -> Listing | None:
        """What git lists of a work tree's TOML and lock files. None if git cannot be asked."""
        if top not in self._listings:
            try:
                self._listings[top] = listing_of(top, "*.toml", "*.lock")
            except InputError:
                self._listings[top] = None
        return self._listings[top]

    def __contains__(self, path: Path) -> bool:
        if path in self._starts or path.parent in self._starts or not (top := top_of(path)):
            return False
        if is_added_worktree(top) and not any(start.is_relative_to(top) for start in self._starts):
            return top_of(top.parent) is not None
        listing = self.listing(top)
        if not listing or path.as_posix() in listing.listed:
            return False
        return any(other.endswith(f"/{path.name}") for other in listing.listed)


def search(
    folders: Sequence[Path], root: Path, patterns: Sequence[str], barred: Sequence[str]
) -> Found:
    """Find the declarations and lock files in some folders.

    `barred` is pytest's `norecursedirs`.
    """
    found, copies = {}, SpareCopies(folders)
    unreadable, submodules, filings = list[Path](), list[Path](), list[Path]()
    for path, is_barred in _files(folders, barred, unreadable):
        is_lock = lockfile.is_lock(path.name)
        is_declaration = matches(path, patterns) and path.suffix.lower() != ".lock"
        if is_filing(path.name):
            filings += [] if is_barred or path in copies else [path]
        elif (is_lock or is_declaration) and path not in copies:
            lock_path = None if is_lock else lockfile.path_for(path)
            found[path] = FoundFile(path, relative_name(path, root), lock_path, is_barred)
        elif path.name == ".gitmodules" and not is_barred:
            submodules += submodules_in(path.parent)

    def names(paths: Iterable[Path]) -> str:
        return listed([relative_name(path, root) for path in paths])

    problems, warnings = [], []
    if hiding := [one for one in unreadable if _may_hold_a_declaration(one, patterns, copies)]:
        problems.append(f"{names(hiding)} cannot be read, and may hold a declaration. Mend that.")
    if empty := _empty_and_unwatched(submodules, found):
        warnings.append(
            f"The {for_count(empty, 'submodule', 'submodules')} {names(empty)} "
            f"{for_count(empty, 'is', 'are')} empty, so a product there was not checked. "
            "Run git submodule update --init."
        )
    if absent := [path for one in folders for path in _absent_declarations(one, patterns, copies)]:
        warnings.append(f"The sparse checkout lacks {names(absent)}, so that was not checked.")
    files = [found[path] for path in sorted(found)]
    unclaimed = {path: relative_name(path, root) for path in _unclaimed(filings, files)}
    return Found(files, problems=problems, warnings=warnings, unclaimed_filings=unclaimed)


def _empty_and_unwatched(submodules: Iterable[Path], found: Iterable[Path]) -> list[Path]:
    """An empty submodule under a declaration's folder is its watch's affair."""
    owned = {path.parent for path in found}
    return [one for one in submodules if _is_empty(one) and owned.isdisjoint(one.parents)]


def _unclaimed(filings: Sequence[Path], files: Iterable[FoundFile]) -> list[Path]:
    """The filings that are named after no declaration."""
    folders = {path.parent for path in filings}
    beside = (file.path for file in files if file.lock_path and file.path.parent in folders)
    return sorted({*filings} - {filing for path in beside for filing in filings_of(path)})


def _is_empty(folder: Path) -> bool:
    return os.access(folder, os.R_OK) and os.path.isdir(folder) and not os.listdir(folder)


def _may_hold_a_declaration(folder: Path, patterns: Sequence[str], copies: SpareCopies) -> bool:
    listing = copies.listing(top) if (top := top_of(folder)) else None
    return not listing or any(
        path.is_relative_to(folder) and matches(path, patterns)
        for path in map(Path, listing.listed)
    )


def _absent_declarations(folder: Path, patterns: Sequence[str], copies: SpareCopies) -> list[Path]:
    listing = copies.listing(top) if (top := top_of(folder)) else None
    absent = map(Path, sorted(listing.absent if listing else ()))
    return [path for path in absent if path.is_relative_to(folder) and matches(path, patterns)]


def _files(
    folders: Iterable[Path], barred: Sequence[str], unreadable: list[Path]
) -> Iterator[tuple[Path, bool]]:
    """Each real folder once: by a plain path if there is one, else by a link, else as barred."""
    plain, linked, shut = list(folders), list[Path](), list[Path]()
    seen = set()
    while plain or linked or shut:
        is_barred = not (plain or linked)
        folder = (plain or linked or shut).pop()
        if (real := os.path.realpath(folder)) in seen:
            continue
        seen.add(real)
        walked = next(os.walk(folder), None)
        if not walked and not is_barred and os.path.isdir(folder):
            unreadable.append(folder)
        _, inner, names = walked or ("", [], [])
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
