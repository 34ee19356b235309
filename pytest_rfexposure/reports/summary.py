"""The terminal's table of margins, as lines that fit its width."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..results import DeviceSheet, Result, Run
from ..text.display import counted, encodable, printable, wrap
from . import cells, views
from .grid import Grid

_MOST_LISTED = 6


class Line(NamedTuple):
    text: str
    #: One of the terminal writer's markups, such as "red".
    tone: str | None = None


def wrapped(text: str, width: int, tone: str | None = None, indent: str = "") -> list[Line]:
    return [Line(line, tone) for line in wrap(printable(text), width, indent, hanging="  ")]


def summary_lines(run: Run, each: bool, width: int) -> list[Line]:
    lines: list[Line] = []
    for device, results in run.by_device():
        if results:
            lines += wrapped(f"{device.name} ({device.file})", width, "bold")
            lines += _table(views.rows(results, each), width)
            lines += _below_table(run, device, results, width)
            lines.append(Line(""))
    lines += [line for one in views.clauses(run.results) for line in wrapped(one, width)]
    if figures := views.unverified(run.results):
        lines += wrapped(
            "* rests on unverified figures, not yet compared with their source:", width, "yellow"
        )
        lines += [line for one in figures for line in wrapped(one, width, "yellow", "  ")]
    if warning := views.partial_warning(run):
        lines += wrapped(warning, width, "yellow")
    tone = "red" if run.failed else "yellow" if run.partial else "green"
    return [*lines, Line(views.tally(run), tone)]


def _table(rows: Sequence[views.Row], width: int) -> Iterator[Line]:
    if not rows:
        return
    body = [[encodable(printable(cell)) for cell in cells.row(row)] for row in rows]
    grid = Grid(body, width)
    yield Line(grid.header())
    # The default rule alone needs no heading.
    is_headed = not {views.section(row.result) for row in rows} <= {"fcc", views.DECLARED}
    heading = None
    for row, texts in zip(rows, body, strict=True):
        if is_headed and views.section(row.result) != heading:
            heading = views.section(row.result)
            yield from wrapped(f"[{heading}]", width, "cyan")
        tone = "red" if row.failed else "green"
        names, figures = grid.row(texts)
        if names:
            yield from wrapped(names, width, tone)
        yield Line(figures, tone)


def _below_table(
    run: Run, device: DeviceSheet, results: list[Result], width: int
) -> Iterator[Line]:
    if run.is_whole(device):
        yield Line("Highest power that meets every rule, with tolerance:")
        for ceiling in views.ceilings(results):
            yield from wrapped(f"{ceiling.name}: {ceiling.text}", width, indent="  ")
    for result in results:
        if result.check == "baseline":
            yield from _baseline(result, width)
    notes = views.notes(result for result in results if result.check != "baseline")
    yield from _some([f"Note: {note}" for note in notes], width, None, "")


def _baseline(result: Result, width: int) -> Iterator[Line]:
    if not result.changes:
        yield from wrapped(f"Baseline: pass, as approved in {result.clause}", width, "green")
        return
    verdict, tone = ("approving", "yellow") if result.passed else ("FAIL,", "red")
    differences = counted(len(result.changes), "difference")
    yield from wrapped(f"Baseline: {verdict} {differences} from {result.clause}", width, tone)
    texts = [
        f"{change['where']}: {change['setting']} "
        + (cells.signed_db(change["change_db"]) if change["change_db"] else _old_and_new(change))
        + f", {change['effect']}"
        for change in result.changes
    ]
    yield from _some(texts, width, tone, "  ")


def _old_and_new(change: dict[str, str | None]) -> str:
    return f"{change['old'] or 'none'} -> {change['new'] or 'none'}"


def _some(texts: list[str], width: int, tone: str | None, indent: str) -> Iterator[Line]:
    for text in texts[:_MOST_LISTED]:
        yield from wrapped(text, width, tone, indent)
    if rest := texts[_MOST_LISTED:]:
        yield Line(f"{indent}and {len(rest):,} more, which --rf-report lists", tone)
