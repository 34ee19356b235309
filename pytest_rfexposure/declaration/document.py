"""A declaration's TOML, with the means to say what is wrong at any node of it."""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from .. import limits
from ..catalogue.tables import newest_edition
from ..errors import DeclarationError, Fault, Faults, InputError, Location, nearest
from ..model import Quote
from ..readers.interface import FirmwareFiles
from ..registry import Registry
from ..text.display import excerpt, listed, printable
from ..text.files import read_text, relative_name
from ..text.toml import TooLong, parse_toml
from ..text.tree import Node

GAP = "FILL IN"
QUESTIONS = {
    "distance": "the least distance from the antenna to the body, as in 5 mm or 20 cm",
    "gain": "the antenna's peak gain, as in 2 dBi",
    "tolerance": "how far the chip may exceed its setting, as in 1.5 dB",
    "tune_up": "the highest power that the radio is set to, with its tolerance, as in 14 ± 1 dBm",
    "protocol": "what the radio speaks, as in ble or wifi-2.4",
    "channels": "the frequency or the band that the radio sends on, as in 902-928 MHz",
}


def unfilled(key: str) -> str:
    """The fault of a key whose value is still the gap."""
    return f"nothing in the firmware tells this. Write {QUESTIONS.get(key, 'its value')}"


_Item = TypeVar("_Item")
_Value = TypeVar("_Value")


class Reported(Exception):
    """A fault has been recorded. Whatever depends on the faulty value is dropped in silence."""


