"""Shorten the terminal's list of failures. Other plugins and reports still get every one."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ..results import Result
from ..text.display import encodable, listed

#: Up to this many failures with one cause are each shown.
_UNFOLDED = 3
#: Of one radio's failures under one rule from one file, this many lines of it are shown.
_LINES = 5

_Failure = tuple[Result, Any]


def fold(
    reports: Sequence[Any], failed: Mapping[str, Result], encoding: str, show_all: bool
) -> list[Any]:
    """The reports to print: of each cause the worst, saying what it stands for."""
    ours = [(failed[one.nodeid], one) for one in reports if _is_ours(one, failed)]
    texts = {id(report): report.longrepr for _, report in ours}
    hidden: set[int] = set()
    for family in () if show_all else _grouped(ours, _family):
        causes = sorted(_grouped(family, lambda one: one.place), key=_severity, reverse=True)
        if len(causes) > _LINES:
            causes[_LINES - 1 :] = [[one for cause in causes[_LINES - 1 :] for one in cause]]
        for cause in causes:
            if len(cause) > _UNFOLDED:
                worst = max(cause, key=lambda one: one[0].severity)
                rest = [one for one in cause if one is not worst]
                hidden.update(id(report) for _, report in rest)
                texts[id(worst[1])] += _stands_for([result for result, _ in rest])
    shown = [report for report in reports if id(report) not in hidden]
    return [
        _saying(one, encodable(texts[id(one)], encoding)) if id(one) in texts else one
        for one in shown
    ]


def _is_ours(report: Any, failed: Mapping[str, Result]) -> bool:
    return report.nodeid in failed and report.longrepr == failed[report.nodeid].message


def _family(result: Result) -> tuple[str | None, ...]:
    return result.file, result.radio, result.check, result.use, result.method, result.source["file"]


def _grouped(failures: Iterable[_Failure], key: Callable[[Result], object]) -> list[list[_Failure]]:
    groups: dict[object, list[_Failure]] = {}
    for failure in failures:
        groups.setdefault(key(failure[0]), []).append(failure)
    return list(groups.values())


def _severity(failures: list[_Failure]) -> tuple[bool, float, float]:
    return max(result.severity for result, _ in failures)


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
