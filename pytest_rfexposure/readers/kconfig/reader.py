"""Kconfig's configuration files: `prj.conf`, `sdkconfig`, `.config`, defconfigs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...errors import InputError, KeyMissing, Location
from ..interface import FirmwareFile, Query, RawValue, Reader
from ..raw_values import raw_value, unquoted
from . import sdks
from .defaults import Definitions, choice_defaults, is_definitions, possible_values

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


class Symbols(dict[str, list[Assignment]]):
    """A fragment."""

    def __init__(self, file: FirmwareFile) -> None:
        self.file = file
        for number, line in enumerate(file.lines, 1):
            if found := _LINE.fullmatch(" ".join(line.split())):
                symbol, value = found[1] or found[4], "n" if found[4] else found[3]
                is_spaced = found[2] not in ("=", None)
                self.setdefault(symbol, []).append(
                    Assignment(symbol, value, file.at(number), is_spaced)
                )


class KconfigReader(Reader):
    """Reads a symbol or a choice from Kconfig's files."""

    def parse(self, file: FirmwareFile) -> Symbols | Definitions:
        return Definitions(file) if is_definitions(file) else Symbols(file)

    def select_last(
        self, fragments: Sequence[Symbols | Definitions], query: Query
    ) -> list[RawValue]:
        """The value after all the fragments, and the files that ESP-IDF loads beside them."""
        key = query.key.strip()
        defined = [fragment for fragment in fragments if isinstance(fragment, Definitions)]
        listed = [fragment for fragment in fragments if isinstance(fragment, Symbols)]
        files = [fragment.file for fragment in listed]
        targets = {target for file in files for target, _ in sdks.files_for_targets(file, files)}

        def for_target(target: str | None) -> list[RawValue]:
            return _values(key, _loaded_for(target, listed), defined, ())

        chosen = _last(listed, "CONFIG_IDF_TARGET")
        values = for_target(chosen and unquoted(chosen.value))
        possible = [] if chosen else sorted(targets)
        others = [raw for target in possible for raw in for_target(target) if raw not in values]
        higher = [
            raw for raw in others if not values or (raw.number or 0) > (values[0].number or 0)
        ]
        if higher and (not values or len(higher) == len(targets)):
            raise sdks.depends_on_target(key, higher)
        if not values:
            raise _missing(key, listed, defined)
        notes = tuple(
            f"For its own chip, {raw.location.file} sets {key} to {raw.text}." for raw in others
        )
        return [raw._replace(notes=raw.notes + notes) for raw in values]


def _under_its_other_name(key: str, fragments: Sequence[Symbols]) -> Assignment | None:
    """The last assignment to the same symbol under its other name, if ESP-IDF has renamed it."""
    if key not in sdks.ESP_WIFI_POWER:
        return None
    (other_name,) = set(sdks.ESP_WIFI_POWER) - {key}
    return _last(fragments, other_name)


def _loaded_for(target: str | None, listed: Sequence[Symbols]) -> list[Symbols]:
    """Each fragment, and after it the file that ESP-IDF loads beside it for a chip."""
    files, loaded = [fragment.file for fragment in listed], []
    for fragment in listed:
        beside = sdks.files_for_targets(fragment.file, files)
        loaded += [
            fragment,
            *(Symbols(file) for its_target, file in beside if its_target == target),
        ]
    return loaded


def _missing(key: str, listed: Sequence[Symbols], defined: Sequence[Definitions]) -> KeyMissing:
    known = [*_names_like(key, listed), *(name for one in defined for name in one.symbols)]
    if renamed := _under_its_other_name(key, listed):
        cause = f"{renamed.symbol} is its other name. Use that as `key`"
        return KeyMissing(key, known, doubt=InputError(cause, renamed.location))
    return KeyMissing(key, known, doubt=next(filter(None, (one.doubt for one in defined)), None))


