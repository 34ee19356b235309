"""The terminal's table of headroom, as lines that fit its width."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..outcomes import APPROVED, BaselineOutcome, WatchOutcome
from ..text.display import counted, encodable, printable, wrap
from ..verdict import Verdict
from . import ceilings, figures, grouping
from .terminal_table import Grid

_MOST_LISTED = 6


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
    for part in grouping.parts(verdict):
        if part.outcomes:
            lines += wrapped(f"{part.device.name} ({part.declaration.file})", width, "bold")
            lines += _table(grouping.rows(part.outcomes, each), width)
            lines += _below_table(part, width)
            lines.append(Line(""))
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
    body = [
        figures.Cells(*(encodable(printable(cell)) for cell in figures.row(row))) for row in rows
    ]
    grid = Grid(body, width)
    yield Line(grid.header())
    # The default rule alone needs no heading.
    is_headed = not {grouping.section(row.outcome) for row in rows} <= {"fcc", grouping.DECLARED}
    heading = None
    for row, texts in zip(rows, body, strict=True):
        if is_headed and grouping.section(row.outcome) != heading:
            heading = grouping.section(row.outcome)
            yield from wrapped(f"[{heading}]", width, "cyan")
        tone = "red" if row.failed else "green"
        names, rest = grid.row(texts)
        if names:
            yield from wrapped(names, width, tone)
        yield Line(rest, tone)


def _below_table(part: grouping.Part, width: int) -> Iterator[Line]:
    if part.is_whole:
        yield Line(ceilings.HEADING)
        for text in ceilings.ceilings(part.outcomes):
            yield from wrapped(text, width, indent="  ")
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
    notes = [one for one in grouping.notes(part.outcomes) if one != APPROVED]
    yield from _some([f"Note: {note}" for note in notes], width, None, "")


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


def _some(texts: list[str], width: int, tone: str | None, indent: str) -> Iterator[Line]:
    for text in texts[:_MOST_LISTED]:
        yield from wrapped(text, width, tone, indent)
    if rest := texts[_MOST_LISTED:]:
        yield Line(f"{indent}and {len(rest):,} more, which the JSON report lists", tone)
