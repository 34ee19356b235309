"""Shorten the terminal's list of failures. Other plugins and reports still get every one."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..reports.views import grouped, worst
from ..results import Result
from ..text.display import for_terminal, listed

#: Up to this many failures with one cause are each shown.
_UNFOLDED = 3
#: Of one radio's failures under one rule from one file, this many lines of it are shown.
_LINES = 5


def fold(reports: Sequence[Any], failed: Mapping[str, Result], show_all: bool) -> list[Any]:
    """The reports to print: of each cause the worst, saying what it stands for."""
    ours = [failed[report.nodeid] for report in reports if _is_ours(report, failed)]
    endings: dict[str, str | None] = dict.fromkeys((result.id for result in ours), "")
    for cause in () if show_all else _causes(ours):
        if len(cause) > _UNFOLDED:
            shown = worst(cause)
            rest = [result for result in cause if result is not shown]
            endings |= dict.fromkeys(result.id for result in rest)
            endings[shown.id] = _stands_for(rest)
    folded = []
    for report in reports:
        if not _is_ours(report, failed):
            folded.append(report)
        elif (ending := endings[failed[report.nodeid].id]) is not None:
            folded.append(_saying(report, for_terminal(report.longrepr + ending)))
    return folded


def _is_ours(report: Any, failed: Mapping[str, Result]) -> bool:
    return report.nodeid in failed and report.longrepr == failed[report.nodeid].message


def _family(result: Result) -> tuple[str | None, ...]:
    return result.file, result.radio, result.check, result.use, result.method, result.source["file"]


def _causes(failures: list[Result]) -> Iterator[list[Result]]:
    """Those set by one line. A table's lines count as one cause, but for the worst few."""
    for family in grouped(failures, _family).values():
        by_line = grouped(family, lambda result: result.place).values()
        causes = sorted(by_line, key=lambda cause: worst(cause).severity, reverse=True)
        yield from causes[: _LINES - 1]
        yield [result for cause in causes[_LINES - 1 :] for result in cause]


def _stands_for(rest: list[Result]) -> str:
    rest.sort(key=lambda one: (one.mode or "", one.frequency_mhz or 0))
    places = list(dict.fromkeys(result.place for result in rest))
    names = [result.name.partition("::")[2] for result in rest]
    return (
        f"\n\n{len(rest):,} more fail in the same way, by no more than this (-vv shows each):"
        f"\n  {listed(names, 2)}\n  set at {listed(places, 2)}"
    )


def _saying(report: Any, text: str) -> Any:
    report = copy.copy(report)
    report.longrepr = text
    return report
