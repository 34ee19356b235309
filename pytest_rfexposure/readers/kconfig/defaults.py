"""What a `Kconfig` file makes of a symbol: its defaults, and if it takes a fragment's value."""

from __future__ import annotations

import glob
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeGuard

from ...errors import InputError, Location
from ...text.languages import KCONFIG, without_comments
from ..interface import FirmwareFile, RawValue
from ..raw_values import raw_value, unquoted
from .symbols import Property, properties

_SOURCE = re.compile(r'(?m)^\s*(o?)(r?)source\s+"?([^"\s]+)')
_TYPES = ("int", "hex", "string", "bool", "tristate")
#: Gives the values of another symbol.
Resolve = Callable[[str], Sequence[RawValue]]


class Stated(NamedTuple):
    property: Property
    location: Location


class Definitions:
    """What a `Kconfig` file, and those that it sources, state of each symbol."""

    def __init__(self, file: FirmwareFile) -> None:
        self.file = file
        #: By symbol, with `CONFIG_`. A choice's are under "".
        self.symbols: dict[str, list[Stated]] = {}
        #: Why there may be more.
        self.doubt: InputError | None = None
        self._read(file, {file.name})

    def _read(self, file: FirmwareFile, seen: set[str]) -> None:
        lines = enumerate(without_comments(file.text, KCONFIG).split("\n"), 1)
        for prop in properties((n, line) for n, line in lines if line.strip()):
            name = "" if prop.is_choice else f"CONFIG_{prop.symbol}"
            self.symbols.setdefault(name, []).append(Stated(prop, file.at(prop.line)))
        for is_optional, is_relative, pattern in _SOURCE.findall(file.text):
            origin = file if is_relative else self.file
            names = sorted(glob.glob(pattern, root_dir=origin.path.parent))
            if not names and not is_optional:
                self.doubt = InputError(
                    f"{file.name} sources {pattern}, which is not here. Read the built .config"
                )
            for inner in map(origin.beside, names):
                if inner.name not in seen:
                    seen.add(inner.name)
                    self._read(inner, seen)


def is_definitions(file: FirmwareFile) -> bool:
    has_entries = re.search(
        r"(?m)^\s*((menu)?config|choice|configdefault|o?r?source)\b(?!\s*=)", file.text
    )
    return "kconfig" in file.path.name.lower() and bool(has_entries)


def possible_values(
    stated: Sequence[Stated], given: RawValue | None, resolve: Resolve
) -> list[RawValue]:
    """Every value that the symbol may have. `given` is a fragment's, as it is written."""
    symbol = _Symbol(stated, resolve)
    defaults = symbol.default_values()
    if given is None:
        return defaults
    raw = _number(given.text, symbol.kind, given.location)._replace(notes=given.notes)
    if defaults and (why := symbol.why_it_refuses(raw, given.text)):
        note = f"Kconfig passes over {given.text} in {given.location.file}, as the symbol {why}."
        return [default._replace(notes=(*default.notes, note)) for default in defaults]
    if symbol.is_always_shown and all(symbol.ranges_holding(raw)):
        return [raw]
    note = (
        f"Whether Kconfig takes the value in {given.location.file} depends on other symbols, so "
        "its defaults count too."
    )
    return [value._replace(notes=(*value.notes, note)) for value in (raw, *defaults)]


class _Symbol:
    """All that is stated of one symbol."""

    def __init__(self, stated: Sequence[Stated], resolve: Resolve) -> None:
        self._stated, self._resolve = stated, resolve
        kinds = (prop.keyword.removeprefix("def_") for prop, _ in stated)
        self.kind = next((kind for kind in kinds if kind in _TYPES), "")
        self._defaults = [
            entry for entry in stated if entry.property.keyword in ("default", "def_int", "def_hex")
        ]
        self._prompts = [
            prop
            for prop, _ in stated
            if prop.keyword == "prompt" or (prop.keyword in _TYPES and prop.value)
        ]
        self._ranges = [
            self._bounds(entry) for entry in stated if entry.property.keyword == "range"
        ]

    def _values_of(self, word: str, location: Location) -> Sequence[RawValue]:
        if re.fullmatch(r"[A-Z_]\w*", word):
            others = self._resolve(f"CONFIG_{word}")
            return [raw._replace(via=(*raw.via, location)) for raw in others]
        return [_number(word, self.kind, location)]

    def _bounds(self, entry: Stated) -> tuple[float, float]:
        """The narrowest that they may be."""
        words = entry.property.value.split()
        numbers = [[raw.number for raw in self._values_of(word, entry.location)] for word in words]
        if len(numbers) != 2 or None in (*numbers[0], *numbers[1]):
            raise InputError(
                "this range cannot be worked out. Read the built .config", entry.location
            )
        return max(filter(_is_number, numbers[0])), min(filter(_is_number, numbers[1]))

    def default_values(self) -> list[RawValue]:
        """Kconfig raises a default to the floor of its range."""
        floor = max((low for low, _ in self._ranges), default=None)
        return [
            raw._replace(text=str(floor), number=floor)
            if floor is not None and raw.number is not None and raw.number < floor
            else raw
            for prop, location in self._defaults
            for raw in self._values_of(prop.value, location)
        ]

    def ranges_holding(self, raw: RawValue) -> list[bool]:
        return [raw.number is not None and low <= raw.number <= high for low, high in self._ranges]

    def why_it_refuses(self, raw: RawValue, text: str) -> str:
        """Why it surely passes over a fragment's value; empty if it may take that."""
        is_valid = self.kind not in ("int", "hex") or (raw.number is not None and '"' not in text)
        is_outside = _has_plain(self._stated, "range") and not any(self.ranges_holding(raw))
        if is_valid and not is_outside and (self._prompts or not self.kind):
            return ""
        return "has no prompt" if is_valid and not self._prompts else "does not take such a value"

    @property
    def is_always_shown(self) -> bool:
        """Whether it has a prompt wherever it has a default."""
        return all(
            any(set(prompt.conditions) <= set(prop.conditions) for prompt in self._prompts)
            for prop, _ in self._defaults
        )


def _is_number(number: float | None) -> TypeGuard[float]:
    return number is not None


def _has_plain(stated: Sequence[Stated], keyword: str) -> bool:
    return any(prop.keyword == keyword and not prop.own_condition for prop, _ in stated)


def _number(text: str, kind: str, location: Location) -> RawValue:
    raw, bare = raw_value(unquoted(text), location), unquoted(text)
    if kind == "hex" and re.fullmatch(r"(?:0[xX])?[0-9a-fA-F]{1,30}", bare):
        return RawValue(bare, int(bare, 16), location)
    if kind == "int":
        is_decimal = re.fullmatch(r"[+-]?[0-9]{1,30}", bare)
        problem = f"{text} is no decimal number. Read the built .config"
        return (
            RawValue(bare, int(bare), location)
            if is_decimal
            else RawValue(bare, None, location, problem=problem)
        )
    return raw


def choice_defaults(stated: Sequence[Stated]) -> Iterator[tuple[str, Location]]:
    return ((f"CONFIG_{prop.value}", at) for prop, at in stated if prop.keyword == "default")
