"""Lay the summary's table out to fit the terminal's width."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..text.display import encodable, printable, wrap
from .figures import Cells

MOST_LISTED = 6
#: By the word for a result.
TONES = {"FAIL": "red", "waived": "yellow", "pass": "green"}


class Line(NamedTuple):
    text: str
    #: One of the terminal writer's markups, such as "red".
    tone: str | None = None


def wrapped(text: str, width: int, tone: str | None = None, indent: str = "") -> list[Line]:
    return [Line(line, tone) for line in wrap(printable(text), width, indent, hanging="  ")]


def first_few(
    texts: Sequence[str], width: int, tone: str | None, indent: str, most: int = MOST_LISTED
) -> Iterator[Line]:
    """The first texts, wrapped, and a count of the rest. A rest of one is shown instead."""
    if len(texts) == most + 1:
        most += 1
    for text in texts[:most]:
        yield from wrapped(text, width, tone, indent)
    if rest := texts[most:]:
        yield Line(f"{indent}and {len(rest):,} more, which the JSON report lists", tone)


#: A row's texts, by column. Every table has `radio`, `mode` and `verdict`.
GridRow = Mapping[str, str]
HEADER = Cells(
    "Radio", "Mode", "MHz", "dBm", "mm", "Method", "Value", "Limit", "Headroom", "Result"
)
_LEFT_ALIGNED = ("radio", "mode", "method", "rule", "limit", "verdict")
_LEAST_FOR_NAMES = 8


def _columns(text: str) -> int:
    """How many a terminal takes to show it."""
    if text.isascii():
        return len(text)
    return sum(
        0
        if unicodedata.combining(character)
        else 2
        if unicodedata.east_asian_width(character) in "WF"
        else 1
        for character in text
    )


def _as_shown(row: GridRow) -> dict[str, str]:
    return {name: encodable(printable(text)) for name, text in row.items()}


class Grid:
    """To fit, it narrows its gaps, then shares one column among the names, then drops `mm`."""

    def __init__(self, header: GridRow, rows: Sequence[GridRow], width: int) -> None:
        self._header = header
        self._width = width
        shown = [header, *map(_as_shown, rows)]
        self._widths = {
            name: max(_columns(row[name]) for row in shown)
            for name in header
            if name != "mode" or any(row["mode"] for row in rows)
        }
        self._gap = 2
        self._is_shared = False
        if self._total() > width:
            self._gap = 1
        if self._total() > width:
            self._is_shared = True
            self._widths.pop("mode", None)
            self._widths["radio"] = _LEAST_FOR_NAMES
            if self._total() > width:
                self._widths.pop("mm", None)
            room = _LEAST_FOR_NAMES + width - self._total()
            self._widths["radio"] = max(len(header["radio"]), room)

    def _total(self) -> int:
        return sum(width + self._gap for width in self._widths.values()) - self._gap

    def header(self) -> Line:
        return Line(self._aligned(self._header))

    def row(self, row: GridRow) -> list[Line]:
        """The row in its result's colour. Names too long for their column go on a line above."""
        cells = _as_shown(row)
        tone = next(tone for word, tone in TONES.items() if word in cells["verdict"])
        if not self._is_shared:
            return [Line(self._aligned(cells), tone)]
        names = f"{cells['radio']} {cells['mode']}".strip()
        fits = _columns(names) <= self._widths["radio"]
        line = Line(self._aligned(cells | {"radio": names if fits else ""}), tone)
        return [line] if fits else [*wrapped(names, self._width, tone), line]

    def _aligned(self, cells: GridRow) -> str:
        padded = []
        for name, width in self._widths.items():
            text = cells[name]
            padding = " " * (width - _columns(text))
            padded.append(text + padding if name in _LEFT_ALIGNED else padding + text)
        return (" " * self._gap).join(padded).rstrip()
