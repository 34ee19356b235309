"""What a reader takes, what it gives, and the class that every reader extends."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

from .. import limits
from ..errors import InputError, KeyMissing, Location
from ..text.files import read_text, relative_name

PLACEHOLDER = re.compile(r"\{(mode|mhz|index)\}")
_SOURCE_NAME = re.compile(r"\.(?:[ch](?:pp|xx|[ch])?|inc|dtsi?|rs)$")
_Made = TypeVar("_Made")
_NOTHING: Mapping[str, Any] = MappingProxyType({})


class FirmwareFile:
    """A decoded file. `name` is its path from the root directory."""

    def __init__(self, path: Path, name: str, files: FirmwareFiles, is_text: bool = True) -> None:
        self.path = path
        self.name = name
        most_mb = limits.IMAGE_MB if path.name == "compile_commands.json" else limits.FIRMWARE_MB
        self.text = read_text(path, name, most_mb) if is_text else ""
        self._files = files
        self._kept: dict[object, Any] = {}

    def at(self, line: int) -> Location:
        return Location(self.name, line)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def kept(self, purpose: object, make: Callable[[], _Made]) -> _Made:
        """What `make` gave the first time for this purpose."""
        if purpose not in self._kept:
            self._kept[purpose] = make()
        made: _Made = self._kept[purpose]
        return made

    def beside(self, name: str) -> FirmwareFile:
        """Another file, by its path from this one's folder."""
        return self._files.open(self.path.parent / name)

    def namesakes(self, name: str, project: Path) -> list[Path]:
        """The files whose paths end in `name`, in the project and around this file."""
        top = (
            project
            if Path(os.path.normpath(self.path)).is_relative_to(project)
            else Path(os.path.normpath(self.path)).parent.parent
        )
        ending = "/" + name.lstrip("./")
        return [
            path
            for path in self._files.by_name(top).get(Path(name).name, ())
            if path.as_posix().endswith(ending)
        ]


class FirmwareFiles:
    """Opens each file once, and parses it once."""

    def __init__(self, root: Path) -> None:
        self._root = root
        #: Of every file that was opened.
        self.paths: set[Path] = set()
        self._listings: dict[Path, dict[str, list[Path]]] = {}
        self._opened: dict[str, FirmwareFile] = {}
        self._parsed: dict[tuple[Reader, Path], Any] = {}

    def open(self, path: Path, is_text: bool = True) -> FirmwareFile:
        if ".." in path.parts and path.parent.is_dir():
            path = self._without_dots(path)
        name = relative_name(path, self._root)
        if name not in self._opened:
            self._opened[name] = FirmwareFile(path, name, self, is_text)
            self.paths.add(path)
        return self._opened[name]

    def by_name(self, folder: Path) -> dict[str, list[Path]]:
        """Its sources and headers, hidden folders aside."""
        if folder not in self._listings:
            found = self._listings[folder] = {}
            for count, (parent, folders, names) in enumerate(os.walk(folder)):
                folders[:] = sorted(
                    subfolder
                    for subfolder in folders
                    if subfolder[0] != "." and count < limits.INCLUDES
                )
                for name in filter(_SOURCE_NAME.search, names):
                    found.setdefault(name, []).append(Path(parent, name))
        return self._listings[folder]

    def name(self, path: Path) -> str:
        return relative_name(path, self._root)

    def _without_dots(self, path: Path) -> Path:
        """Where `..` follows a link, it leads elsewhere than the spelling suggests."""
        real = path.parent.resolve() / path.name
        spelled = self._root / relative_name(path, self._root)
        return spelled if spelled.parent.resolve() == real.parent else real

    def release(self) -> None:
        """Let go of the texts."""
        self._opened, self._parsed = {}, {}

    def line(self, location: Location) -> str:
        lines = self._opened[location.file].lines if location.file in self._opened else []
        return lines[location.line - 1] if 0 < location.line <= len(lines) else ""

    def parse(self, reader: Reader, path: Path) -> Any:
        """What the reader makes of the file, or the error that it gave the first time."""
        if (reader, path) not in self._parsed:
            try:
                self._parsed[reader, path] = reader.parse(self.open(path, not reader.is_binary))
            except InputError as error:
                self._parsed[reader, path] = error
        if isinstance(parsed := self._parsed[reader, path], InputError):
            raise parsed.with_traceback(None)
        return parsed