def _values(
    key: str, fragments: Sequence[Symbols], defined: Sequence[Definitions], asking: tuple[str, ...]
) -> list[RawValue]:
    """The values that a symbol or a choice may have. There are none if nothing sets it."""
    if key.endswith("*"):
        chosen = list(filter(None, [_choice(fragments, key[:-1])])) or [
            raw
            for definitions in defined
            for symbol, location in choice_defaults(definitions.symbols.get("", ()))
            if (raw := _of_choice(symbol, key[:-1], location))
        ]
        is_zero = key[:-1] == sdks.NCS_CHOICE and not any(raw.number for raw in chosen)
        antenna = (
            _symbol(fragments, sdks.NCS_ANTENNA)
            if is_zero and _is_set(fragments, sdks.NCS_ANTENNA)
            else None
        )
        return (
            [*chosen, antenna._replace(is_aside=True, label=sdks.NCS_ANTENNA)]
            if antenna
            else chosen
        )
    given = _symbol(fragments, key)
    if stated := [entry for definitions in defined for entry in definitions.symbols.get(key, ())]:

        def resolve(symbol: str) -> list[RawValue]:
            is_new = symbol not in (*asking, key) and len(asking) < 20
            if found := is_new and _values(symbol, fragments, defined, (*asking, key)):
                return found
            cause = (
                f"{key} rests on {symbol}, which has no value in these files. Add its file, or "
                "read the built .config"
            )
            raise InputError(cause, stated[0].location)

        last = _last(fragments, key)
        return possible_values(stated, given and last and given._replace(text=last.value), resolve)
    choice = (
        _choice(fragments, sdks.NCS_CHOICE, must_be_set=False) if key == sdks.NCS_ANTENNA else None
    )
    if choice and choice.number:
        return [*filter(None, [given]), choice._replace(is_aside=True, label=f"{sdks.NCS_CHOICE}*")]
    return list(filter(None, [given]))


def _is_set(fragments: Sequence[Symbols], symbol: str) -> bool:
    last = _last(fragments, symbol)
    return last is not None and last.value not in ("n", "0")


def _of_choice(symbol: str, prefix: str, location: Location) -> RawValue | None:
    name = _CHOICE.fullmatch(symbol, len(prefix)) if symbol.startswith(prefix) else None
    return name and RawValue(name[0], -int(name[2]) if name[1] else int(name[2]), location)


def _settled(assignments: list[Assignment]) -> Assignment:
    """A file's one word on a symbol."""
    first = assignments[0]
    for assignment in assignments:
        if assignment.is_spaced:
            cause = f"Kconfig may pass over {first.symbol} for the spaces around its `=`"
            raise InputError(f"{cause}. Remove them", assignment.location)
        if assignment.value != first.value:
            raise _conflict(first, assignment)
    return assignments[-1]


def _conflict(first: Assignment, second: Assignment) -> InputError:
    return InputError(
        f"{second.symbol}={second.value} conflicts with {first.symbol}={first.value} on line "
        f"{first.location.line}. Keep one",
        second.location,
    )


def _unset(last: Assignment) -> InputError:
    missing = KeyMissing(last.symbol)
    missing.message = (
        f"{last.symbol} is turned off here, which leaves the SDK's default. Set a value, or give "
        "the source a `default`"
    )
    missing.location = last.location
    return missing


def _last(fragments: Sequence[Symbols], symbol: str) -> Assignment | None:
    return next(
        (fragment[symbol][-1] for fragment in reversed(fragments) if symbol in fragment), None
    )


def _symbol(fragments: Sequence[Symbols], symbol: str) -> RawValue | None:
    setting = [fragment[symbol] for fragment in fragments if symbol in fragment]
    if not setting:
        return None
    last = _settled(setting[-1])
    if symbol in sdks.ESP_WIFI_POWER:  # of its two names, the one that comes last
        holder = next(
            fragment
            for fragment in reversed(fragments)
            if fragment.keys() & set(sdks.ESP_WIFI_POWER)
        )
        both = (_settled(holder[name]) for name in sdks.ESP_WIFI_POWER if name in holder)
        last = max(both, key=lambda assignment: assignment.location.line)
        last = _settled(setting[-1]) if last.value == setting[-1][-1].value else last
    if last.value == "n":
        raise _unset(last)
    raw = raw_value(
        unquoted(last.value),
        last.location,
        _notes(fragments, symbol.rpartition("_")[0] + "_", symbol),
    )
    return sdks.as_esp_takes_it(last.value, raw) if symbol in sdks.ESP_WIFI_POWER else raw


def _choice(fragments: Sequence[Symbols], prefix: str, must_be_set: bool = True) -> RawValue | None:
    """The member of a choice that is on after all the fragments, with the number in its name."""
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
        has_a_stand_in = prefix == sdks.NCS_CHOICE and _is_set(fragments, sdks.NCS_ANTENNA)
        if turned_off and must_be_set and not has_a_stand_in:
            raise _unset(turned_off)
        return None
    last, name = chosen
    number = -int(name[2]) if name[1] else int(name[2])
    return RawValue(name[0], number, last.location, _notes(fragments, prefix, last.symbol))


def _notes(fragments: Sequence[Symbols], prefix: str, selected: str) -> tuple[str, ...]:
    found = ((_last(fragments, prefix + ending), effect) for ending, effect in _OVERRIDES.items())
    return tuple(
        f"{assignment.symbol} in {assignment.location.file} {effect}."
        for assignment, effect in found
        if assignment and assignment.value not in ("n", "0") and assignment.symbol != selected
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
