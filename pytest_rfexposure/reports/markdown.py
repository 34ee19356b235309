"""The Markdown report, for a pull request or a CI job's summary: bad news first."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Iterator, Sequence

from ..results import DeviceSheet, Result, Run
from ..text.display import log_safe, printable
from . import cells, views

_MOST_SHOWN = 20
_MOST_CHANGES = 200
_HEADER = (
    "Radio", "Mode", "Rule", "Worst MHz", "dBm", "mm", "Method", "Value", "Limit", "Headroom",
    "Result",
)  # fmt: skip


def render(run: Run) -> str:
    blocks = [f"## RF exposure: {views.outcome(run)}", f"{views.tally(run)}."]
    if warning := views.partial_warning(run):
        blocks.append(f"**{warning}**")
    blocks += _bullets(run.problems)
    if run.errors:
        blocks += ["### Errors", _fenced("\n".join(map(str, run.errors)))]
    blocks += _failures(run)
    blocks += _changes(run)
    for device, results in run.by_device():
        blocks += _device(run, device, results)
    if clauses := views.clauses(run.results):
        blocks += ["### Rules applied", *_bullets(clauses)]
    if figures := views.unverified(run.results):
        blocks += [r"\* rests on unverified figures, not yet compared with their source:"]
        blocks += _bullets(figures)
    return "\n\n".join(blocks) + "\n"


def _text(text: str) -> str:
    """Users' text, with nothing left that Markdown would act on."""
    escaped = re.sub(
        r"[\\`*\[\]|~#$@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.",
        r"\\\g<0>",
        printable(text),
    )
    return html.escape(escaped, quote=False)


def _fenced(text: str) -> str:
    fence = "`" * max(3, 1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}text\n{log_safe(text)}\n{fence}"


def _bullets(texts: Iterable[str]) -> list[str]:
    # A bullet's text must not open a list of its own.
    items = (re.sub(r"^(\d*)([-+.)])", r"\1\\\2", _text(text).strip()) for text in texts)
    return [joined] if (joined := "\n".join(f"- {item}" for item in items)) else []


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *([_text(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _failures(run: Run) -> Iterator[str]:
    rows = [
        row
        for _, results in run.by_device()
        for row in views.rows(result for result in results if not result.passed)
    ]
    if rows:
        yield "### Failures"
    for row in rows[:_MOST_SHOWN]:
        others = f", the worst of {row.total:,} in this mode" if row.total > 1 else ""
        yield f"**{_text(row.result.device)}: {_text(row.result.name)}**{others}"
        yield _fenced(row.result.message or "")
    if rows[_MOST_SHOWN:]:
        yield f"{len(rows) - _MOST_SHOWN:,} more are in the tables below."


def _changes(run: Run) -> Iterator[str]:
    rows = [
        (result.device, *cells.change(change))
        for result in run.results
        for change in result.changes or ()
    ]
    if rows:
        yield "### Changes from the baseline"
        yield _table(("Device", *cells.CHANGE_HEADER), rows[:_MOST_CHANGES])
    if rows[_MOST_CHANGES:]:
        yield f"{len(rows) - _MOST_CHANGES:,} more are in the JSON report."


def _device(run: Run, device: DeviceSheet, results: list[Result]) -> Iterator[str]:
    yield f"### {_text(device.name)} ({_text(device.file)})"
    if rows := views.rows(results):
        yield _table(_HEADER, map(_row, rows))
    if run.is_whole(device):
        yield "Highest power that meets every rule, with tolerance:"
        yield from _bullets(f"{one.name}: {one.text}" for one in views.ceilings(results))
    yield views.baseline_state(device, results)
    if notes := views.notes(results):
        yield "Notes:"
        yield from _bullets(notes)


def _row(row: views.Row) -> tuple[str, ...]:
    radio, mode, *figures = cells.row(row)
    return radio, mode, views.rule_and_use(row.result.check, row.result.use), *figures
