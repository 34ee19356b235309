"""The reports of `diff` and `replay`: one page of sentences and tables, in each format."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..errors import Location
from ..text.display import counted, excerpt, listed, plain, wrap
from ..verdict.history import Diff, RadioChange, Replay, SettingChange, Step, WatchedChange
from . import charts, markdown

#: The terminal shows so many rows of a table, and a report all of them.
_MOST_ROWS = 12
_MOST_REASONS = 3
_MOST_GAPS = 5


class Section(NamedTuple):
    """A table; or a list, if it has no header."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    #: Whether the terminal may leave out rows.
    is_brief: bool = False


class Page(NamedTuple):
    title: str
    #: The class of its banner: pass, partial or fail.
    tone: str
    lead: list[str]
    sections: list[Section]
    #: What the JSON report holds.
    fields: dict[str, Any]
    chart: charts.LineChart | None = None


def _dbm(level: float | None) -> str:
    return "an unknown power" if level is None else f"{plain(level, 2)} dBm"


def _db(change: float) -> str:
    return f"{'+' if change > 0 else ''}{plain(change, 2)} dB"


def _radio(change: RadioChange) -> str:
    old, new = _dbm(change.old_dbm), _dbm(change.new_dbm)
    if change.what == "changed":
        step = f" {_db(change.change_db)}" if change.change_db else ""
        return f"{change.radio}{step} ({old} → {new})"
    return f"{change.radio} is " + (f"new, at {new}" if change.what == "came" else "gone")


def _setting(change: SettingChange) -> str:
    step = f" ({_db(change.change_db)})" if change.change_db else ""
    old, new = (excerpt(text or "none", 100) for text in (change.old, change.new))
    return f"{change.setting}: {old} → {new}{step}, {change.effect}"


def _place(change: WatchedChange) -> str:
    old, new = change.old or "", change.new or ""
    if old.partition(" @ ")[0] != new.partition(" @ ")[0]:  # else only its conditions changed
        old, new = old.partition(" @ ")[0], new.partition(" @ ")[0]
    old, new = excerpt(old, 100), excerpt(new, 100)
    return f"{old} → {new}" if old and new else f"new: {new}" if new else f"gone: {old}"


def _line(source: Location) -> str:
    return str(source) if source.line else source.file


def _rises(step: Step) -> list[str]:
    """What surely sends more: whole radios, then the channels and modes of the others."""
    radios = [change for change in step.radios if change.sends_more]
    named = {change.radio for change in radios}
    return [_radio(change) for change in radios] + [
        f"{change.where} {change.setting} {_db(change.change_db)}"
        for change in step.settings
        if change.raises and change.change_db and named.isdisjoint(change.where.split())
    ]


def _nearer(step: Step) -> list[str]:
    """The settings that raise exposure, and have no figure in dB."""
    raising = (change for change in step.settings if change.raises and not change.change_db)
    return list(dict.fromkeys(change.setting for change in raising))


def _doubts(step: Step) -> int:
    """How many changes may raise the power, by an amount that is not known."""
    unknown = sum(one.what == "changed" and one.change_db is None for one in step.radios)
    return len(step.places) + sum(change.may_raise for change in step.settings) + unknown


def _of_the_filing(step: Step, has_gaps: bool) -> str:
    if not step.filings:
        return "It was held to no filing, so whether the lab tested this is not known."
    names = listed(step.filings, 3)
    if step.outside:
        return f"Outside the filing {names}: {listed(step.outside)}. Ask the lab."
    if undeclared := [one.radio for one in step.radios if one.sends_more and not one.is_declared]:
        return (
            f"Not shown to be inside the filing {names}: the declaration does not read the rise "
            f"of {listed(undeclared)}. Have it brought up to date, and compare again."
        )
    if has_gaps or _doubts(step) or not step.is_all_filed:
        return f"The declared powers are inside the filing {names}. The rest is not held to it."
    return f"Inside the filing {names}."


def _lead(found: Diff) -> Iterator[str]:
    step = found.step
    rises, doubts = _rises(step), _doubts(step)
    if rises:
        rest = f"; and {len(rises) - 4} more" if rises[4:] else ""
        yield f"Sends more: {'; '.join(rises[:4])}{rest}."
    if nearer := _nearer(step):
        yield f"Raises exposure: a change to {listed(nearer)}."
    if doubts:
        yield (
            f"May send more: {counted(doubts, 'change')} with no figure in dB. "
            "Ask a firmware engineer."
        )
    if found.gaps:
        yield "Not all could be read, so a change may be unseen."
    elif not (rises or nearer or doubts):
        yield "Nothing sends more." if step.has_changes else "Nothing changed for the radio."
    yield _of_the_filing(step, bool(found.gaps))


def _listing(title: str, texts: Sequence[str], is_brief: bool = False) -> Section:
    return Section(title, (), [[text] for text in texts], is_brief)


