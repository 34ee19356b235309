"""Kconfig's configuration files: `prj.conf`, `sdkconfig`, `.config`, defconfigs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..errors import InputError, KeyMissing, Location
from .interface import FirmwareFile, Query, RawValue, Reader
from .raw_values import raw_value, unquoted

_LINE = re.compile(
    r"""\s*(?:(\w+)(\s*=\s*)("[^"]*"|.*?)(?:\s+\#.*)?|\#\ (\w+)\ is\ not\ set.*)""", re.X
)
_CHOICE = re.compile(r"(?:(?:PLUS_|P)?|(MINUS_|N))([0-9]{1,4})")
#: Symbols beside a choice that let the power differ from it.
_OVERRIDES = {
    "DYNAMIC_CONTROL": "lets code raise the power at run time",
    "ANTENNA": "sets the power at the antenna, and may override the choice",
}


class Assignment(NamedTuple):
    symbol: str
    #: "n" for a symbol that is not set.
    value: str
    location: Location
    is_spaced: bool


Symbols = dict[str, list[Assignment]]


class KconfigReader(Reader):
    def parse(self, file: FirmwareFile) -> Symbols:
        symbols: Symbols = {}
        for number, line in enumerate(file.lines, 1):
            if found := _LINE.fullmatch(" ".join(line.split())):
                symbol, value = found[1] or found[4], "n" if found[4] else found[3]
                is_spaced = found[2] not in ("=", None)
                symbols.setdefault(symbol, []).append(
                    Assignment(symbol, value, file.at(number), is_spaced)
                )
        return symbols

    def select_last(self, fragments: Sequence[Symbols], query: Query) -> list[RawValue]:
        key = query.key.strip()
        found = _choice(fragments, key[:-1]) if key.endswith("*") else _symbol(fragments, key)
        if found is None:
            raise KeyMissing(key, _names_like(key, fragments))
        return [found]


def _settled(assignments: list[Assignment]) -> Assignment:
    """A file's one word on a symbol."""
    first = assignments[0]
    for one in assignments:
        if one.is_spaced:
            cause = f"Kconfig may pass over {one.symbol} for the spaces around its `=`. Remove them"
            raise InputError(cause, one.location)
        if one.value != first.value:
            raise _conflict(first, one)
    return assignments[-1]


def _conflict(first: Assignment, second: Assignment) -> InputError:
    return InputError(
        f"{second.symbol}={second.value} conflicts with {first.symbol}={first.value} on line "
        f"{first.location.line}. Keep one",
        second.location,
    )


def _unset(last: Assignment) -> InputError:
    cause = f"{last.symbol} is turned off here, which leaves the SDK's default. Set a value"
    return InputError(cause, last.location)


def _last(fragments: Sequence[Symbols], symbol: str) -> Assignment | None:
    return next((own[symbol][-1] for own in reversed(fragments) if symbol in own), None)


def _symbol(fragments: Sequence[Symbols], symbol: str) -> RawValue | None:
    setting = [own[symbol] for own in fragments if symbol in own]
    if not setting:
        return None
    last = _settled(setting[-1])
    if last.value == "n":
        raise _unset(last)
    return raw_value(
        unquoted(last.value),
        last.location,
        _notes(fragments, symbol.rpartition("_")[0] + "_", symbol),
    )


def _choice(fragments: Sequence[Symbols], prefix: str) -> RawValue | None:
    chosen: tuple[Assignment, re.Match[str]] | None = None
    turned_off = None
    for symbols in fragments:
        in_file = None
        for symbol, assignments in symbols.items():
            if not (symbol.startswith(prefix) and (name := _CHOICE.fullmatch(symbol, len(prefix)))):
                continue
            last = _settled(assignments)
            if last.value == "y":
                if in_file:
                    raise _conflict(in_file, last)
                in_file, chosen = last, (last, name)
            elif last.value != "n":
                raise InputError(
                    f"{symbol} is a choice, so it is `y` or `n`. Correct it", last.location
                )
            elif chosen and chosen[0].symbol == symbol:
                chosen, turned_off = None, last
    if chosen is None:
        if turned_off:
            raise _unset(turned_off)
        return None
    last, name = chosen
    number = -int(name[2]) if name[1] else int(name[2])
    return RawValue(name[0], number, last.location, _notes(fragments, prefix, last.symbol))


def _notes(fragments: Sequence[Symbols], prefix: str, selected: str) -> tuple[str, ...]:
    found = ((_last(fragments, prefix + ending), effect) for ending, effect in _OVERRIDES.items())
    return tuple(
        f"{one.symbol} in {one.location.file} {effect}."
        for one, effect in found
        if one and one.value not in ("n", "0") and one.symbol != selected
    )


def _names_like(key: str, fragments: Sequence[Symbols]) -> Iterator[str]:
    for symbols in fragments:
        for symbol, assignments in symbols.items():
            if assignments[-1].value == "n":
                continue
            choice = (
                re.fullmatch(rf"(\w+?_){_CHOICE.pattern}", symbol) if key.endswith("*") else None
            )
            yield f"{choice[1]}*" if choice else symbol
