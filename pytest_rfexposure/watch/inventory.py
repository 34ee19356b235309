"""What `[watch]` finds in a firmware."""

from __future__ import annotations

import glob
import os
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..catalogue.tables import has_rule, table
from ..catalogue.watch_rules import WatchRules
from ..errors import InputError
from ..firmware.compiled.folders import Compiled
from ..firmware.files.contents import NOT_SETTINGS
from ..firmware.files.digests import state_of
from ..firmware.files.helpers import learn_together
from ..firmware.files.index import Index, Noted, Progress
from ..firmware.files.listing import FileList, is_litter
from ..firmware.files.store import Learnt, Store, Stores
from ..firmware.libraries import Libraries
from ..model import Watch
from ..text.display import for_count, listed, printable
from ..text.files import relative_name
from ..text.languages import language_of
from .decide.findings import findings_in
from .decide.judge import Judge
from .follow import relied
from .places import Place
from .scan import Ignored, Scan


class Inventory(NamedTuple):
    """The places of a firmware, and the files that they were found in."""

    places: list[Place]
    #: Every file under the paths.
    files: dict[str, Path]
    #: What should be watched and cannot be read. Each has its cause and fix.
    unread: list[str]
    #: What matched and was ignored, if that was asked for.
    ignored: list[Ignored]
    contents: Index
    judge: Judge
    empty_submodules: list[str]
    #: The files that git neither tracks nor ignores.
    untracked: frozenset[str]
    #: Why git could not be asked, if that may matter.
    without_git: str
    libraries: Libraries
    compiled: Compiled | None

    def name_to_show(self, file: str, folder: Path) -> str:
        """Where a file is, from the firmware's folder. A build's may be held by another name."""
        return relative_name(self.files[file], folder) if file in self.contents.given else file

    @property
    def gaps(self) -> list[str]:
        """Why the places may not be all."""
        empty = self.empty_submodules
        of_submodules = (
            f"the {for_count(empty, 'submodule', 'submodules')} {listed(empty)} "
            f"{for_count(empty, 'is', 'are')} empty, so a power that is set there is unseen. "
            "Run git submodule update --init; or list it in `exclude`, and in `files` to hold "
            "its commit"
        )
        return [of_submodules, *self.unread] if empty else self.unread


class _Lens(NamedTuple):
    """All that decides what is learnt of a file, beside the file and the plugin."""

    edition: int
    typed: list[str]
    names: tuple[str, ...]
    is_thorough: bool

    def judge(self) -> Judge:
        rules = WatchRules(self.edition, self.typed)
        if self.edition > 1:
            return Judge(rules, self.names, self.is_thorough)
        from .edition_1 import Edition1Judge

        return Edition1Judge(rules, self.names, self.is_thorough)


def take(
    watch: Watch,
    edition: int,
    progress: Progress | None = None,
    with_ignored: bool = False,
    noted: Noted | None = None,
    stores: Stores | None = None,
) -> Inventory:
    """List, read and scan the watched files.

    Raises `InputError` for a firmware that is too large.
    """
    assumed = watch.assumed if has_rule("assumed-settings", edition) else frozenset()
    lens = _Lens(edition, sorted(watch.typed | assumed), watch.names, with_ignored)
    judge = lens.judge()
    rules = judge.rules
    files, gaps = _listed(watch, rules)
    firmware = {name: path for name, path in files.files.items() if name not in watch.extended}
    compiled = _compiled(watch, firmware, judge, noted, progress)
    if compiled:
        firmware = {
            name: firmware[name] for name in firmware.keys() - compiled.replaced
        } | compiled.paths
    settings = lens, bool(noted), watch.paths, watch.exclude, watch.build
    store = stores.of(watch.folder, settings) if stores else Store()
    ahead = partial(learn_together, partial(_learn, lens, noted), firmware, progress)
    index = Index(
        firmware, judge, progress, noted, compiled.texts if compiled else {}, store, ahead
    )
    libraries = Libraries(index, compiled.outside if compiled else ())
    gaps += [f"{cause}. Mend that, or list it in `exclude`" for cause in index.unreadable]
    gaps += index.too_large.values()
    scan = Scan(index, judge, watch, compiled, libraries)
    places = scan.places(progress)
    found = {place.name for place in places if place.reason.rule == relied.RULE}
    if relied.RULE in rules and (
        missing := [name for name in watch.relies_on if name not in found]
    ):
        gaps.append(
            f"`relies_on` lists {listed(missing)}, and no watched file has such a function. "
            "Correct it, or remove it"
        )
    return Inventory(
        places,
        files.files | (compiled.paths if compiled else {}),
        gaps,
        scan.ignored() if with_ignored else [],
        index,
        judge,
        files.empty_submodules,
        files.untracked,
        files.without_git,
        libraries,
        compiled,
    )


