"""A result as a lab's report prints it, whose last digit says how exact it is."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from typing import NamedTuple

from ..errors import InputError
from .display import figure
from .numbers import NUMBER, to_decimal
from .quantities import Kind

#: Each unit's quantity, and its worth in that quantity's base unit: W/m², V/m or mW.
_UNITS: dict[str | None, tuple[str, float]] = {
    "mW/cm²": ("density", 10.0),
    "W/m²": ("density", 1.0),
    "V/m": ("field", 1.0),
    "mW": ("power", 1.0),
    "W": ("power", 1000.0),
    "dBm": ("power", 1.0),
    None: ("number", 1.0),
}
_RESULT = Kind(
    "a printed result",
    "0.00071 mW/cm²",
    {unit.replace("²", "2"): "1" for unit in _UNITS if unit},
)
#: A lab rounds on the way, so a figure may be off by this share whatever its digits.
_SLACK = 0.01


class Printed(NamedTuple):
    number: Decimal
    #: None for the bare number of the SAR test exclusion.
    unit: str | None

    def __str__(self) -> str:
        return f"{self.number:f} {self.unit or ''}".rstrip()

    @property
    def quantity(self) -> str:
        """One of "density", "field", "power" and "number"."""
        return _UNITS[self.unit][0]

    def in_its_unit(self, amount: float) -> float:
        """Convert an amount from the quantity's base unit."""
        return 10 * math.log10(amount) if self.unit == "dBm" else amount / _UNITS[self.unit][1]

    def shown(self, amount: float) -> str:
        """An amount in the base unit, written in this figure's unit."""
        return f"{figure(self.in_its_unit(amount))} {self.unit or ''}".rstrip()

    def _in_base_unit(self, number: float) -> float:
        return math.pow(10, number / 10) if self.unit == "dBm" else number * _UNITS[self.unit][1]

    @property
    def amount(self) -> float:
        """In the quantity's base unit."""
        return self._in_base_unit(float(self.number))

    def is_given_by(self, low: float, high: float) -> bool:
        """Whether an amount from `low` to `high` is within half the last digit, or 1 %."""
        half_a_digit = 0.5005 * 10.0 ** int(self.number.as_tuple().exponent)
        least = self._in_base_unit(float(self.number) - half_a_digit)
        most = self._in_base_unit(float(self.number) + half_a_digit)
        least, most = min(least, self.amount * (1 - _SLACK)), max(most, self.amount * (1 + _SLACK))
        return low <= most and least <= high

    def difference_db(self, amount: float) -> float | None:
        """How far an amount is above this figure, in terms of power. None if the figure is 0."""
        per_decade = 20 if self.quantity == "field" else 10
        return per_decade * math.log10(amount / self.amount) if self.amount else None


def base_amount(value: float, unit: str | None) -> tuple[str, float] | None:
    """A rule's result as its quantity and its amount in the base unit, if the unit is known."""
    if unit not in _UNITS:
        return None
    result = Printed(Decimal(value), unit)
    return result.quantity, result.amount


def read_printed(value: object, line: str = "") -> Printed:
    """Read `0.004 66 mW/cm²`, `0,0466 W/m2` or `0.78`.

    `line` is the TOML that holds the value. A number with no quotes has its last zeros only there.
    """
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        spellings = [text for text in re.findall(r"\d+\.\d+", line) if float(text) == value]
        value = max(spellings, key=len, default=repr(value))
    if isinstance(value, str):
        value = re.sub(r"(?i)(?<=m)(²|\^2)", "2", value)
    # Decimals may be set in groups of three, with a shorter one last.
    text = re.sub(
        r"[.,]\d{3}( \d{3})*( \d{1,2})?(?!\d)",
        lambda decimals: decimals[0].replace(" ", ""),
        _RESULT.text(value),
    )
    if re.fullmatch(NUMBER, text):
        printed = Printed(to_decimal(text), None)
    else:
        number, unit = _RESULT.split(text)
        printed = Printed(number, unit.replace("2", "²"))
    is_sound = abs(printed.number) <= 200 if printed.unit == "dBm" else printed.number >= 0
    if not is_sound or abs(int(printed.number.as_tuple().exponent)) > 24:
        raise InputError("no result is that. Check the sign and the unit against the report")
    return printed
