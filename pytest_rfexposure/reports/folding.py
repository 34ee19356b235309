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


def folded(failures: Sequence[Outcome], terms: Terms) -> list[tuple[Outcome, str]]:
    """Those to show, in their order, each with its text."""
    endings: dict[str, str | None] = {}
    for cause in _causes([one for one in failures if isinstance(one, ChannelOutcome)]):
        if len(cause) > _UNFOLDED:
            shown = worst(cause)
            rest = [one for one in cause if one is not shown]
            endings |= dict.fromkeys(one.id for one in rest)
            endings[shown.id] = _stands_for(rest, terms)
    each = ((one, endings.get(one.id, "")) for one in failures)
    return [(one, f"{one.message}{ending}") for one, ending in each if ending is not None]


def _family(one: ChannelOutcome) -> tuple[str | None, ...]:
    return one.file, one.radio, one.check, one.use, one.method, one.source.file


def _causes(failures: list[ChannelOutcome]) -> Iterator[list[ChannelOutcome]]:
    """Those set by one line. A table's lines count as one cause, but for the worst few."""
    for family in grouped(failures, _family).values():
        by_line = grouped(family, lambda one: one.source).values()
        causes = sorted(by_line, key=lambda cause: worst(cause).severity, reverse=True)
        yield from causes[: _LINES - 1]
        yield [one for cause in causes[_LINES - 1 :] for one in cause]


def _stands_for(rest: list[ChannelOutcome], terms: Terms) -> str:
    """The ending of a failure that is shown in place of the rest."""
    rest.sort(key=lambda one: (one.mode or "", one.frequency_mhz))
    places = list(dict.fromkeys(str(one.source) for one in rest))
    names = [one.name if one.variant else one.name.partition("::")[2] for one in rest]
    return (
        f"\n\n{len(rest):,} more fail in the same way, by no more than this "
        f"({terms.all_failures} shows each):"
        f"\n  {listed(names, 2)}\n  set at {listed(places, 2)}"
    )
