"""The Markdown report, for a pull request or a CI job's summary: bad news first."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from ..text.display import log_safe, printable
from ..verdict.outcomes import ApprovalOutcome, BaselineOutcome, Comparison, Outcome
from ..verdict.verdict import Verdict
from . import ceilings, figures, grouping

_MOST_SHOWN = 20
_MOST_CHANGES = 200
#: GitHub drops a step's summary of over 1 MiB whole.
_MOST_BYTES = 1_000_000
_CUT = (
    "**This report is cut to fit a CI job's summary: what passed is left out.** The JSON report "
    "is whole."
)
_HEADER = (
    "Radio", "Mode", "Rule", "Worst MHz", "dBm", "mm", "Method", "Value", "Limit", "Headroom",
    "Result",
)  # fmt: skip


def render(verdict: Verdict) -> str:
    """The report's text, cut to what a CI job's summary takes."""
    blocks = [f"## RF exposure: {grouping.in_a_word(verdict)}", f"{grouping.tally(verdict)}."]
    if warning := grouping.partial_warning(verdict):
        blocks.append(f"**{warning}**")
    blocks += bullets([*verdict.problems, *verdict.warnings][:_MOST_CHANGES])
    if errors := verdict.errors:
        hidden = errors[_MOST_CHANGES:]
        rest = [f"and {len(hidden):,} more"] if hidden else []
        blocks += ["### Errors", _fenced("\n".join([*map(str, errors[:_MOST_CHANGES]), *rest]))]
    parts = list(grouping.parts(verdict))
    blocks += _failures(parts)
    if waivers := grouping.waivers(verdict.outcomes):
        blocks += ["### Waived", *bullets(waivers[:_MOST_CHANGES])]
    blocks += _changes(verdict)
    ending = []
    if clauses := grouping.clauses(verdict.outcomes):
        ending += ["### Rules applied", *bullets(clauses)]
    if unverified := grouping.unverified(verdict.outcomes):
        ending += [r"\* rests on unverified figures, not yet compared with their source:"]
        ending += bullets(unverified)
    whole = "\n\n".join([*blocks, *chain.from_iterable(map(_device, parts)), *ending]) + "\n"
    if len(whole.encode("utf-8", "replace")) <= _MOST_BYTES:
        return whole
    failing = [line for part in parts for line in _device(part, failing_only=True)]
    heading, *rest = blocks
    return _cut([heading, _CUT, *rest, *failing, *ending])


def _cut(blocks: Iterable[str]) -> str:
    """Join as many blocks as fit. Only a table is cut within, between its rows."""
    kept, room = [], _MOST_BYTES
    for block in blocks:
        data = block.encode("utf-8", "replace")
        if len(data) > room:
            kept += [data[:room].rpartition(b"\n")[0].decode()] if block.startswith("|") else []
            return "\n\n".join([*kept, "**The rest is cut.**"]) + "\n"
        kept.append(block)
        room -= len(data) + 2
    return "\n\n".join(kept) + "\n"


def escaped(text: str) -> str:
    """Users' text, with nothing left that Markdown would act on."""
    inert = re.sub(
        r"[\\`*\[\]|~#$@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.",
        r"\\\g<0>",
        printable(text),
    )
    return html.escape(inert, quote=False)


def _fenced(text: str) -> str:
    fence = "`" * max(3, 1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}text\n{log_safe(text)}\n{fence}"


def bullets(texts: Iterable[str]) -> list[str]:
    # A bullet's text must not open a list of its own.
    items = (re.sub(r"^(\d*)([-+.)])", r"\1\\\2", escaped(text).strip()) for text in texts)
    return [joined] if (joined := "\n".join(f"- {item}" for item in items)) else []


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *([escaped(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _failures(parts: Sequence[grouping.Part]) -> Iterator[str]:
    shown: list[tuple[Outcome, int]] = []
    for part in parts:
        failures = [outcome for outcome in part.outcomes if outcome.counts_as_failure]
        shown += [(row.outcome, row.total) for row in grouping.rows(failures)]
        shown += [
            (outcome, 1)
            for outcome in failures
            if not isinstance(outcome, (Comparison, BaselineOutcome))
        ]
    shown = list(
        {id(outcome): (outcome, total) for outcome, total in shown}.values()
    )  # a family's watch
    if shown:
        yield "### Failures"
    for outcome, total in shown[:_MOST_SHOWN]:
        others = f", the worst of {total:,} in this mode" if total > 1 else ""
        yield f"**{escaped(outcome.device)}: {escaped(outcome.name)}**{others}"
        yield _fenced(outcome.message or "")
    if rest := shown[_MOST_SHOWN:]:
        yield f"The tables below have {len(rest):,} more."


def _changes(verdict: Verdict) -> Iterator[str]:
    rows = [
        (outcome.device, *figures.change(change))
        for outcome in grouping.of_kind(verdict.outcomes, ApprovalOutcome)
        for change in outcome.changes
    ]
    if rows:
        yield "### Changes from the baseline"
        yield table(("Device", *figures.CHANGE_HEADER), rows[:_MOST_CHANGES])
    if rest := rows[_MOST_CHANGES:]:
        yield f"The JSON report has {len(rest):,} more."
    yield from bullets(grouping.filings(verdict.outcomes))


def _device(part: grouping.Part, failing_only: bool = False) -> Iterator[str]:
    rows = [row for row in grouping.rows(part.outcomes) if row.failed or not failing_only]
    if rows or not failing_only:
        yield f"### {escaped(part.title)} ({escaped(part.declaration.file)})"
    if rows:
        yield table(_HEADER, map(_row, rows))
    if failing_only:
        return
    for heading, texts in ceilings.sections(part.outcomes).items() if part.is_whole else ():
        yield from (heading, *bullets(texts))
    yield grouping.baseline_state(part.declaration, part.outcomes)
    states = (
        grouping.filing_state(part.outcomes),
        grouping.printed_state(part.outcomes),
        grouping.watch_state(part.declaration, part.outcomes),
        grouping.cross_check_state(part.outcomes),
    )
    yield from map(escaped, filter(None, states))
    if notes := part.notes:
        yield "Notes:"
        yield from bullets(notes)


def _row(row: grouping.SummaryRow) -> tuple[str, ...]:
    radio, mode, *rest = figures.row(row)
    return radio, mode, grouping.rule_and_use(row.outcome.check, row.outcome.use), *rest
