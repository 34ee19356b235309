"""A result's figures as table cells. A figure that does not apply is a dash."""

from __future__ import annotations

from typing import Any

from ..results import Result
from ..text.display import amount, figure, plain
from ..text.numbers import round_down
from .views import Row

NONE = "-"
CHANGE_HEADER = ("Where", "Setting", "Approved", "Now", "Change", "Effect", "Source")


def fixed(number: float | None) -> str:
    """For decibels."""
    return NONE if number is None else f"{number + 0.0:.2f}"


def exact(number: float | None) -> str:
    """For a declared figure."""
    return NONE if number is None else plain(number, 4)


def computed(number: float | None) -> str:
    return NONE if number is None else figure(number)


def signed_db(db: float | None) -> str:
    return NONE if db is None else f"{db:+.2f} dB"


def headroom(result: Result) -> str:
    return signed_db(result.headroom_db)


def _figure(number: float | None, result: Result) -> str:
    if number is None:
        return NONE
    if result.unit == "dBm":
        return fixed(number)
    if 0 < abs(number) < 1e-4:
        return f"{number:.1e}"
    digits = 3 if abs(number) < 0.1 else 4
    return figure(number, digits) if result.unit else amount(number, None, digits)


def value(result: Result) -> str:
    return _figure(result.value, result)


def bare_limit(result: Result) -> str:
    return _figure(result.limit, result)


def limit(result: Result) -> str:
    """With the unit that it shares with the value."""
    unit = result.unit if result.limit is not None else None
    return " ".join(filter(None, (bare_limit(result), unit)))


def least_distance(result: Result) -> str:
    """Rounded up."""
    if (mm := result.min_distance_mm) is None:
        return "never"
    return plain(-round_down(-mm, 1)) if mm else "any distance"


def tune_up(result: Result) -> str:
    steps = (result.power_steps or "").removesuffix(" tolerance")
    return steps if result.power_key == "tune_up" else f"EIRP: {steps}"


def method(result: Result) -> str:
    """With a star if the result rests on an unverified figure."""
    return result.method + ("*" if result.unverified else "")


def row(row: Row) -> tuple[str, ...]:
    """Radio, mode, MHz, dBm, mm, method, value, limit, headroom and verdict."""
    result = row.result
    return (
        result.radio or "",
        result.mode or "",
        exact(result.frequency_mhz),
        fixed(result.power_dbm),
        exact(result.distance_mm),
        method(result),
        value(result),
        limit(result),
        headroom(result),
        row.verdict,
    )


def change(fields: dict[str, Any]) -> tuple[str, ...]:
    """Under `CHANGE_HEADER`."""
    return (
        fields["where"],
        fields["setting"],
        fields["old"] or "none",
        fields["new"] or "none",
        signed_db(fields["change_db"]),
        fields["effect"],
        "{file}:{line}".format_map(fields["source"]),
    )
