"""Shorten a list of failures for the terminal: of each cause the worst, which counts the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate

from ..text.display import listed
from ..text.groups import grouped
from ..verdict.outcomes import ChannelOutcome, Comparison, Outcome, PrintedOutcome, TestedOutcome
from ..verdict.terms import Terms
from .grouping import worst

#: Up to this many failures with one cause are each shown.
_UNFOLDED = 3
#: Of one radio's failures under one rule from one file, this many lines of it are shown.
_LINES = 5
#: Failures that take more lines than the first are cut to the second.
_MOST_LINES, _LINES_KEPT = 80, 40
_OfChannel = ChannelOutcome | PrintedOutcome


def folded(
    failures: Sequence[Outcome], terms: Terms, show_all: bool = False
) -> list[tuple[Outcome, str]]:
    """The failures to show, in their order, each with its text."""
    if show_all:
        return [(outcome, outcome.message or "") for outcome in failures]
    endings: dict[str, str | None] = {}
    for cause in _causes([outcome for outcome in failures if isinstance(outcome, _OfChannel)]):
        if len(cause) > _UNFOLDED:
            shown = worst(cause)
            rest = [outcome for outcome in cause if outcome is not shown]
            endings |= dict.fromkeys(outcome.id for outcome in rest)
            endings[shown.id] = _stands_for(rest, terms)
    each = ((outcome, endings.get(outcome.id, "")) for outcome in failures)
    return [
        (outcome, f"{outcome.message}{ending}") for outcome, ending in each if ending is not None
    ]


def fitted(
    failures: Sequence[tuple[Outcome, str]],
) -> tuple[list[tuple[Outcome, str]], list[Outcome]]:
    """The folded failures to show in full, and those only to name, the worst first.

    Only failures against a limit are named. The watch and its like always show. A filing's
    failures come first, as nothing but a new report clears them.
    """
    lines: dict[Outcome, int] = {
        one: text.count("\n") + 3 for one, text in failures if isinstance(one, Comparison)
    }
    if sum(lines.values()) <= _MOST_LINES:
        return list(failures), []
    ranked = sorted(lines, key=lambda one: (one.check == "filed", one.severity), reverse=True)
    fitting = sum(total <= _LINES_KEPT for total in accumulate(lines[one] for one in ranked))
    named = ranked[max(1, fitting) :]
    left_out = set(named)
    return [(outcome, text) for outcome, text in failures if outcome not in left_out], named


def _family(outcome: _OfChannel) -> tuple[str | None, ...]:
    return (
        outcome.file,
        outcome.radio,
        outcome.check,
        getattr(outcome, "use", None),
        outcome.binds if isinstance(outcome, TestedOutcome) else None,
        outcome.method,
        outcome.source.file,
    )


def _causes(failures: list[_OfChannel]) -> Iterator[list[_OfChannel]]:
    """Group the failures by the line that sets them.

    Past the worst few, a table's lines are one.
    """
    for family in grouped(failures, _family).values():
        by_line = grouped(family, lambda outcome: outcome.source).values()
        causes = sorted(by_line, key=lambda cause: worst(cause).severity, reverse=True)
        yield from causes[: _LINES - 1]
        yield [outcome for cause in causes[_LINES - 1 :] for outcome in cause]


def _stands_for(rest: list[_OfChannel], terms: Terms) -> str:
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
