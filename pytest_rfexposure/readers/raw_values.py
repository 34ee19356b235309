"""Raw values from the text of configuration files."""

from __future__ import annotations

import math
import re

from ..errors import Location
from ..text.display import excerpt
from .interface import RawValue

FOLLOW_IT = "If it names a constant, point the source at that constant's definition"
_INTEGER = re.compile(r"[+-]?(?:0|[1-9][0-9]{0,30}|0[xX][0-9a-fA-F]{1,30}|0[bB][01]{1,64})")
_LEADING_ZERO = re.compile(r"[+-]?0[0-9]{1,30}")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]{1,30}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?")


def number_of(text: str) -> int | float | None:
    """A decimal, hexadecimal or binary number. `017` may be 17 or 15, so it is none."""
    if _INTEGER.fullmatch(text):
        return int(text, 0)
    if _LEADING_ZERO.fullmatch(text):
        return int(text) if abs(int(text)) < 8 else None
    if _DECIMAL.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    return None


def raw_value(text: str, location: Location, notes: tuple[str, ...] = ()) -> RawValue:
    number = number_of(text.replace("−", "-"))
    if number is not None:
        return RawValue(text, number, location, notes)
    if _LEADING_ZERO.fullmatch(text):
        problem = f'"{text}" may be octal or decimal. Drop the leading zero, or list it in `map`'
    elif re.search("[A-Za-z_]{2}", text):
        problem = f'"{excerpt(text, 40)}" is not a number. {FOLLOW_IT}'
    elif text:
        problem = (
            f'"{excerpt(text, 40)}" is not a number. Correct it, or list it in `map` or `ignore`'
        )
    else:
        problem = "the value is empty. Fill it in"
    return RawValue(text, None, location, notes, problem)


def unquoted(text: str) -> str:
    return (
        text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else text
    )
