"""Lay the summary's table out to fit the terminal's width."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

HEADER = ("Radio", "Mode", "MHz", "dBm", "mm", "Method", "Value", "Limit", "Headroom", "Result")
_LEFT_ALIGNED = ("Radio", "Mode", "Method", "Limit", "Result")
_DISTANCE = HEADER.index("mm")
_LEAST_FOR_NAMES = 8


def _columns(text: str) -> int:
    """How many a terminal takes to show it."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(one) else 2 if unicodedata.east_asian_width(one) in "WF" else 1
        for one in text
    )


class Grid:
    """To fit, it narrows its gaps, then shares one column among the names, then drops `mm`."""

    def __init__(self, rows: Sequence[Sequence[str]], width: int) -> None:
        self._widths = [max(map(_columns, column)) for column in zip(HEADER, *rows, strict=True)]
        self._shown = [n for n in range(len(HEADER)) if n != 1 or any(row[1] for row in rows)]
        self._gap = 2
        self._is_shared = False
        if self._total() > width:
            self._gap = 1
        if self._total() > width:
            self._is_shared = True
            self._shown = [n for n in self._shown if n != 1]
            self._widths[0] = _LEAST_FOR_NAMES
            if self._total() > width:
                self._shown.remove(_DISTANCE)
            self._widths[0] = max(len(HEADER[0]), _LEAST_FOR_NAMES + width - self._total())

    def _total(self) -> int:
        return sum(self._widths[place] + self._gap for place in self._shown) - self._gap

    def header(self) -> str:
        return self._aligned(HEADER)

    def row(self, cells: Sequence[str]) -> tuple[str, str]:
        """Names too long for their column, which go on a line above; and the row."""
        if not self._is_shared:
            return "", self._aligned(cells)
        names = " ".join(cells[:2]).strip()
        fits = _columns(names) <= self._widths[0]
        return "" if fits else names, self._aligned([names if fits else "", *cells[1:]])

    def _aligned(self, cells: Sequence[str]) -> str:
        padded = []
        for place in self._shown:
            padding = " " * (self._widths[place] - _columns(cells[place]))
            is_left = HEADER[place] in _LEFT_ALIGNED
            padded.append(cells[place] + padding if is_left else padding + cells[place])
        return (" " * self._gap).join(padded).rstrip()
