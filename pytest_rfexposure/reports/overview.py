"""Many devices or variants in a few lines: a row for each, the least headroom first."""

from __future__ import annotations

from collections.abc import Sequence

from ..text.display import excerpt
from ..verdict.outcomes import Comparison
from ..verdict.terms import Terms
from . import figures, grouping
from .grouping import Part
from .terminal_table import HEADER, Line, wrapped

#: A long name takes a line of its own.
MOST_ROWS = 10
OVERVIEW_HEADER = HEADER._replace(radio="Device", mode="Radio")


def ranked(parts: Sequence[Part]) -> list[Part]:
    """The parts that have figures, the worst first."""
    with_figures = [part for part in parts if grouping.of_kind(part.outcomes, Comparison)]
    return sorted(with_figures, key=lambda part: row_of(part).outcome.rank, reverse=True)


def row_of(part: Part) -> grouping.SummaryRow:
    return grouping.SummaryRow.of(grouping.of_kind(part.outcomes, Comparison))


def label(part: Part) -> str:
    """A part's name, with how many more variants have the same figures."""
    first, *more = part.variants or [part.device.name]
    return excerpt(first, 60) + (f" +{len(more):,}" if more else "")


def cells(part: Part, with_radio: bool) -> figures.Cells:
    row = row_of(part)
    return figures.row(row)._replace(
        radio=label(part), mode=row.outcome.radio if with_radio else ""
    )


def left_out(parts: Sequence[Part], width: int, terms: Terms) -> list[Line]:
    """A line that counts the devices for which a table has no room."""
    if not parts:
        return []
    count = sum(len(part.devices) for part in parts)
    failing = sum(len(part.devices) for part in parts if row_of(part).outcome.counts_as_failure)
    state = f"{failing:,} of them failing" if failing else "with no less headroom"
    return wrapped(f"and {count:,} more, {state}. {terms.all_rows} shows all.", width)