def _listed(watch: Watch, rules: WatchRules) -> tuple[FileList, list[str]]:
    """The watched files, and why some may be missing."""
    files, gaps = FileList(watch, rules), []
    for pattern in watch.paths or (".",):
        if not sum(map(files.add, _matches(watch.folder, pattern))):
            gaps.append(
                f'"{pattern}" in `paths` matches no file. Correct it, or remove it'
                if watch.paths
                else "the folder has no file. Name the firmware's folder in `paths`"
            )
    if absent := [name for name in files.absent if language_of(name).kind not in NOT_SETTINGS]:
        gaps.append(
            f"the sparse checkout lacks {listed(absent, 3)}, so what that sets is unseen. Add it "
            "with git sparse-checkout, or list it in `exclude`"
        )
    return files, gaps


def _compiled(
    watch: Watch,
    files: dict[str, Path],
    judge: Judge,
    noted: Noted | None,
    progress: Progress | None,
) -> Compiled | None:
    if not watch.build or "as-compiled" not in judge.rules:
        return None

    def kept(macros: Mapping[str, str]) -> set[str]:
        """A vendor's settings, and what shows a radio: a binary may be all that reads them."""
        switches = (
            name for name, value in macros.items() if value in ("", "1") or value.isidentifier()
        )
        vocabulary = f" {' '.join(switches)} ".encode()
        settings = {name for name in macros if judge.rules.setters(name, "name")}
        return settings | (noted(vocabulary) if noted else set())

    return Compiled(watch, files, table("projects", judge.rules.edition), kept, progress)


def _learn(
    lens: _Lens, noted: Noted | None, paths: Mapping[str, Path], progress: Progress | None
) -> dict[str, Learnt]:
    """Do for some of the files what takes a scan longest. The scan reports any fault itself."""
    judge = lens.judge()
    index = Index(paths, judge, progress, noted)
    for done, file in enumerate(index.files, len(index.files)):
        if progress:
            progress(done, 2 * len(index.files))
        with suppress(InputError):
            if not judge.ignore_for(file):
                findings_in(file, judge)
    return index.store.files


def _matches(folder: Path, pattern: str) -> list[Path]:
    pattern = pattern.replace("\\", "/")
    names = (
        [pattern]
        if (folder / pattern).exists()
        else glob.glob(pattern, root_dir=folder, recursive=True)
    )
    return [Path(os.path.normpath(folder / name)) for name in sorted(names)]


def digests(watch: Watch, edition: int) -> dict[str, str]:
    """The digest or commit of each thing that `files` holds whole. Raises `InputError`."""
    found, rules = {}, WatchRules(edition)
    for pattern in watch.files:
        if not (paths := _matches(watch.folder, pattern)):
            raise InputError(f'"{pattern}" in `files` matches nothing. Correct it, or remove it')
        for path in paths:
            name = printable(relative_name(path, watch.folder))
            if not ("litter" in rules and is_litter(path.name) and glob.has_magic(pattern)):
                found[name] = state_of(path, name, rules)
    return dict(sorted(found.items()))
