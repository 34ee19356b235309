"""Limit tables whose rows are ranges of frequency."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from .rule import Table


class LimitRow(NamedTuple):
    low_mhz: float
    high_mhz: float
    #: The limit as the rule prints it, and as a function of f in MHz.
    text: str
    limit: Callable[[float], float]
    #: Further cells that the rule prints.
    others: tuple[str, ...] = ()

    @property
    def span(self) -> str:
        return f"{self.low_mhz:,g}–{self.high_mhz:,g}"


class Limit(NamedTuple):
    """What a table gives at one frequency."""

    value: float
    row: LimitRow
    #: The row's key in the exhibit's table.
    keys: tuple[str, ...]


class Limits:
    """A table with its rows by population. Where two rows share an edge, the stricter holds."""

    def __init__(self, columns: Sequence[str], rows: Mapping[str, Sequence[LimitRow]]) -> None:
        self._rows = {
            population: [(row, (f"{population} {row.span}",)) for row in its_rows]
            for population, its_rows in rows.items()
        }
        self.edges = tuple(
            sorted(
                {
                    f
                    for its_rows in rows.values()
                    for row in its_rows
                    for f in (row.low_mhz, row.high_mhz)
                }
            )
        )
        self.table = Table(
            ("Population", "f (MHz)", *columns),
            {
                keys[0]: (population, row.span, row.text, *row.others)
                for population, keyed_rows in self._rows.items()
                for row, keys in keyed_rows
            },
        )

    def at(self, mhz: float, population: str) -> Limit | None:
        """The limit at a frequency; None outside the table."""
        found: Limit | None = None
        for row, keys in self._rows.get(population) or self._rows["any"]:
            if row.low_mhz <= mhz <= row.high_mhz:
                limit = row.limit(mhz)
                found = found if found and found.value <= limit else Limit(limit, row, keys)
        return found
