"""What `[watch]` finds in a firmware."""

from __future__ import annotations

import glob
import os
from pathlib import Path
from typing import NamedTuple

from ..catalogue.watch_rules import NEWEST_EDITION
from ..errors import InputError
from ..model import Watch
from ..text.display import for_count, listed, printable
from ..text.files import relative_name
from ..text.languages import language_of
from .decide.judge import Judge
from .files.contents import NOT_SETTINGS
from .files.digests import state_of
from .files.index import Index, Noted, Progress
from .files.listing import FileList, is_litter
from .places import Place
from .scan import Ignored, Scan


class Inventory(NamedTuple):
    """The places of a firmware, and the files that they were found in."""

    places: list[Place]
    #: Every file under the paths.
    files: dict[str, Path]
    #: Why the places may not be all. Each has its cause and fix.
    gaps: list[str]
    #: What matched and was ignored, if that was asked for.
    ignored: list[Ignored]
    contents: Index
    judge: Judge
    empty_submodules: list[str]
    #: The files that git neither tracks nor ignores.
    untracked: frozenset[str]
    #: Why git could not be asked, if that may matter.
    without_git: str


def take(
    watch: Watch,
    edition: int = NEWEST_EDITION,
    progress: Progress | None = None,
    with_ignored: bool = False,
    noted: Noted | None = None,
) -> Inventory:
    """List, read and scan the watched files.

    Raises `InputError` for a firmware that is too large.
    """
    files, gaps = FileList(watch, is_edition_1=edition == 1), []
    for pattern in watch.paths or (".",):
        if not sum(map(files.add, _matches(watch.folder, pattern))):
            gaps.append(f'"{pattern}" in `paths` matches no file. Correct it, or remove it')
    if empty := files.empty_submodules:
        gaps.append(
            f"the {for_count(empty, 'submodule', 'submodules')} {listed(empty)} "
            f"{for_count(empty, 'is', 'are')} empty, so a power that is set there is unseen. "
            "Run git submodule update --init; or list it in `exclude`, and in `files` to hold "
            "its commit"
        )
    if absent := [name for name in files.absent if language_of(name).kind not in NOT_SETTINGS]:
        gaps.append(
            f"the sparse checkout lacks {listed(absent, 3)}, so what that sets is unseen. Add it "
            "with git sparse-checkout, or list it in `exclude`"
        )
    judge = _judge_of(edition)(watch.names, with_ignored, watch.typed)
    firmware = {name: path for name, path in files.files.items() if name not in watch.extended}
    index = Index(firmware, judge, progress, noted)
    gaps += [f"{cause}. Mend that, or list it in `exclude`" for cause in index.unreadable]
    gaps += index.too_large.values()
    scan = Scan(index, judge)
    places = scan.places(progress)
    return Inventory(
        places,
        files.files,
        gaps,
        scan.ignored() if with_ignored else [],
        index,
        judge,
        files.empty_submodules,
        files.untracked,
        files.without_git,
    )


def _judge_of(edition: int) -> type[Judge]:
    if edition > 1:
        return Judge
    from .edition_1 import Edition1Judge

    return Edition1Judge


def _matches(folder: Path, pattern: str) -> list[Path]:
    pattern = pattern.replace("\\", "/")
    names = (
        [pattern]
        if (folder / pattern).exists()
        else glob.glob(pattern, root_dir=folder, recursive=True)
    )
    return [Path(os.path.normpath(folder / name)) for name in sorted(names)]


def digests(watch: Watch, edition: int = NEWEST_EDITION) -> dict[str, str]:
    """The digest or commit of each thing that `files` holds whole. Raises `InputError`."""
    found = {}
    for pattern in watch.files:
        if not (paths := _matches(watch.folder, pattern)):
            raise InputError(f'"{pattern}" in `files` matches nothing. Correct it, or remove it')
        for path in paths:
            name = printable(relative_name(path, watch.folder))
            if edition == 1 or not is_litter(path.name) or not glob.has_magic(pattern):
                found[name] = state_of(path, name, is_edition_1=edition == 1)
    return dict(sorted(found.items()))
