"""Powers, their tolerances, and field strengths."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from .. import limits
from ..errors import InputError
from .display import plain
from .numbers import NUMBER, to_decimal
from .quantities import Kind, checked_db, distance_mm

_FIELD_TO_EIRP_DB = 104.77  # EIRP[dBm] = E[dBµV/m] + 20 log d[m] − 104.77


class _PowerKind(Kind):
    def unit(self, spelled: str) -> str:
        if spelled in ("MW", "Mw"):
            raise InputError(f'"{spelled}" is ambiguous: it reads as megawatts. Write mW or W')
        return super().unit(spelled)


# A logarithmic unit's figure is its offset from dBm; a linear unit's is its worth in mW.
POWER = _PowerKind(
    "a power", "4 dBm", {"dBm": "0", "dBW": "30", "W": "1e3", "mW": "1", "µW": "1e-3"}
)
_FIELD = Kind("a field strength", "96.72 dBµV/m at 3 m", {"dBµV/m": "1"})
_TOLERANCE = Kind("a tolerance", "2 dB", {"dB": "1", "%": "1"})

_UNIT = r"(?:[a-z]+(?:/m)?|%)"
_NOMINAL = re.compile(rf"([+-]? ?{NUMBER}) ?({_UNIT})? ?(.*)", re.IGNORECASE)
_DOWN = rf"- ?{NUMBER} ?{_UNIT}?"
_TOLERANCES = (
    rf"(?:±|\+ ?/? ?-|\+) ?({NUMBER}) ?({_UNIT})",
    rf"\+ ?({NUMBER}) ?({_UNIT})? ?/ ?- ?{NUMBER} ?({_UNIT})",
    rf"{_DOWN} ?/ ?\+ ?({NUMBER}) ?({_UNIT})",
)


class StatedPower(NamedTuple):
    """A power at the top of its tolerance."""

    dbm: float
    tolerance_db: float
    #: The figures that give `dbm`, as in "8 dBm + 2 dB tolerance".
    steps: str


def as_dbm(number: float, unit: str) -> float:
    if unit.startswith("dB"):
        return number + float(POWER.units[unit])
    if number <= 0:
        raise InputError(f"a power in {unit} must be above 0. If the figure is in dBm, say so")
    return 10 * math.log10(number * float(POWER.units[unit]))


def from_dbm(dbm: float, unit: str) -> float:
    if unit.startswith("dB"):
        return dbm - float(POWER.units[unit])
    return 10 ** (dbm / 10) / float(POWER.units[unit])


def checked_dbm(dbm: float) -> float:
    if dbm > limits.HIGHEST_POWER_DBM:
        side = f"above the limit of {limits.HIGHEST_POWER_DBM:g}"
    elif dbm < limits.LOWEST_POWER_DBM:
        side = f"below the limit of {limits.LOWEST_POWER_DBM:g}"
    else:
        return dbm
    raise InputError(f"{dbm:g} dBm is {side} dBm for a power. Check the unit")


def exact_dbm(value: object) -> float:
    """A reading or a ceiling: a power with no tolerance."""
    level = power_level(value)
    if level.tolerance_db:
        raise InputError('this takes one figure with no tolerance, as in "4.3 dBm"')
    return level.dbm


def power_level(value: object) -> StatedPower:
    """Read a power such as `3 dBm`, `3 ± 1 dBm`, `3 dBm +1.5/-2 dB` or `25 W + 20 %`."""
    number, unit, rise, rise_unit = _with_tolerance(POWER, POWER.text(value))
    dbm = as_dbm(number, unit)
    steps = f"{number:.10g} {unit}"
    if not rise_unit:
        return StatedPower(checked_dbm(dbm), 0.0, steps)
    if rise_unit == "%" or rise_unit.lower() == "db":
        rise_unit = _TOLERANCE.unit(rise_unit)
        db = _rise_db(rise, rise_unit)
    elif (rise_unit := POWER.unit(rise_unit)) == unit and unit.startswith("dB"):
        db, rise_unit = rise, "dB"
    elif unit.startswith("dB") or rise_unit.startswith("dB"):
        raise InputError(f"a tolerance in {rise_unit} on {unit} is ambiguous. Give it in dB or %")
    else:
        db = as_dbm(number * float(POWER.units[unit]) + rise * float(POWER.units[rise_unit]), "mW")
        db -= dbm
    return StatedPower(checked_dbm(dbm + db), db, f"{steps} + {plain(rise)} {rise_unit} tolerance")


def field_level(value: object) -> StatedPower:
    """The EIRP that gives `96.72 dBµV/m at 3 m`."""
    parts = re.split(r" ?(?:@|\bat) ?", _FIELD.text(value), flags=re.IGNORECASE)
    if len(parts) != 2:
        raise _FIELD.unreadable()
    number, unit, rise, rise_unit = _with_tolerance(_FIELD, parts[0])
    if rise_unit and rise_unit.lower() != "db":
        _FIELD.unit(rise_unit)
    metres = distance_mm(parts[1]) / 1000
    if metres == 0:
        raise InputError("the measuring distance must be above 0. Copy it from the lab's report")
    tolerance = f" + {plain(rise)} dB tolerance" if rise_unit else ""
    return StatedPower(
        checked_dbm(number + rise + 20 * math.log10(metres) - _FIELD_TO_EIRP_DB),
        rise,
        f"{plain(number)} {unit}{tolerance} + 20 log({plain(metres)} m) − {_FIELD_TO_EIRP_DB}",
    )


def tolerance_db(value: object) -> float:
    """The upper side of `2 dB`, `±2 dB`, `+1.5/-2 dB` or `20 %`."""
    text = _TOLERANCE.text(value)
    rise, unit = _upper_side(text) or _TOLERANCE.split(text)
    if rise < 0:
        raise InputError('a tolerance is how far the power may rise, so at least "0 dB"')
    return _rise_db(float(rise), _TOLERANCE.unit(unit))


def _rise_db(rise: float, unit: str) -> float:
    return checked_db(10 * math.log10(1 + rise / 100) if unit == "%" else rise)


def _upper_side(text: str) -> tuple[float, str] | None:
    for form in _TOLERANCES:
        if found := re.fullmatch(form, text, re.IGNORECASE):
            return float(to_decimal(found[1])), found[2] or found[3]
    return None


def _with_tolerance(kind: Kind, text: str) -> tuple[float, str, float, str]:
    """The nominal number and unit, then the tolerance's upper side and unit (empty if none)."""
    found = _NOMINAL.fullmatch(re.sub(r" ?\((.*)\)", r" \1", text).strip())
    if not found:
        raise kind.unreadable()
    if not found[3]:
        number, unit = kind.split(found[0])
        return float(number), unit, 0.0, ""
    if not (upper := _upper_side(found[3])):
        raise InputError(
            f'"{found[3]}" is not a tolerance. Write it as in "3 ± 1 dBm" or "3 dBm +1.5/-2 dB"'
        )
    return float(to_decimal(found[1])), kind.unit(found[2] or upper[1]), *upper
