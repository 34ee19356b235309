"""Turn a firmware's raw value into a quantity, by `unit` or by `map`."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Literal, NamedTuple

from ...errors import InputError
from ...readers.interface import RawValue
from ...readers.raw_values import FOLLOW_IT, number_of
from ...text import powers, quantities
from ...text.display import excerpt, listed, plain
from ...text.numbers import NUMBER, round_down
from .. import values


class Quantity(NamedTuple):
    """What a source gives: how to read its `unit`, a number in that unit, and a `map` entry."""

    kind: quantities.Kind
    from_number: Callable[[Decimal, str], float]
    from_text: Callable[[object], float]


POWER = Quantity(
    powers.POWER,
    lambda number, unit: powers.checked_dbm(powers.as_dbm(float(number), unit)),
    lambda value: powers.power_level(value).dbm,
)
GAIN = Quantity(
    quantities.GAIN,
    lambda number, unit: quantities.as_dbi(float(number), unit),
    quantities.gain_dbi,
)
DECIBELS = Quantity(
    quantities.DECIBELS,
    lambda number, _: quantities.checked_db(float(number)),
    quantities.signed_db,
)
DUTY = Quantity(
    quantities.DUTY,
    lambda number, unit: quantities.checked_duty(quantities.DUTY.in_base_unit(number, unit)),
    quantities.duty_fraction,
)
FREQUENCY = Quantity(
    quantities.FREQUENCY,
    lambda number, unit: quantities.checked_mhz(quantities.FREQUENCY.in_base_unit(number, unit)),
    quantities.frequency_mhz,
)
BANDWIDTH = Quantity(
    quantities.FREQUENCY,
    lambda number, unit: values.checked_bandwidth_mhz(
        quantities.FREQUENCY.in_base_unit(number, unit)
    ),
    values.bandwidth_mhz,
)


def match_key(text: str) -> int | float | str:
    """What a key of `map` or an entry of `ignore` matches: a number if it is one, else its text."""
    number = number_of(text.strip())
    return text.strip() if number is None else number


Spelling = Literal["whole", "hex", "decimal"]


def spelling_of(raw: RawValue) -> Spelling:
    """How advice should write a value that is to replace this one."""
    if not isinstance(raw.number, int):
        return "decimal"
    return "hex" if raw.text[:2] in ("0x", "0X") else "whole"


class Unit:
    """What one count is worth: `dBm`, `0.25 dBm`."""

    def __init__(self, quantity: Quantity, value: object) -> None:
        kind = quantity.kind
        if not isinstance(value, str):
            raise InputError(f'write what one count is, as in "{kind.example.split()[-1]}"')
        spelled = kind.text(value)
        self._step, self._unit = kind.split(
            spelled if re.match(f"[+-]?{NUMBER}", spelled) else f"1 {spelled}"
        )
        if self._step == 0 or (self._step < 0 and quantity is not DECIBELS):
            raise InputError("one count must be above 0. For a scale that runs down, use `map`")
        self._quantity = quantity
        self._figures: dict[float, float] = {}
        self._ending = f" {self._unit}" if self._step == 1 else f" × {self._step:f} {self._unit}"

    def convert(self, raw: RawValue) -> float:
        if raw.number is None:
            raise InputError(raw.problem or f'"{excerpt(raw.text, 40)}" is not a number')
        if (
            raw.text.lower().endswith(("db", "dbm"))
            and raw.text[:1] in "+-0123456789"
            and (self._step != 1 or self._unit[:2] != "dB")
        ):
            raise InputError(f"{raw.text} is in decibels already. Correct `unit`")
        try:
            if raw.number not in self._figures:
                figure = self._quantity.from_number(self._scaled(raw.number), self._unit)
                self._figures[raw.number] = figure
            return self._figures[raw.number]
        except InputError as error:
            raise InputError(
                f"{excerpt(raw.text, 40)}: {error.message}, or list the value in `ignore` if it "
                "means unused"
            ) from None

    def _scaled(self, number: float) -> Decimal:
        if not abs(number) < 1e30:
            raise InputError("this is no finite number of a sensible size. Correct it")
        return Decimal(repr(number)) * self._step

    def steps(self, raw: RawValue) -> str:
        return plain(raw.number or 0, 9) + self._ending

    def notes(self, raw: RawValue) -> tuple[str, ...]:
        return ()

    def highest(self, dbm: float, spelling: Spelling) -> str | None:
        """The highest raw value whose power is at most `dbm`."""
        counts = powers.from_dbm(dbm, self._unit) / float(self._step)
        counts = round_down(counts, 0 if spelling != "decimal" else 4 if self._unit == "W" else 2)
        if counts <= 0 and not self._unit.startswith("dB"):
            return None
        in_hex = spelling == "hex" and counts > 9
        return f"at most {plain(counts)}" + (f" (0x{int(counts):X})" if in_hex else "")


class MapEntry(NamedTuple):
    key: str
    written: str
    figure: float


class Map:
    """Raw values and what each stands for."""

    def __init__(self, entries: dict[int | float | str, MapEntry]) -> None:
        #: By what each matches.
        self._entries = entries

    def _entry(self, raw: RawValue) -> MapEntry:
        by_number = None if raw.number is None else self._entries.get(raw.number)
        by_text = self._entries.get(raw.text)
        if by_number and by_text and by_number.figure != by_text.figure:
            raise InputError(f"`map` lists both {by_text.key} and {by_number.key}. Keep one")
        is_hex = raw.text[:2] in ("0x", "0X")  # a negative number, perhaps
        if entry := by_number or by_text or (is_hex and self._entries.get(match_key(raw.text))):
            return entry
        keys = listed([entry.key for entry in self._entries.values()], 12)
        cause = f" ({raw.problem})" if raw.problem and raw.text not in raw.problem else ""
        advice = (
            f"{FOLLOW_IT}: a change behind a name is not seen"
            if _is_name(raw)
            else "Add it, with what it stands for"
        )
        raise InputError(
            f"{excerpt(raw.text, 40) or 'an empty value'}{cause} is not in `map`, which lists "
            f"{keys}. {advice}"
        )

    def convert(self, raw: RawValue) -> float:
        return self._entry(raw).figure

    def steps(self, raw: RawValue) -> str:
        return "{0.key} → {0.written}".format(self._entry(raw))

    def notes(self, raw: RawValue) -> tuple[str, ...]:
        note = f"`map` takes {raw.text} by its name, so a change of its definition is not seen."
        return (note,) if _is_name(raw) else ()

    def highest(self, dbm: float, spelling: Spelling) -> str | None:
        """The entry with the highest power that is at most `dbm`."""
        passing = [entry for entry in self._entries.values() if entry.figure <= dbm + 1e-12]
        if not passing:
            return None
        key, written, _ = max(passing, key=lambda entry: entry.figure)
        return f"{key} ({written}), the highest in `map` that passes,"


def _is_name(raw: RawValue) -> bool:
    """Whether it is a constant whose value is not known, and which does not spell its level out."""
    return raw.number is None and bool(re.fullmatch(r"[A-Za-z]*_[A-Za-z_]*", raw.text))
