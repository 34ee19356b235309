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
_MOST_LINES, _LINES_KEPT = 80, 30
_MOST_NAMED = 4
_OfChannel = ChannelOutcome | PrintedOutcome


def folded(failures: Sequence[Outcome], terms: Terms) -> list[tuple[Outcome, str]]:
    """The failures to show, in their order, each with its text."""
    endings: dict[str, str | None] = {}
    for cause in _causes([outcome for outcome in failures if isinstance(outcome, _OfChannel)]):
        if len(cause) > _UNFOLDED:
            shown = worst(cause)
            rest = [outcome for outcome in cause if outcome is not shown]
            endings |= dict.fromkeys(outcome.id for outcome in rest)
            endings[shown.id] = _stands_for(rest, terms)
    each = ((outcome, endings.get(outcome.id, "")) for outcome in failures)
    return [(one, f"{one.message}{ending}") for one, ending in each if ending is not None]


def fitted(failures: Sequence[Outcome], terms: Terms, show_all: bool) -> dict[Outcome, str]:
    """Fold them. If many remain, keep the worst against a limit, and have the last name the rest.

    The watch and its like always show. A filing's failures come first, as nothing but a new report
    clears them.
    """
    if show_all:
        return {outcome: outcome.message or "" for outcome in failures}
    texts = dict(folded(failures, terms))
    lines = {
        one: text.count("\n") + 3 for one, text in texts.items() if isinstance(one, Comparison)
    }
    if sum(lines.values()) <= _MOST_LINES:
        return texts
    ranked = sorted(lines, key=lambda one: (one.check == "filed", one.severity), reverse=True)
    fitting = sum(total <= _LINES_KEPT for total in accumulate(lines[one] for one in ranked))
    named = ranked[max(1, fitting) :]
    left_out = set[Outcome](named)
    kept = {outcome: text for outcome, text in texts.items() if outcome not in left_out}
    if named:
        kept[next(one for one in reversed(kept) if one in lines)] += _naming(named, terms)
    return kept


def _naming(named: Sequence[Outcome], terms: Terms) -> str:
    rows = [
        f"\n  {one.name}, set at {one.source}\n    {(one.message or '').splitlines()[0]}"
        for one in named[:_MOST_NAMED]
    ]
    rest = f"\n  and {len(named) - _MOST_NAMED:,} more" if named[_MOST_NAMED:] else ""
    return f"\n\nOther failures ({terms.all_failures} shows each in full):{''.join(rows)}{rest}"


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
