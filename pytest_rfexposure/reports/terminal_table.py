"""Lay the summary's table out to fit the terminal's width."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

from .figures import Cells

HEADER = Cells(
    "Radio", "Mode", "MHz", "dBm", "mm", "Method", "Value", "Limit", "Headroom", "Result"
)
_LEFT_ALIGNED = ("radio", "mode", "method", "limit", "verdict")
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

    def __init__(self, rows: Sequence[Cells], width: int, header: Cells = HEADER) -> None:
        self._header = header
        self._widths = {
            name: max(_columns(getattr(row, name)) for row in (header, *rows))
            for name in Cells._fields
            if name != "mode" or any(row.mode for row in rows)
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
                del self._widths["mm"]
            self._widths["radio"] = max(len(header.radio), _LEAST_FOR_NAMES + width - self._total())

    def _total(self) -> int:
        return sum(width + self._gap for width in self._widths.values()) - self._gap

    def header(self) -> str:
        return self._aligned(self._header)

    def row(self, cells: Cells) -> tuple[str, str]:
        """Names too long for their column, which go on a line above; and the row."""
        if not self._is_shared:
            return "", self._aligned(cells)
        names = f"{cells.radio} {cells.mode}".strip()
        fits = _columns(names) <= self._widths["radio"]
        return "" if fits else names, self._aligned(cells._replace(radio=names if fits else ""))

    def _aligned(self, cells: Cells) -> str:
        padded = []
        for name, width in self._widths.items():
            text = getattr(cells, name)
            padding = " " * (width - _columns(text))
            padded.append(text + padding if name in _LEFT_ALIGNED else padding + text)
        return (" " * self._gap).join(padded).rstrip()
