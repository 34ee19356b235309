"""What one revision says of its radios: by its declarations, and by its firmware."""

from __future__ import annotations

import posixpath
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..baseline import lockfile
from ..baseline.snapshot import Snapshot
from ..catalogue.tables import newest_edition
from ..checks.family import Family, check_family
from ..declaration.document import Document
from ..declaration.merging import extend
from ..declaration.waivers import Waiver, read_waivers
from ..declaration.watch import read_watch
from ..discovery import filings_of
from ..errors import DeclarationError, InputError, Location
from ..firmware.files.contents import NOT_SETTINGS
from ..firmware.files.listing import spec_of
from ..firmware.files.store import Stores
from ..model import Watch
from ..radios.survey import as_scanned, survey
from ..radios.transmitters import Firmware
from ..readers.interface import FirmwareFiles
from ..registry import Registry
from ..text.display import listed
from ..text.files import IS_ABSENT, relative_name
from ..text.groups import grouped
from ..text.languages import language_of
from ..verdict.history import Peak
from ..verdict.outcomes import CeilingOutcome, ChannelOutcome, UnreadableOutcome
from ..watch import inventory
from ..watch.differences import lock_entries
from ..watch.places import Place
from .tree import Tree


class Setup(NamedTuple):
    """What every revision is read with. All of it is today's."""

    top: Path
    #: The folder to read, from the top.
    folder: str
    exclude: tuple[str, ...]
    #: Whether what a scan has learnt may serve a later one.
    keeps_scans: bool
    #: The declarations under a folder, given that and the top of its tree.
    declarations_in: Callable[[Path, Path], list[Path]]
    registry_for: Callable[[Path], Registry]
    #: Gathers each file that bears on the radio at any revision, from the top.
    files_read: set[str]


class Declared(NamedTuple):
    """A declaration at one revision."""

    snapshot: Snapshot
    registry: Registry
    #: None if the snapshot is the lock file's.
    family: Family | None = None
    waivers: Sequence[Waiver] = ()
    lock_format: int = lockfile.FORMAT


class Scanned(NamedTuple):
    """A watch at one revision."""

    places: list[Place]
    #: The places as a lock file lists them.
    entries: dict[str, list[str]]
    files: frozenset[str]
    #: The digest of each file that is held whole.
    whole_files: dict[str, str]
    #: The highest power of each protocol, where it is known.
    radios: dict[str, float | None]
    gaps: list[str]


@dataclass
class Reading:
    """Declarations are by their path from the top, and scans by their folder's."""

    declared: dict[str, Declared] = field(default_factory=dict)
    #: The declarations that could not be read, and have no lock file to stand in.
    unread: set[str] = field(default_factory=set)
    scans: dict[tuple[str, str], Scanned] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    #: Why a change may be unseen.
    gaps: list[str] = field(default_factory=list)

    def levels(self, *others: Reading) -> dict[str, Peak]:
        """The highest power of each declared radio, with its ceiling.

        A radio's name has its file in it, if this and the others have several.
        """
        are_several = len({file for reading in (self, *others) for file in reading.declared}) > 1
        found: dict[str, Peak] = {}
        for file, declared in self.declared.items():
            for outcome in declared.family.outcomes if declared.family else ():
                if isinstance(outcome, ChannelOutcome):
                    name = f"{file}: {outcome.radio}" if are_several else outcome.radio
                    found[name] = _with(found.get(name), outcome)
        return found

    def found_radios(self) -> dict[str, float | None]:
        """The highest power of each protocol that the firmware starts; None if it is unknown."""
        found: dict[str, float | None] = {}
        for scan in self.scans.values():
            for link, dbm in scan.radios.items():
                found[link] = _highest([found.get(link, dbm), dbm])
        return found


def _highest(levels: Collection[float | None]) -> float | None:
    return None if None in levels else max(level for level in levels if level is not None)


def _with(level: Peak | None, outcome: ChannelOutcome) -> Peak:
    rooms = [level.room_db] if level and level.room_db is not None else []
    if isinstance(outcome, CeilingOutcome) and outcome.max_power_dbm is not None:
        rooms.append(outcome.max_power_dbm - outcome.power_dbm)
    dbm = max(level.dbm, outcome.power_dbm) if level else outcome.power_dbm
    return Peak(dbm, min(rooms, default=None))