class Query(NamedTuple):
    """What a source asks of a reader."""

    #: The source's `key` as written, and what its `{mode}`, `{mhz}` and `{index}` stand for.
    template: str
    fills: Mapping[str, str] = _NOTHING
    section: str | None = None
    #: A name maps to its replacement text, or to None if it is not defined.
    defines: Mapping[str, str | None] = _NOTHING
    #: Column to wanted cell, as written.
    where: Mapping[str, str] = _NOTHING
    #: The text of each raw value in `ignore`.
    ignore: frozenset[str] = frozenset()
    #: The folders of `include`; None if the source does not give it.
    include: tuple[Path, ...] | None = None
    compile_commands: Path | None = None
    #: The declaration's folder.
    project: Path | None = None

    @property
    def key(self) -> str:
        return self.fill(self.template)

    def fill(self, template: str, quote: Callable[[str], str] = str) -> str:
        return PLACEHOLDER.sub(lambda found: quote(self.fills[found[1]]), template)


class RawValue(NamedTuple):
    """A value as the firmware holds it. With no `number`, only `map` or `ignore` can take it."""

    text: str
    #: An int where the firmware can hold only whole numbers.
    number: int | float | None
    location: Location
    notes: tuple[str, ...] = ()
    #: Why there is no number, and what to do about it.
    problem: str = ""
    #: Other lines that the value builds on.
    via: tuple[Location, ...] = ()
    #: The key does not point at it, yet the build may use it. It shows only if it is the highest.
    is_aside: bool = False
    #: What advice calls it, if that is not the key.
    label: str = ""


class Reader:
    """A firmware format. A subclass gives `name`, `parse`, and `select` or `select_last`."""

    #: What `format` calls it.
    name: str
    #: File names, in lower case, that plainly have this format.
    patterns: Sequence[str] = ()
    #: Which it takes of `section`, `defines`, `where`, `include` and `compile_commands`.
    options: Sequence[str] = ()
    #: Its files are not decoded, so `parse` reads them from `file.path`.
    is_binary = False

    def parse(self, file: FirmwareFile) -> Any:
        """Whatever `select` needs. Called once per file. Raises `InputError`."""
        raise NotImplementedError

    def select(self, parsed: Any, query: Query) -> Sequence[RawValue]:
        """The values. Raises `KeyMissing` if the file does not set the key, else `InputError`."""
        raise NotImplementedError

    def select_last(self, fragments: Sequence[Any], query: Query) -> Sequence[RawValue]:
        """The values from a source's files: by default, those of the last that sets the key."""
        known: list[Iterable[str]] = []
        doubt = None
        for parsed in reversed(fragments):
            try:
                return self.select(parsed, query)
            except KeyMissing as missing:
                known.append(missing.known)
                key, described, doubt = missing.key, missing.described, doubt or missing.doubt
        raise KeyMissing(key, chain.from_iterable(known), described, doubt)

    def label(self, query: Query) -> str:
        """What advice calls the key, as in "at most 77 in PA_POWER_DECI_DBM"."""
        return query.key

    def modes(self, parsed: Any, query: Query) -> Iterable[RawValue]:
        """Whatever stands in the file where the query has `{mode}`, if the reader can tell."""
        return ()

    def fills(self, parsed: Any, query: Query) -> Iterable[Mapping[str, str]] | None:
        """Each way to fill the query in that the file has an entry for. None asks for a search."""
        return None
