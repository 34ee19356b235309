"""Numbers as lab reports and spreadsheets spell them."""

from __future__ import annotations

import math
import re
import unicodedata
from decimal import Decimal

from ..errors import InputError

#: An unsigned number in text that `normalise` has been through.
NUMBER = r"(?:[0-9](?:[0-9.,]| (?=[0-9]{3}(?![0-9])))*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"

_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-") | dict.fromkeys("〜∼", "~") | {"μ": "u", "Μ": "U", "⁄": "/"}
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff")
)  # fmt: skip
# Each spelling, with the marks to drop from it. Any comma left is the decimal mark.
_SPELLINGS = (
    (re.compile(r"[0-9]+[.,]?[0-9]*|\.[0-9]+"), ""),
    (re.compile(r"[0-9]{1,3}(?: [0-9]{3})+(?:[.,][0-9]+)?"), " "),
    (re.compile(r"[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]+)?"), ","),
    (re.compile(r"[0-9]{1,3}(?:\.[0-9]{3})+,[0-9]+"), "."),
)
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_SMALLEST, _LARGEST = Decimal("1e-24"), Decimal("1e15")


def normalise(text: str) -> str:
    """Fold full-width and squared forms, dashes, `µ` and spaces into ASCII."""
    if not text.isascii():
        # Folding would turn 10² into 102.
        if any(unicodedata.category(character) == "No" for character in text):
            raise InputError("raised digits and fraction signs are not read. Write the number out")
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    return " ".join(text.split())


def to_decimal(text: str) -> Decimal:
    """Read a match of `NUMBER`, perhaps signed."""
    sign = "-" if text[0] == "-" else ""
    digits, _, exponent = text.lstrip("+- ").lower().partition("e")
    if _AMBIGUOUS.fullmatch(digits):
        raise InputError(
            f"{digits} is ambiguous: the comma may mark decimals or thousands. "
            f"Write {digits.replace(',', '.')} or {digits.replace(',', '')}"
        )
    for spelling, dropped in _SPELLINGS:
        if spelling.fullmatch(digits):
            bare = digits.replace(dropped, "").replace(",", ".")
            number = Decimal(f"{sign}{bare}e{exponent or 0}")
            if number and not _SMALLEST <= abs(number) <= _LARGEST:
                raise InputError(f"{text} is out of any sensible range. Check the exponent")
            return number
    raise InputError(f"{text} is not a number. Use one decimal mark")


def round_down(number: float, places: int) -> float:
    """Round down, unless it is only floating-point noise that keeps it from the step above."""
    scaled: float = number * 10.0**places
    return math.floor(scaled + 1e-10 + abs(scaled) * 1e-14) / 10.0**places