class Reader:
    """Reads the work tree, or the commits that a temporary tree holds one after another."""

    def __init__(self, setup: Setup, tree: Tree | None = None, as_the_gate: bool = False) -> None:
        """The gate sees only places. So `as_the_gate` works out the radios only when those move."""
        self._setup, self._tree, self._as_the_gate = setup, tree, as_the_gate
        self._earlier: dict[Watch, Scanned] = {}
        self._stores = Stores(in_git=not tree) if setup.keeps_scans else None
        self._root = tree.folder if tree else setup.top
        self._todays = setup.declarations_in(setup.top / setup.folder, setup.top)
        #: Of the commit that the tree holds.
        self._scans: dict[Watch, Scanned] = {}
        self._names: set[str] = set()

    def at(self, commit: str) -> Reading:
        """Read a commit with its own declarations, or with today's if it has none."""
        assert self._tree
        changed, names = self._tree.move_to(commit), self._tree.names
        is_only_prose = all(map(_is_prose, changed)) and names == self._names
        self._names = names
        if not (self._setup.keeps_scans and is_only_prose):
            self._scans = {}
        if (own := self._declarations()) or not self._todays:
            return self._read(own)
        with self._tree.lent(list(self._todays_files())):
            reading = self._read(self._declarations(), are_todays=True)
        reading.notes.append("it has no declaration, so today's was read against it")
        return reading

    def _todays_files(self) -> Iterator[Path]:
        top = self._setup.top
        for path in self._todays:
            yield from (path, *filings_of(path))
            with suppress(DeclarationError):  # reading it will say so
                document = Document(path, top, self._setup.registry_for(path), FirmwareFiles(top))
                extend(document)
                yield from (file for file in document.extended if file.is_relative_to(top))

    def _declarations(self) -> list[Path]:
        folder = self._root / self._setup.folder
        return self._setup.declarations_in(folder, self._root) if folder.is_dir() else []

    def read(self) -> Reading:
        """Read the files as they are now."""
        return self._read(self._declarations())

    def _read(self, declarations: list[Path], are_todays: bool = False) -> Reading:
        reading, watches = Reading(), {}
        for path in declarations:
            if watch := self._read_declaration(path, reading, are_todays):
                watches[path.name, watch.folder] = watch
        folder = self._root / self._setup.folder
        if not watches and folder.is_dir():
            watches["", folder] = Watch(folder, Location("", 1))
        for (name, folder), watch in watches.items():
            if watch.build:
                reading.notes.append("git holds no build, so the firmware was read as text")
            scan = self._scan(watch)
            reading.scans[relative_name(folder, self._root), name] = scan
            reading.gaps += scan.gaps
            self._note_as_read(folder / place.file for place in scan.places)
        return reading

    def _read_declaration(self, path: Path, reading: Reading, is_todays: bool) -> Watch | None:
        """Add a declaration to the reading, and give its watch."""
        name, files, watch = relative_name(path, self._root), FirmwareFiles(self._root), None
        registry = self._setup.registry_for(self._setup.top / name)
        try:
            document = Document(path, self._root, registry, files)
            overrides = extend(document)
            document.is_newer = is_todays
            waivers, watch = read_waivers(document), read_watch(document, overrides)
            family = check_family(document, overrides, filings_of(path), False)
            document.faults.raise_any()
        except DeclarationError as error:
            lacks_a_file = all(IS_ABSENT in fault.message for fault in error.faults)
            if lacks_a_file and (lock := _lock_of(path, name)):
                reading.declared[name] = Declared(lock.approved, registry, lock_format=lock.format)
                reading.notes.append(
                    f"a file that {name} reads is absent, so its lock file was compared"
                )
            else:
                reading.unread.add(name)
                reading.gaps.append(str(error.faults[0]))
            return watch
        finally:
            self._note_as_read([path, *files.paths])
        reading.declared[name] = Declared(family.snapshot(waivers), registry, family, waivers)
        if unread := [
            one.variant or "" for one in family.outcomes if type(one) is UnreadableOutcome
        ]:
            reading.gaps.append(f"{name}: the variants {listed(unread, 3)} cannot be read")
        return watch

    def _note_as_read(self, paths: Iterable[Path]) -> None:
        self._setup.files_read.update(relative_name(path, self._root) for path in set(paths))

    def _scan(self, declared: Watch) -> Scanned:
        """The scan that like watches share, with this one's own whole files."""
        exclude = (*declared.exclude, *self._setup.exclude)
        watch = as_scanned(declared)._replace(exclude=exclude, build=())
        if watch not in self._scans:
            self._scans[watch] = self._earlier[watch] = self._surveyed(watch)
        scan = self._scans[watch]
        try:
            return scan._replace(whole_files=inventory.digests(declared, newest_edition()))
        except InputError as error:
            return scan._replace(gaps=[*scan.gaps, error.message])

    def _surveyed(self, watch: Watch) -> Scanned:
        firmware, earlier = survey(watch, newest_edition(), self._stores), self._earlier.get(watch)
        found = firmware.inventory
        entries = lock_entries(found.places)
        if self._as_the_gate and earlier and earlier.entries == entries:
            radios = earlier.radios
        else:
            radios = _radios_of(firmware)
        gaps = [*self._lacks(watch, found.empty_submodules), *found.unread]
        return Scanned(found.places, entries, frozenset(found.files), {}, radios, gaps)

    def _lacks(self, watch: Watch, empty_submodules: list[str]) -> Iterator[str]:
        """What should be watched, and is not in this clone."""
        folder, excluded = relative_name(watch.folder, self._root), spec_of(watch.exclude)
        for name in empty_submodules:
            whole = posixpath.normpath(f"{folder}/{name}")
            commit = self._tree.empty_submodules.get(whole, "") if self._tree else ""
            yield (
                f"this clone lacks the submodule {whole}{f' at {commit[:7]}' if commit else ''}. "
                f"Run git submodule update --init and fetch in it, or give --exclude {name}/"
            )
        names = (
            (posixpath.relpath(name, folder) for name in self._tree.lacking) if self._tree else ()
        )
        if lacking := sorted(
            name
            for name in names
            if language_of(name).kind not in NOT_SETTINGS and not excluded.match_file(name)
        ):
            # With no count, so that the commits of a replay say it once.
            others = " and other files" if lacking[1:] else ""
            yield f"this clone lacks {lacking[0]}{others}. Use a full clone, or --exclude"


def _radios_of(firmware: Firmware) -> dict[str, float | None]:
    """By the name that a draft would give each."""
    each = (radio for radios in firmware.radios.values() for radio in radios)
    by_name = grouped(each, lambda radio: firmware.links.about(radio.link).name)
    return {
        name: _highest([radio.dbm if radio.basis else None for radio in radios])
        for name, radios in by_name.items()
    }


def _is_prose(name: str) -> bool:
    return language_of(name).kind == "prose"


def _lock_of(declaration: Path, name: str) -> lockfile.Lock | None:
    try:
        return lockfile.read(declaration, name)
    except InputError:  # the declaration's own fault is reported instead
        return None
