"""The terminal's table of headroom, as lines that fit its width."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..text.display import counted, listed
from ..text.groups import grouped
from ..verdict.outcomes import (
    APPROVED,
    ASSUMED_CHANNELS,
    ASSUMED_OF,
    Comparison,
    FiledOutcome,
    PrintedOutcome,
    UnreadableOutcome,
)
from ..verdict.terms import Terms
from ..verdict.verdict import Verdict
from . import approvals, brief, ceilings, figures, grouping, overview
from .grouping import Part
from .terminal_table import HEADER, MOST_LISTED, TONES, Grid, Line, first_few, wrapped

#: More declarations than this, or a family that takes more lines, get one row for each device.
_MOST_IN_FULL, _MOST_LINES = 5, 24
_FEW_NOTES = 3


def closing_lines(
    verdict: Verdict, style: str, width: int, written: Sequence[str], counts_notes: bool = False
) -> list[Line]:
    """The summary in a style of `--rf-summary`, the rest of the verdict, and what was written.

    With `counts_notes`, the brief style counts its notes unless they are few.
    """
    is_shown = style != "none" and verdict.tests
    lines = _summary(verdict, style, width, counts_notes) if is_shown else []
    lines += [line for text in verdict.warnings for line in wrapped(text, width, "yellow")]
    lines += [line for text in verdict.problems for line in wrapped(text, width, "red")]
    heading = [Line(" RF exposure ".center(width, "="))] if lines else []
    return [*heading, *lines, *map(Line, written)]


def _summary(verdict: Verdict, style: str, width: int, counts_notes: bool) -> list[Line]:
    parts = [part for part in grouping.parts(verdict, style == "all") if part.outcomes]
    if style == "brief":
        lines = [*_in_brief(parts, width, verdict.terms), *_of_the_lab(verdict, width)]
        if counts_notes and (count := len(_note_texts(parts))) > _FEW_NOTES:
            lines.append(Line(f"{count} notes say what is assumed or unchecked. -v shows them."))
        else:
            lines += _notes(parts, width, MOST_LISTED)
    else:
        lines = list(_by_rule(parts, style == "all", width, verdict.terms))
        lines += _of_the_lab(verdict, width)
        lines += [
            line for clause in grouping.clauses(verdict.outcomes) for line in wrapped(clause, width)
        ]
    if unverified := grouping.unverified(verdict.outcomes):
        lines += wrapped(
            "* rests on unverified figures, not yet compared with their source:", width, "yellow"
        )
        lines += [line for figure in unverified for line in wrapped(figure, width, "yellow", "  ")]
    if warning := grouping.partial_warning(verdict):
        lines += wrapped(warning, width, "yellow")
    tone = {"FAILED": "red", "passed": "green"}.get(grouping.in_a_word(verdict), "yellow")
    return [*lines, Line(grouping.tally(verdict), tone)]


def _of_the_lab(verdict: Verdict, width: int) -> Iterator[Line]:
    """How the run stands to the filings, and what it waives."""
    for state, kind in (
        (grouping.filing_state(verdict.outcomes), FiledOutcome),
        (grouping.printed_state(verdict.outcomes), PrintedOutcome),
    ):
        word = grouping.word_for(grouping.of_kind(verdict.outcomes, kind))
        yield from wrapped(state, width, TONES[word]) if state else ()
    waived = [f"Waived: {sentence}" for sentence in grouping.waivers(verdict.outcomes)]
    yield from first_few(waived, width, "yellow", "")


def _by_declaration(parts: Sequence[Part]) -> list[list[Part]]:
    return list(grouped(parts, lambda part: part.declaration.file).values())


def _in_brief(parts: Sequence[Part], width: int, terms: Terms) -> Iterator[Line]:
    """One table for the whole run."""
    yield from brief.table(parts, width, terms)
    yield from _unreadable(parts, width)
    if len(declarations := _by_declaration(parts)) == 1:
        yield from approvals.in_full(parts[0], width)
    else:
        yield from approvals.in_short(declarations, width)


def _by_rule(parts: Sequence[Part], each: bool, width: int, terms: Terms) -> Iterator[Line]:
    """A table for each declaration; or for many, a row for each device."""
    declarations = _by_declaration(parts)
    if len(declarations) > _MOST_IN_FULL and not each:
        yield from (*_overview(parts, width, terms), *approvals.in_short(declarations, width))
        yield from (*_notes(parts, width, 2), Line(""))
    else:
        for its_parts in declarations:
            yield from _declaration(its_parts, each, width, terms)


def _table(rows: Sequence[grouping.SummaryRow], width: int) -> Iterator[Line]:
    if not rows:
        return
    body = [figures.row(row)._asdict() for row in rows]
    grid = Grid(HEADER._asdict(), body, width)
    yield grid.header()
    # The default rule alone needs no heading.
    is_headed = not {grouping.section(row.outcome) for row in rows} <= {"fcc", grouping.DECLARED}
    heading = None
    for row, cells in zip(rows, body, strict=True):
        if is_headed and grouping.section(row.outcome) != heading:
            heading = grouping.section(row.outcome)
            yield from wrapped(f"[{heading}]", width, "cyan")
        yield from grid.row(cells)


def _declaration(parts: Sequence[Part], each: bool, width: int, terms: Terms) -> Iterator[Line]:
    first = parts[0]
    is_few = each or len(parts) <= _MOST_IN_FULL
    lines = [line for part in parts for line in _in_full(part, each, width)] if is_few else []
    if first.variants and not each and not 0 < len(lines) <= _MOST_LINES:
        variants = counted(sum(len(part.variants) for part in parts), "variant")
        title = f"{first.device.name} ({first.declaration.file}): {variants}"
        lines = [*wrapped(title, width, "bold"), *_overview(parts, width, terms)]
    yield from (*lines, *approvals.in_full(first, width))
    yield from _notes(parts, width, 3 if first.variants else MOST_LISTED)
    yield Line("")


def _in_full(part: Part, each: bool, width: int) -> Iterator[Line]:
    yield from wrapped(f"{part.title} ({part.declaration.file})", width, "bold")
    yield from _table(grouping.rows(part.outcomes, each), width)
    yield from _unreadable([part], width)
    yield from _ceilings(part, width)


def _ceilings(part: Part, width: int, most: int | None = None) -> Iterator[Line]:
    for heading, texts in ceilings.sections(part.outcomes).items() if part.is_whole else ():
        yield Line(heading)
        yield from first_few(texts, width, None, "  ", most or len(texts))


def _unreadable(parts: Sequence[Part], width: int) -> Iterator[Line]:
    failing = (part for part in parts if grouping.of_kind(part.outcomes, UnreadableOutcome))
    if names := [name for part in failing for name in part.variants]:
        yield from wrapped(f"FAIL, cannot be read: {listed(names)}", width, "red")


def _overview(parts: Sequence[Part], width: int, terms: Terms) -> Iterator[Line]:
    ranked = overview.ranked(parts)
    shown, rest = ranked[: overview.MOST_ROWS], ranked[overview.MOST_ROWS :]
    radios = {
        outcome.radio for part in shown for outcome in grouping.of_kind(part.outcomes, Comparison)
    }
    body = [overview.cells(part, len(radios) > 1)._asdict() for part in shown]
    grid = Grid(overview.OVERVIEW_HEADER._asdict(), body, width)
    yield from [grid.header()] if body else []
    yield from (line for cells in body for line in grid.row(cells))
    yield from overview.left_out(rest, width, terms)
    if any(len(part.devices) > 1 for part in shown):
        yield Line("A row is a device's worst check. +N counts variants with equal figures.")
    yield from _unreadable(parts, width)
    if shown and shown[0].is_whole:
        yield from wrapped(f"For {overview.label(shown[0])}, which has the least headroom:", width)
        yield from _ceilings(shown[0], width, 2)


def _notes(parts: Sequence[Part], width: int, most: int) -> Iterator[Line]:
    return first_few(_note_texts(parts), width, None, "", most)


def _note_texts(parts: Sequence[Part]) -> list[str]:
    """What a protocol supplied comes last, so that it crowds out no caveat."""
    said_elsewhere = {APPROVED, *(text for part in parts for text in part.declaration.warnings)}
    notes = [note for note in grouping.notes_once(parts) if note not in said_elsewhere]
    notes.sort(key=lambda note: note.startswith((ASSUMED_CHANNELS, ASSUMED_OF)))
    return [f"Note: {note}" for note in notes]
