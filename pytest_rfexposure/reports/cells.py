"""A result's figures as table cells. A figure that does not apply is a dash."""

from __future__ import annotations

from ..results import Result
from ..text.display import amount, figure, plain

NONE = "-"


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


def limit(result: Result) -> str:
    """With the unit that it shares with the value."""
    text = _figure(result.limit, result)
    return f"{text} {result.unit}" if result.unit and result.limit is not None else text


def method(result: Result) -> str:
    """With a star if the result rests on an unverified figure."""
    return result.method + ("*" if result.unverified else "")
