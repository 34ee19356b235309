"""Quantities other than power: a number and its unit, in one string."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal

from ..errors import InputError
from .numbers import NUMBER, normalise, to_decimal

DIPOLE_DBI = 2.15
_LONGEST = 200
_QUANTITY = re.compile(rf"([+-]? ?{NUMBER}) ?(.*)")
_PLAIN_MHZ = re.compile(
    r"([1-9][0-9]{0,5}(?:\.[0-9]{1,9})?)(?:-([0-9]{1,6}(?:\.[0-9]{1,9})?))? MHz"
)
_BAND = rf"(?i)({NUMBER}) ?([a-z]*) ?(?:-|~|to) ?({NUMBER}) ?([a-z]+)"


class Kind:
    """A kind of quantity, with what each of its units is worth in the base unit."""

    def __init__(self, noun: str, example: str, units: Mapping[str, str]) -> None:
        self.noun = noun
        self.example = example
        self.units = units

    def text(self, value: object) -> str:
        """The value, normalised; it must be a string."""
        if isinstance(value, str) and len(value) <= _LONGEST:
            return normalise(value)
        if isinstance(value, (int, float)) and not isinstance(value, bool) and abs(value) < 1e15:
            raise self._no_unit(str(value))
        raise self.unreadable()

    def unreadable(self) -> InputError:
        return InputError(f'this is not {self.noun}. Write it as in "{self.example}"')

    def _no_unit(self, number: str) -> InputError:
        spelling = f"{number} {self.example.rpartition(' ')[2]}"
        return InputError(
            f'the unit is missing. Write a string such as "{spelling}" ({", ".join(self.units)})'
        )

    def unit(self, spelled: str) -> str:
        """The unit's usual spelling."""
        folded = spelled.replace(" ", "").lower()
        for unit in self.units:
            if folded == unit.replace("µ", "u").lower():
                return unit
        raise InputError(
            f'"{spelled}" is not a unit of {self.noun}. Use {" or ".join(self.units)}, '
            f'as in "{self.example}"'
        )

    def split(self, value: object) -> tuple[Decimal, str]:
        """The number and the unit."""
        found = _QUANTITY.fullmatch(self.text(value))
        if not found:
            raise self.unreadable()
        if not found[2]:
            raise self._no_unit(found[1])
        return to_decimal(found[1]), self.unit(found[2])

    def in_base_unit(self, number: Decimal, unit: str) -> float:
        return float(number * Decimal(self.units[unit])) + 0.0  # + 0.0 turns -0 into 0

    def read(self, value: object) -> float:
        return self.in_base_unit(*self.split(value))


FREQUENCY = Kind("a frequency", "2480 MHz", {"Hz": "1e-6", "kHz": "1e-3", "MHz": "1", "GHz": "1e3"})
DISTANCE = Kind(
    "a distance", "5 mm", {"mm": "1", "cm": "10", "m": "1000", "in": "25.4", "ft": "304.8"}
)
GAIN = Kind("an antenna gain", "2 dBi", {"dBi": "1", "dBd": "1"})
DECIBELS = Kind("a ratio in decibels", "1 dB", {"dB": "1"})
DUTY = Kind("a duty cycle", "50 %", {"%": "0.01"})
TIME = Kind("a time", "2.5 ms", {"µs": "1e-6", "ms": "1e-3", "s": "1", "min": "60"})
SAR = Kind("a SAR value", "0.62 W/kg", {"W/kg": "1", "mW/g": "1"})
MASS = Kind("an averaging mass", "1 g", {"g": "1"})


def checked_mhz(mhz: float) -> float:
    mhz = round(mhz, 9)
    if not 0 < mhz < 1e9:
        raise InputError("a frequency must be above 0 and a radio frequency. Check the unit")
    return mhz


def frequency_mhz(value: object) -> float:
    return checked_mhz(FREQUENCY.read(value))


def band_mhz(value: object) -> tuple[float, float]:
    """The lowest and highest frequency of a band. They are equal for a single frequency."""
    if isinstance(value, str) and (found := _PLAIN_MHZ.fullmatch(value)):
        low, high = float(found[1]), float(found[2] or found[1])
    elif found := re.fullmatch(_BAND, FREQUENCY.text(value)):
        low = frequency_mhz(f"{found[1]} {found[2] or found[4]}")
        high = frequency_mhz(f"{found[3]} {found[4]}")
    else:
        low = high = frequency_mhz(value)
    if low > high:
        raise InputError("the band runs downwards. Put the lower frequency first")
    return low, high


def distance_mm(value: object) -> float:
    mm = DISTANCE.read(value)
    if mm < 0:
        raise InputError('a distance cannot be negative. Write "0 mm" for contact with the body')
    return mm


def checked_db(db: float) -> float:
    if abs(db) > 100:
        raise InputError(f"{db:g} dB is beyond 100 dB either way. Check the number and its unit")
    return db


def as_dbi(number: float, unit: str) -> float:
    return checked_db(number + DIPOLE_DBI if unit == "dBd" else number)


def gain_dbi(value: object) -> float:
    number, unit = GAIN.split(value)
    return as_dbi(float(number), unit)


def signed_db(value: object) -> float:
    return checked_db(DECIBELS.read(value))


def positive_db(value: object) -> float:
    db = signed_db(value)
    if db < 0:
        raise InputError(
            f'a negative figure is ambiguous here. If you mean "{-db:g} dB", write that'
        )
    return db


def checked_duty(fraction: float) -> float:
    if not 1e-12 <= fraction <= 1:
        raise InputError(
            f"a duty cycle is above 0 and at most 100 %, not {fraction * 100:g} %. Correct it"
        )
    return fraction


def duty_period_s(value: object) -> float | None:
    """The period of a duty cycle, if it is written as two times."""
    period = DUTY.text(value).partition("/")[2].strip()
    return TIME.read(period) if period and not re.fullmatch(NUMBER, period) else None


def duty_fraction(value: object) -> float:
    """Read a duty cycle such as `50 %`, `1/8` or `2.5 ms / 100 ms`."""
    on, slash, period = (part.strip() for part in DUTY.text(value).partition("/"))
    if not slash:
        return checked_duty(DUTY.read(value))
    if re.fullmatch(NUMBER, on) and re.fullmatch(NUMBER, period):
        top, bottom = float(to_decimal(on)), float(to_decimal(period))
    else:
        top, bottom = TIME.read(on), TIME.read(period)
    if bottom <= 0:
        raise InputError('the period must be above 0, as in "2.5 ms / 100 ms"')
    return checked_duty(top / bottom)
