"""The terminal's table of headroom, as lines that fit its width."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..text.display import counted, encodable, listed, printable, wrap
from ..verdict.outcomes import (
    APPROVED,
    ApprovalOutcome,
    BaselineOutcome,
    Comparison,
    CrossCheckOutcome,
    Outcome,
    UnreadableOutcome,
    WatchOutcome,
)
from ..verdict.verdict import Verdict
from . import ceilings, figures, grouping, overview
from .grouping import Part
from .terminal_table import Grid

_MOST_LISTED = 6
#: More declarations than this, or a family that takes more lines, get one row for each device.
_MOST_IN_FULL, _MOST_LINES = 5, 24


class Line(NamedTuple):
    text: str
    #: One of the terminal writer's markups, such as "red".
    tone: str | None = None


def wrapped(text: str, width: int, tone: str | None = None, indent: str = "") -> list[Line]:
    return [Line(line, tone) for line in wrap(printable(text), width, indent, hanging="  ")]


def closing_lines(verdict: Verdict, style: str, width: int, written: Sequence[str]) -> list[Line]:
    """The summary in a style of `--rf-summary`, the rest of the verdict, and what was written."""
    lines = _summary(verdict, style == "all", width) if style != "none" and verdict.tests else []
    lines += [line for text in verdict.warnings for line in wrapped(text, width, "yellow")]
    lines += [line for text in verdict.problems for line in wrapped(text, width, "red")]
    heading = [Line(" RF exposure ".center(width, "="))] if lines else []
    return [*heading, *lines, *map(Line, written)]


def _summary(verdict: Verdict, each: bool, width: int) -> list[Line]:
    lines: list[Line] = []
    parts = [part for part in grouping.parts(verdict, each) if part.outcomes]
    by_file = grouping.grouped(parts, lambda part: part.declaration.file)
    if len(by_file) > _MOST_IN_FULL and not each:
        lines += (*_overview(parts, width), *_approvals_in_short(by_file.values(), width))
        lines += (*_notes(parts, width, 2), Line(""))
    else:
        for own in by_file.values():
            lines += _declaration(own, each, width)
    lines += [line for one in grouping.clauses(verdict.outcomes) for line in wrapped(one, width)]
    if unverified := grouping.unverified(verdict.outcomes):
        lines += wrapped(
            "* rests on unverified figures, not yet compared with their source:", width, "yellow"
        )
        lines += [line for one in unverified for line in wrapped(one, width, "yellow", "  ")]
    if warning := grouping.partial_warning(verdict):
        lines += wrapped(warning, width, "yellow")
    tone = {"FAILED": "red", "passed": "green"}.get(grouping.in_a_word(verdict), "yellow")
    return [*lines, Line(grouping.tally(verdict), tone)]


def _table(rows: Sequence[grouping.Row], width: int) -> Iterator[Line]:
    if not rows:
        return
    body = [_fit(figures.row(row)) for row in rows]
    grid = Grid(body, width)
    yield Line(grid.header())
    # The default rule alone needs no heading.
    is_headed = not {grouping.section(row.outcome) for row in rows} <= {"fcc", grouping.DECLARED}
    heading = None
    for row, texts in zip(rows, body, strict=True):
        if is_headed and grouping.section(row.outcome) != heading:
            heading = grouping.section(row.outcome)
            yield from wrapped(f"[{heading}]", width, "cyan")
        yield from _row(grid, texts, bool(row.failed), width)


def _fit(cells: figures.Cells) -> figures.Cells:
    return figures.Cells(*(encodable(printable(cell)) for cell in cells))


def _row(grid: Grid, cells: figures.Cells, failed: bool, width: int) -> Iterator[Line]:
    tone = "red" if failed else "green"
    names, rest = grid.row(cells)
    if names:
        yield from wrapped(names, width, tone)
    yield Line(rest, tone)


def _declaration(parts: Sequence[Part], each: bool, width: int) -> Iterator[Line]:
    first = parts[0]
    is_few = each or len(parts) <= _MOST_IN_FULL
    lines = [line for part in parts for line in _in_full(part, each, width)] if is_few else []
    if first.variants and not each and not 0 < len(lines) <= _MOST_LINES:
        variants = counted(sum(len(part.variants) for part in parts), "variant")
        title = f"{first.device.name} ({first.declaration.file}): {variants}"
        lines = [*wrapped(title, width, "bold"), *_overview(parts, width)]
    yield from (*lines, *_approvals(first, width))
    yield from _notes(parts, width, 3 if first.variants else _MOST_LISTED)
    yield Line("")


def _in_full(part: Part, each: bool, width: int) -> Iterator[Line]:
    yield from wrapped(f"{part.title} ({part.declaration.file})", width, "bold")
    yield from _table(grouping.rows(part.outcomes, each), width)
    yield from _unreadable([part], width)
    yield from _ceilings(part, width)


def _ceilings(part: Part, width: int, most: int | None = None) -> Iterator[Line]:
    for heading, texts in ceilings.sections(part.outcomes).items() if part.is_whole else ():
        yield Line(heading)
        yield from _some(texts, width, None, "  ", most or len(texts))


def _unreadable(parts: Sequence[Part], width: int) -> Iterator[Line]:
    failing = (part for part in parts if grouping.of_kind(part.outcomes, UnreadableOutcome))
    if names := [name for part in failing for name in part.variants]:
        yield from wrapped(f"FAIL, cannot be read: {listed(names)}", width, "red")


def _overview(parts: Sequence[Part], width: int) -> Iterator[Line]:
    ranked = overview.ranked(parts)
    shown, rest = ranked[: overview.MOST_ROWS], ranked[overview.MOST_ROWS :]
    radios = {one.radio for part in shown for one in grouping.of_kind(part.outcomes, Comparison)}
    body = [_fit(overview.cells(part, len(radios) > 1)) for part in shown]
    grid = Grid(body, width, overview.OVERVIEW_HEADER)
    yield from [Line(grid.header())] if body else []
    for texts in body:
        yield from _row(grid, texts, "FAIL" in texts.verdict, width)
    if rest:
        count = sum(len(part.devices) for part in rest)
        failing = sum(len(part.devices) for part in rest if overview.row_of(part).failed)
        state = f"of which {failing:,} fail" if failing else "with no less headroom"
        yield from wrapped(f"and {count:,} more, {state}. --rf-summary=all shows all.", width)
    if any(len(part.devices) > 1 for part in shown):
        yield Line("A row is a device's worst check. +N counts variants with equal figures.")
    yield from _unreadable(parts, width)
    if shown and shown[0].is_whole:
        yield from wrapped(f"For {overview.label(shown[0])}, which has the least headroom:", width)
        yield from _ceilings(shown[0], width, 2)


def _approvals(part: Part, width: int) -> Iterator[Line]:
    for outcome in grouping.of_kind(part.outcomes, BaselineOutcome):
        yield from _baseline(outcome, width)
    watches = grouping.of_kind(part.outcomes, WatchOutcome)
    if state := grouping.watch_state(part.declaration, part.outcomes):
        tone = "red" if not all(one.passed for one in watches) else "green" if watches else None
        yield from wrapped(state, width, tone)
    texts = [
        f"{one['where']}: {_old_and_new(one)}"
        for one in grouping.changes(one for one in watches if one.passed)
    ]
    yield from _some(texts, width, "yellow", "  ")
    for crossed in grouping.of_kind(part.outcomes, CrossCheckOutcome):
        yield from wrapped(
            grouping.cross_check_state([crossed]), width, "green" if crossed.passed else "red"
        )


def _approvals_in_short(declarations: Iterable[Sequence[Part]], width: int) -> Iterator[Line]:
    """In full only where something differs."""
    quiet, unwatched = list[Outcome](), 0
    for first, *_ in declarations:
        own = grouping.of_kind(first.outcomes, ApprovalOutcome)
        crossed = grouping.of_kind(first.outcomes, CrossCheckOutcome)
        if any(one.changes for one in own) or not all(one.passed for one in (*own, *crossed)):
            yield from wrapped(f"{first.declaration.file}:", width, "bold")
            yield from _approvals(first, width)
        else:
            quiet += own
            unwatched += first.declaration.is_unwatched
    watches = grouping.of_kind(quiet, WatchOutcome)
    if baselines := len(quiet) - len(watches):
        yield Line(f"Baseline: pass, for {counted(baselines, 'declaration')}", "green")
    if watches:
        places = counted(sum(one.places for one in watches), "place")
        read = sum(one.places_read for one in watches)
        yield Line(f"Watch: pass; {places} watched, {read:,} read by a source", "green")
    if unwatched:
        files = counted(unwatched, "declaration")
        text = f"In {files}, only the lines that sources name are checked; [watch] checks the rest."
        yield from wrapped(text, width)


def _notes(parts: Sequence[Part], width: int, most: int) -> Iterator[Line]:
    said_elsewhere = {APPROVED, *(text for part in parts for text in part.declaration.warnings)}
    notes = dict.fromkeys(
        note for part in parts for note in part.notes if note not in said_elsewhere
    )
    return _some([f"Note: {note}" for note in notes], width, None, "", most)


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
    yield from _some(texts, width, tone, "  ")


def _old_and_new(change: dict[str, str | None]) -> str:
    return f"{change['old'] or 'none'} -> {change['new'] or 'none'}"


def _some(
    texts: list[str], width: int, tone: str | None, indent: str, most: int = _MOST_LISTED
) -> Iterator[Line]:
    for text in texts[:most]:
        yield from wrapped(text, width, tone, indent)
    if rest := texts[most:]:
        yield Line(f"{indent}and {len(rest):,} more, which the JSON report lists", tone)
