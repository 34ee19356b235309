"""Shorten a list of failures for the terminal: of each cause the worst, which counts the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..text.display import listed
from ..text.groups import grouped
from ..verdict.outcomes import ChannelOutcome, Outcome
from ..verdict.terms import Terms
from .grouping import worst

#: Up to this many failures with one cause are each shown.
_UNFOLDED = 3
#: Of one radio's failures under one rule from one file, this many lines of it are shown.
_LINES = 5


def folded(
    failures: Sequence[Outcome], terms: Terms, show_all: bool = False
) -> list[tuple[Outcome, str]]:
    """The failures to show, in their order, each with its text."""
    if show_all:
        return [(outcome, outcome.message or "") for outcome in failures]
    endings: dict[str, str | None] = {}
    for cause in _causes([outcome for outcome in failures if isinstance(outcome, ChannelOutcome)]):
        if len(cause) > _UNFOLDED:
            shown = worst(cause)
            rest = [outcome for outcome in cause if outcome is not shown]
            endings |= dict.fromkeys(outcome.id for outcome in rest)
            endings[shown.id] = _stands_for(rest, terms)
    each = ((outcome, endings.get(outcome.id, "")) for outcome in failures)
    return [
        (outcome, f"{outcome.message}{ending}") for outcome, ending in each if ending is not None
    ]


def _family(outcome: ChannelOutcome) -> tuple[str | None, ...]:
    return (
        outcome.file,
        outcome.radio,
        outcome.check,
        outcome.use,
        outcome.method,
        outcome.source.file,
    )


def _causes(failures: list[ChannelOutcome]) -> Iterator[list[ChannelOutcome]]:
    """Group the failures by the line that sets them.

    Past the worst few, a table's lines are one.
    """
    for family in grouped(failures, _family).values():
        by_line = grouped(family, lambda outcome: outcome.source).values()
        causes = sorted(by_line, key=lambda cause: worst(cause).severity, reverse=True)
        yield from causes[: _LINES - 1]
        yield [outcome for cause in causes[_LINES - 1 :] for outcome in cause]


def _stands_for(rest: list[ChannelOutcome], terms: Terms) -> str:
    """The ending of a failure that is shown in place of the rest."""
    rest.sort(key=lambda outcome: (outcome.mode or "", outcome.frequency_mhz))
    places = list(dict.fromkeys(str(outcome.source) for outcome in rest))
    names = [
        outcome.name if outcome.variant else outcome.name.partition("::")[2] for outcome in rest
    ]
    return (
        f"\n\n{len(rest):,} more fail in the same way, by no more than this "
        f"({terms.all_failures} shows each):"
        f"\n  {listed(names, 2)}\n  set at {listed(places, 2)}"
    )
