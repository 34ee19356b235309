"""Write numbers and users' text for people to read."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Sequence, Sized

_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_FIXED = [f".{places}f" for places in range(24)]
_ASCII = {
    "±": "+/-", "×": "x", "√": "sqrt", "²": "2", "µ": "u", "μ": "u", "π": "pi", "λ": "lambda",
    "≤": "<=", "≥": ">=", "−": "-", "–": "-", "…": "...", "→": "->", "·": "*",
}  # fmt: skip


def plain(number: float, places: int = 6) -> str:
    """Write a number with no exponent and no trailing zeros: 902.625, 2480."""
    text = format(number, _FIXED[places]).rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def figure(number: float, digits: int = 4) -> str:
    """A computed figure, to so many significant digits."""
    if not 1e-6 <= abs(number) < 1e9:
        return f"{number:.{digits}g}"
    return plain(number, max(1, digits - 1 - math.floor(math.log10(abs(number)))))


def amount(number: float, unit: str | None, digits: int = 4) -> str:
    """A value or a limit with its unit. A pure number keeps a decimal, as the rules print it."""
    if unit == "dBm":
        return f"{number:.{max(2, digits - 2)}f} dBm"
    text = figure(number, digits)
    if unit:
        return f"{text} {unit}"
    return f"{text}.0" if text.isdigit() else text


def comparison(value: float, sign: str, limit: float, unit: str | None) -> str:
    """Write `3.1 > 3.0`, with as many digits as it takes to tell the two apart."""
    digits = next((n for n in range(4, 13) if amount(value, unit, n) != amount(limit, unit, n)), 4)
    return f"{amount(value, unit, digits)} {sign} {amount(limit, unit, digits)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def for_count(things: Sized, singular: str, plural: str) -> str:
    """The word that fits so many things, as "is" or "are"."""
    return singular if len(things) == 1 else plural


def listed(names: Sequence[str], most: int = 6) -> str:
    """The first few names, and how many are left out."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def wrap(text: str, width: int, indent: str = "", hanging: str = "") -> list[str]:
    """Lines broken at spaces only, so that ids and paths stay whole."""
    lines, line = [], indent
    for word in text.split():
        if line.strip() and len(line) + len(word) > width:
            lines.append(line.rstrip())
            line = indent + hanging
        line += word + " "
    return [*lines, line.rstrip()]


def printable(text: str) -> str:
    """Users' text on one line, with nothing that a terminal would obey."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def excerpt(text: str, most: int = 120) -> str:
    """A piece of a user's file, short enough to quote."""
    text = printable(" ".join(text[: most * 8].split()))
    return text if len(text) <= most else text[: most - 3] + "..."


def log_safe(text: str) -> str:
    """Lines that a CI runner reads as text, and not as one of its `::` or `##[` commands."""
    lines = "\n".join(map(printable, text.split("\n")))
    lines = re.sub(r"(?m)^([^\S\n]*)::", r"\1: :", lines)
    return re.sub(r"##(?=(?:vso|teamcity)?\[)", "## ", lines)


def encodable(text: str) -> str:
    """The text in characters that the terminal has."""
    if text.isascii():
        return text

    encoding = getattr(sys.__stdout__, "encoding", None) or "utf-8"

    def spelled(character: str) -> str:
        try:
            character.encode(encoding)
        except UnicodeEncodeError:
            return _ASCII.get(character) or character.encode("ascii", "backslashreplace").decode()
        return character

    return "".join(map(spelled, text))


def for_terminal(text: str) -> str:
    """pytest escapes a whole message, line ends too, if one character is beyond the terminal."""
    return encodable(log_safe(text))
