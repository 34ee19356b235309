"""Ways of arranging results that the summary and the reports share."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from ..results import DeviceSheet, Result, Run
from ..text.display import counted

_Key = TypeVar("_Key", bound=Hashable)


def grouped(results: Iterable[Result], key: Callable[[Result], _Key]) -> dict[_Key, list[Result]]:
    groups: dict[_Key, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups


def worst(results: Iterable[Result]) -> Result:
    return max(results, key=lambda result: result.severity)


class Row(NamedTuple):
    """The worst of several results, standing for them all."""

    result: Result
    total: int
    failed: int

    @property
    def verdict(self) -> str:
        word = "FAIL" if self.failed else "pass"
        if self.total == 1:
            return word
        return (
            f"{self.failed}/{self.total} {word}"
            if 0 < self.failed < self.total
            else f"{self.total} {word}"
        )


def _row_key(result: Result) -> Hashable:
    return result.radio, result.mode, result.check, result.use, result.method == "bench"


def rows(results: Iterable[Result], each: bool = False) -> list[Row]:
    """A row per radio, mode, rule and use, or for each result; by rule and use, sums last."""
    tabled = [result for result in results if result.check != "baseline"]
    groups = ([one] for one in tabled) if each else grouped(tabled, _row_key).values()
    found = [Row(worst(own), len(own), sum(not one.passed for one in own)) for own in groups]
    order = list(dict.fromkeys(section(row.result) for row in found))
    order.sort(key=lambda name: name == DECLARED)
    return sorted(found, key=lambda row: order.index(section(row.result)))


DECLARED = "declared power"


def section(result: Result) -> str:
    if result.check in ("measured", "power-limit"):
        return DECLARED
    return rule_and_use(result.check, result.use)


def rule_and_use(check: str, use: str | None) -> str:
    return check if use is None else f"{check}, {use}"


def radio_and_mode(radio: str | None, mode: str | None) -> str:
    return " ".join(filter(None, (radio, mode)))


class Ceiling(NamedTuple):
    """The highest power that a mode may have on all of its channels, and what sets it."""

    name: str
    #: The result that sets it.
    result: Result
    #: A sum that allows less while the other radios stay as they are, and how much.
    sum: Result | None
    sum_dbm: float | None

    @property
    def text(self) -> str:
        result = self.result
        by = rule_and_use(result.check, result.use)
        if result.advised_power_dbm is None:
            return f"no limit under {by}" if result.passed else f"no power meets {by}"
        eirp = "" if result.power_key == "tune_up" else " EIRP"
        margin = " with its margin" if result.margin_db else ""
        text = f"{result.advised_power_dbm:.2f} dBm{eirp}, set by {by}{margin}"
        if self.sum:
            most = "none" if self.sum_dbm is None else f"{self.sum_dbm:.2f} dBm"
            by = rule_and_use(self.sum.check, self.sum.use)
            text += f"; {most} in the sum {self.sum.radio} ({by})"
        return text


def _or_lowest(dbm: float | None) -> float:
    return -math.inf if dbm is None else dbm


def _allowed_dbm(result: Result) -> float:
    unlimited = result.advised_power_dbm is None and result.passed
    return math.inf if unlimited else _or_lowest(result.advised_power_dbm)


def ceilings(results: Sequence[Result]) -> list[Ceiling]:
    """For one device, all of whose tests ran."""
    in_sums: dict[tuple[str | None, str | None], list[tuple[float | None, Result]]] = {}
    for result in results:
        for member in result.members or ():
            for mode in member["modes"]:
                own = in_sums.setdefault((member["radio"], mode["mode"]), [])
                own.append((mode["max_power_dbm"], result))
    limiting = (result for result in results if result.is_exposure or result.check == "power-limit")
    found = []
    for key, group in grouped(limiting, lambda result: (result.radio, result.mode)).items():
        tightest = min(group, key=_allowed_dbm)
        lower = [one for one in in_sums.get(key, ()) if _or_lowest(one[0]) < _allowed_dbm(tightest)]
        sum_dbm, in_sum = min(lower, key=lambda one: _or_lowest(one[0]), default=(None, None))
        found.append(Ceiling(radio_and_mode(*key), tightest, in_sum, sum_dbm))
    return found


def changes(results: Iterable[Result]) -> list[dict[str, Any]]:
    return [change for result in results for change in result.changes or ()]


def notes(results: Iterable[Result]) -> list[str]:
    """Each once, the unverified figures aside."""
    return list(dict.fromkeys(note for one in results if one.notes for note in one.other_notes))


def clauses(results: Iterable[Result]) -> list[str]:
    """Where each method that was applied is written."""
    applied = {(one.method, one.clause): None for one in results if one.document}
    return [f"{method}: {clause}" for method, clause in applied if method not in ("sum", "none")]


def unverified(results: Iterable[Result]) -> list[str]:
    return list(dict.fromkeys(note for one in results if one.notes for note in one.unverified))


def baseline_state(device: DeviceSheet, results: Iterable[Result]) -> str:
    found = next((result for result in results if result.check == "baseline"), None)
    if found is None:
        return "The baseline was not compared." if device.has_baseline else "There is no baseline."
    if not found.changes:
        return "Nothing differs from the approved baseline."
    differences = counted(len(found.changes), "difference")
    return f"{differences} from the baseline{', now approved' if found.passed else ''}."


def outcome(run: Run) -> str:
    return "FAILED" if run.failed else "partial" if run.partial else "passed"


def tally(run: Run) -> str:
    failed = f"{len(run.failures):,} failed" if run.failures else "none failed"
    return f"{counted(len(run.devices), 'device')}, {counted(len(run.results), 'check')}, {failed}"


def partial_warning(run: Run) -> str | None:
    if not run.partial:
        return None
    causes = []
    if not run.devices:
        causes.append("no declaration was checked")
    elif (ran := sum(run.ran.values())) < run.tests:
        causes.append(f"{ran:,} of {counted(run.tests, 'RF test')} ran")
    if files := {error.file for error in run.errors}:
        causes.append(f"{counted(len(files), 'file')} could not be read")
    return f"Partial run: {'; '.join(causes) or 'it was cut short'}."