class Document:
    """A declaration's tree of TOML, and the faults that have been found in it."""

    def __init__(
        self, path: Path, root: Path, registry: Registry, files: FirmwareFiles, draft: str = ""
    ) -> None:
        """Parse the file, or `draft` in place of its text. Raises `DeclarationError`."""
        self.path = path
        self.name = relative_name(path, root)
        self.registry = registry
        self.files = files
        self.faults = Faults()
        #: In a family: whose declaration this is.
        self.variant: str | None = None
        self.extended: list[Path] = []
        #: Then every value is typed, and none is read from the firmware.
        self.is_filing = False
        #: It is read against an older firmware, which may lack some of the variants that it names.
        self.is_newer = False
        #: The edition of the catalogue that gives its chips and protocols their figures.
        self.edition = newest_edition()
        self._root_folder = root
        self._files: dict[str, tuple[Path, list[str]]] = {}
        try:
            self.root = self._parsed(path, self.name, draft)
        except TooLong as error:
            raise DeclarationError(
                [Fault(*error.location or self.at(1), too_many_tests())]
            ) from None
        except InputError as error:
            raise DeclarationError(
                [Fault(*(error.location or self.at(1)), error.message)]
            ) from None

    def _parsed(self, path: Path, name: str, draft: str = "") -> Node:
        text = draft or read_text(path, name, limits.DECLARATION_MB)
        self._files[name] = path.parent, text.split("\n")
        return parse_toml(text, name, limits.TESTS_PER_DEVICE)

    def read_extended(self, path: Path) -> Node:
        """Another file's tables, in which each node knows that file. Raises `InputError`."""
        self.extended.append(path)
        self.files.paths.add(path)
        root = self._parsed(path, name := self.files.name(path))
        for node in root.walk():
            node.file = name
        return root

    def filing_at(self, path: Path) -> Document:
        """Parse a filing of this declaration. Raises `DeclarationError`."""
        self.files.paths.add(path)
        filing = Document(path, self._root_folder, self.registry, self.files)
        filing.is_filing, filing.edition, filing.is_newer = True, self.edition, self.is_newer
        return filing

    def of_variant(self, name: str, root: Node) -> Document:
        """A copy for one variant, with faults of its own."""
        document = copy.copy(self)
        document.variant, document.root, document.faults = name, root, Faults()
        return document

    def folder_of(self, node: Node) -> Path:
        return self._files[node.file or self.name][0]

    def at(self, line: int) -> Location:
        return Location(self.name, line)

    def where(self, node: Node) -> Location:
        return Location(node.file or self.name, node.line)

    def quote(self, node: Node) -> Quote:
        return Quote(self.where(node), self._files[node.file or self.name][1][node.line - 1])

    def fault(self, place: Node | Location, message: str) -> Reported:
        """Record a fault. Raise the result to drop what is being read."""
        self.faults.add(self.where(place) if isinstance(place, Node) else place, printable(message))
        return Reported()

    def read(self, key: str, node: Node, parse: Callable[[Any], _Value]) -> _Value:
        """A scalar, through a parser that raises `InputError`."""
        try:
            return parse(node.value)
        except InputError as error:
            cause = unfilled(key) if node.value == GAP else error.message
            raise self.fault(node, f"{key}{_shown(node.value)}: {cause}") from None

    def each(self, key: str, node: Node, read: Callable[[Node], _Value]) -> tuple[_Value, ...]:
        """Every item of a list, or a lone value. Each faulty item is reported."""
        items = node.value if isinstance(node.value, list) else [node]
        if not items:
            raise self.fault(node, f"{key} is empty. List at least one")
        return all_of(read, items)

    def texts(self, key: str, node: Node) -> tuple[str, ...]:
        return self.each(key, node, lambda item: self.read(key, item, text))

    def path_in(self, key: str, node: Node) -> Path:
        """Read a path, which starts from the file that it is written in."""
        return self.folder_of(node) / self.read(key, node, _path)

    def read_all(
        self, fields: Mapping[str, Node], parsers: Mapping[str, Callable[[Any], Any]]
    ) -> tuple[Any, ...]:
        """Several of a table's scalars, each through its parser."""
        return all_of(lambda key: self.read(key, fields[key], parsers[key]), parsers)

    def table(self, what: str, node: Node, keys: Collection[str] | None = None) -> dict[str, Node]:
        """A table's entries. Given `keys`, any other is reported and left out."""
        if not isinstance(node.value, dict):
            hint = ", with single brackets" if isinstance(node.value, list) else ""
            raise self.fault(node, f"{what} must be a table{hint}")
        entries: dict[str, Node] = node.value
        if keys is None or all(key in keys for key in entries):
            return entries
        for key, item in entries.items():
            if key not in keys:
                hint = nearest(key, keys) or f" It takes {listed(list(keys), 16)}"
                self.fault(item, f'unknown key "{excerpt(key, 60)}" in {what}.{hint}')
        return {key: item for key, item in entries.items() if key in keys}

    def require(self, what: str, node: Node, keys: Collection[str], example: str) -> None:
        if missing := [key for key in keys if key not in node.value]:
            raise self.fault(
                node, f"{what} lacks {' and '.join(missing)}. Write it as in {example}"
            )


def too_many_tests() -> str:
    return (
        f"the device would have more than the limit of {limits.TESTS_PER_DEVICE:,} tests. "
        'Declare evenly powered channels as a band, as in "902-928 MHz"'
    )


def all_of(read: Callable[[_Item], _Value], items: Iterable[_Item]) -> tuple[_Value, ...]:
    """Read every item, so that each fault is reported, before giving up on the whole."""
    values, whole = [], True
    for item in items:
        try:
            values.append(read(item))
        except Reported:
            whole = False
    if not whole:
        raise Reported
    return tuple(values)


def all_parts(*parts: Callable[[], Any]) -> tuple[Any, ...]:
    """What each function gives, in the manner of `all_of`."""
    return all_of(lambda part: part(), parts)


def _shown(value: object) -> str:
    if isinstance(value, str):
        return f' = "{excerpt(value, 60)}"'
    if isinstance(value, (bool, float)) or (isinstance(value, int) and abs(value) < 1e30):
        return f" = {str(value).lower()}"
    return ""


def text(value: object) -> str:
    """A string that is not blank."""
    if not isinstance(value, str) or not value.strip():
        raise InputError("this must be a text in quotes, and not empty")
    return value


def _path(value: object) -> str:
    if "\0" in text(value):
        raise InputError("a path cannot hold a null character. Remove it")
    return text(value).replace("\\", "/")


def one_line(value: object) -> str:
    return printable(text(value))