def _step_fields(step: Step) -> dict[str, Any]:
    return {
        "radios": [one._asdict() | {"change_db": one.change_db} for one in step.radios],
        "changes": [one._asdict() | {"source": one.source._asdict()} for one in step.settings],
        "places": [one._asdict() | {"source": one.source._asdict()} for one in step.places],
        "filings": step.filings,
        "outside_the_filing": step.outside,
    }


def of_diff(found: Diff) -> Page:
    """Its first lines say whether anything sends more, and whether that is inside the filing."""
    step = found.step

    def commit(source: Location) -> str:
        return excerpt(str(found.commits.get(source, "")), 80)

    radios = [
        (_radio(one), "as declared" if one.is_declared else "by a scan of the firmware")
        for one in step.radios
    ]
    settings = [
        (one.where, _setting(one), _line(one.source), commit(one.source))
        for one in sorted(step.settings, key=lambda one: one.change_db is None)
    ]
    places = [(_line(one.source), _place(one), commit(one.source)) for one in step.places]
    asked = list(dict.fromkeys(text for change in step.settings for text in change.filing))
    sections = [
        Section("Radios, at their highest power", ("Radio", "Read"), radios),
        Section("Changes", ("Where", "Change", "Line", "Commit"), settings, True),
        _listing("The usual class of filing", asked),
        Section("Other places that bear on the power", ("Line", "Change", "Commit"), places, True),
        _listing("Not read", found.gaps, True),
        _listing("Notes", found.notes),
    ]
    commits = [
        {"source": source._asdict(), **one._asdict()} for source, one in found.commits.items()
    ]
    fields = {"old": found.old, "new": found.new, **_step_fields(step), "commits": commits}
    is_in_doubt = found.gaps or _doubts(step)
    is_worse = step.outside or _rises(step) or _nearer(step)
    tone = "fail" if is_worse else "partial" if is_in_doubt else "pass"
    return Page(
        f"The radio from {found.old} to {found.new}",
        tone,
        list(_lead(found)),
        [section for section in sections if section.rows],
        fields | {"notes": found.notes, "gaps": found.gaps},
    )


def _reasons(step: Step) -> list[str]:
    reasons = [
        *(f"{one.where} {_setting(one)}, at {_line(one.source)}" for one in step.settings),
        *(_radio(one) for one in step.radios if not (one.is_declared and step.settings)),
        *(f"{_line(one.source)}: {_place(one)}" for one in step.places),
    ]
    rest = reasons[_MOST_REASONS:]
    return [*reasons[:_MOST_REASONS], *([f"and {len(rest):,} more"] if rest else [])]


def of_replay(found: Replay) -> Page:
    """The commits that would have needed an approval, each with its first reasons."""
    total = counted(len(found.commits), "commit")
    lead = [f"The gate would have stopped {len(found.stopped)} of {total}."]
    if unread := sum(bool(one.gaps) for one in found.commits):
        lead.append(
            f"In {counted(unread, 'commit')}, not all could be read. More may have stopped."
        )
    rows = [
        (f"{one.commit.date} {excerpt(str(one.commit), 80)}", "\n".join(_reasons(one.step)))
        for one in found.stopped
    ]
    sections = [
        Section("Commits that would have stopped", ("Commit", "Why"), rows),
        _listing("Not read", found.gaps[:_MOST_GAPS]),
    ]
    commits = [
        {
            **one.commit._asdict(),
            "stopped": one.step.has_changes,
            **_step_fields(one.step),
            "levels": {radio: level._asdict() for radio, level in one.levels.items()},
            "gaps": one.gaps,
        }
        for one in found.commits
    ]
    return Page(
        "The gate, replayed",
        "partial" if unread or rows else "pass",
        lead,
        [section for section in sections if section.rows],
        {"commits": commits},
        charts.over_commits(found.commits),
    )


def terminal_lines(page: Page, width: int) -> Iterator[str]:
    yield from (page.title, "")
    yield from (line for text in page.lead for line in wrap(text, width, "", "  "))
    for title, _, rows, is_brief in page.sections:
        yield from ("", f"{title}:")
        for first, *cells in rows[: _MOST_ROWS if is_brief else None]:
            yield from wrap(first, width, "  ", "  ")
            details = (text for cell in cells for text in cell.split("\n") if text)
            yield from (line for text in details for line in wrap(text, width, "    ", "  "))
        if is_brief and rows[_MOST_ROWS:]:
            yield f"  and {len(rows) - _MOST_ROWS:,} more, which --report lists"


def render(page: Page, format: str) -> str:
    """The page as `json`, `md` or `html`."""
    if format == "json":
        return json.dumps({"format": 1, "summary": page.lead, **page.fields}, indent=1) + "\n"
    if format == "html":
        from .exhibit import templates

        return templates().get_template("history.html").render(page=page)
    blocks = [f"## {markdown.escaped(page.title)}", *map(markdown.escaped, page.lead)]
    for title, header, rows, _ in page.sections:
        flat = [[cell.replace("\n", "; ") for cell in row] for row in rows]
        body = (
            [markdown.table(header, flat)] if header else markdown.bullets(row[0] for row in flat)
        )
        blocks += [f"### {title}", *body]
    return "\n\n".join(blocks) + "\n"
