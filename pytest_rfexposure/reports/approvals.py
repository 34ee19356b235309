"""The summary's lines on the baseline, the watch and the cross-check."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ..text.display import counted
from ..verdict.outcomes import (
    ApprovalOutcome,
    BaselineOutcome,
    CrossCheckOutcome,
    Outcome,
    WatchOutcome,
)
from . import figures, grouping
from .grouping import Part
from .terminal_table import Line, first_few, wrapped


def in_full(part: Part, width: int) -> Iterator[Line]:
    """The state of one declaration, with what differs from its lock file."""
    for outcome in grouping.of_kind(part.outcomes, BaselineOutcome):
        yield from _baseline(outcome, width)
    watches = grouping.of_kind(part.outcomes, WatchOutcome)
    if state := grouping.watch_state(part.declaration, part.outcomes):
        tone = "red" if not all(watch.passed for watch in watches) else "green" if watches else None
        yield from wrapped(state, width, tone)
    texts = [
        f"{change['where']}: {_old_and_new(change)}"
        for change in grouping.changes(watch for watch in watches if watch.passed)
    ]
    yield from first_few(texts, width, "yellow", "  ")
    for crossed in grouping.of_kind(part.outcomes, CrossCheckOutcome):
        yield from wrapped(
            grouping.cross_check_state([crossed]), width, "green" if crossed.passed else "red"
        )


def in_short(declarations: Iterable[Sequence[Part]], width: int) -> Iterator[Line]:
    """Count the declarations in which all is as approved, and show the others in full."""
    quiet, unwatched = list[Outcome](), 0
    for first, *_ in declarations:
        outcomes = grouping.of_kind(first.outcomes, ApprovalOutcome)
        crossed = grouping.of_kind(first.outcomes, CrossCheckOutcome)
        if any(outcome.changes for outcome in outcomes) or not all(
            outcome.passed for outcome in (*outcomes, *crossed)
        ):
            yield from wrapped(f"{first.declaration.file}:", width, "bold")
            yield from in_full(first, width)
        else:
            quiet += (*outcomes, *crossed)
            unwatched += first.declaration.is_unwatched
    watches = grouping.of_kind(quiet, WatchOutcome)
    if baselines := len(grouping.of_kind(quiet, BaselineOutcome)):
        yield Line(f"Baseline: pass, for {counted(baselines, 'declaration')}", "green")
    if watches:
        places = counted(sum(outcome.places for outcome in watches), "place")
        read = sum(outcome.places_read for outcome in watches)
        yield Line(f"Watch: pass; {places} watched, {read:,} read by a source", "green")
    if cross_checks := len(grouping.of_kind(quiet, CrossCheckOutcome)):
        yield Line(f"Cross-check: pass, for {counted(cross_checks, 'declaration')}", "green")
    if unwatched:
        files = counted(unwatched, "declaration")
        text = f"In {files}, only the lines that sources name are checked; [watch] checks the rest."
        yield from wrapped(text, width)


def _baseline(outcome: BaselineOutcome, width: int) -> Iterator[Line]:
    if not outcome.changes:
        yield from wrapped(f"Baseline: pass, as approved in {outcome.clause}", width, "green")
        return
    verdict, tone = ("approving", "yellow") if outcome.passed else ("FAIL,", "red")
    differences = counted(len(outcome.changes), "difference")
    yield from wrapped(f"Baseline: {verdict} {differences} from {outcome.clause}", width, tone)
    texts = [
        f"{change['where']}: {change['setting']} "
        + (figures.signed_db(change["change_db"]) if change["change_db"] else _old_and_new(change))
        + f", {change['effect']}"
        for change in outcome.changes
    ]
    yield from first_few(texts, width, tone, "  ")


def _old_and_new(change: dict[str, str | None]) -> str:
    return f"{change['old'] or 'none'} -> {change['new'] or 'none'}"
