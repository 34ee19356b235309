"""Ways of arranging outcomes that the summary and the reports share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from ..declared import Declaration, DeviceSheet
from ..outcomes import (
    ApprovalOutcome,
    BaselineOutcome,
    ChannelOutcome,
    Comparison,
    Outcome,
    WatchOutcome,
)
from ..text.display import counted
from ..verdict import Verdict

_Key = TypeVar("_Key", bound=Hashable)
_Item = TypeVar("_Item")
_Kind = TypeVar("_Kind", bound=Outcome)
DECLARED = "declared power"


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups: dict[_Key, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def of_kind(outcomes: Iterable[Outcome], kind: type[_Kind]) -> list[_Kind]:
    return [one for one in outcomes if isinstance(one, kind)]


def worst(outcomes: Iterable[_Kind]) -> _Kind:
    return max(outcomes, key=lambda one: one.severity)


class Part(NamedTuple):
    """A device, with the outcomes of its tests that ran."""

    declaration: Declaration
    device: DeviceSheet
    outcomes: list[Outcome]
    is_whole: bool


def parts(verdict: Verdict) -> Iterator[Part]:
    by_file = grouped(verdict.outcomes, lambda one: one.file)
    for one in verdict.declarations:
        for device in one.devices:
            yield Part(one, device, by_file.get(one.file, []), verdict.is_whole(one))


class Row(NamedTuple):
    """The worst of several outcomes, standing for them all."""

    outcome: Comparison
    total: int
    failed: int

    @property
    def verdict(self) -> str:
        word = "FAIL" if self.failed else "pass"
        if self.total == 1:
            return word
        return f"{self.failed}/" * (0 < self.failed < self.total) + f"{self.total} {word}"


def mode_of(one: Comparison) -> str | None:
    return one.mode if isinstance(one, ChannelOutcome) else None


def _row_key(one: Comparison) -> Hashable:
    return one.radio, mode_of(one), one.check, one.use, one.method == "bench"


def rows(outcomes: Iterable[Outcome], each: bool = False) -> list[Row]:
    """A row per radio, mode, rule and use, or for each outcome; by rule and use, sums last."""
    tabled = of_kind(outcomes, Comparison)
    groups = ([one] for one in tabled) if each else grouped(tabled, _row_key).values()
    found = [Row(worst(own), len(own), sum(not one.passed for one in own)) for own in groups]
    order = list(dict.fromkeys(section(row.outcome) for row in found))
    order.sort(key=lambda name: name == DECLARED)
    return sorted(found, key=lambda row: order.index(section(row.outcome)))


def section(one: Comparison) -> str:
    return (
        DECLARED if one.check in ("measured", "power-limit") else rule_and_use(one.check, one.use)
    )


def rule_and_use(check: str, use: str | None) -> str:
    return check if use is None else f"{check}, {use}"


def radio_and_mode(radio: str | None, mode: str | None) -> str:
    return " ".join(filter(None, (radio, mode)))


def changes(outcomes: Iterable[Outcome]) -> list[dict[str, Any]]:
    return [change for one in of_kind(outcomes, ApprovalOutcome) for change in one.changes]


def notes(outcomes: Iterable[Outcome]) -> list[str]:
    """Each once, the unverified figures aside."""
    return list(dict.fromkeys(note for one in outcomes if one.notes for note in one.other_notes))


def clauses(outcomes: Iterable[Outcome]) -> list[str]:
    """Where each method that was applied is written."""
    applied = {
        (one.method, one.clause): None for one in of_kind(outcomes, Comparison) if one.document
    }
    return [f"{method}: {clause}" for method, clause in applied if method not in ("sum", "none")]


def unverified(outcomes: Iterable[Outcome]) -> list[str]:
    return list(dict.fromkeys(note for one in outcomes if one.notes for note in one.unverified))


def baseline_state(declaration: Declaration, outcomes: Iterable[Outcome]) -> str:
    for found in of_kind(outcomes, BaselineOutcome):
        if not found.changes:
            return "Nothing differs from the approved baseline."
        differences = counted(len(found.changes), "difference")
        return f"{differences} from the baseline{', now approved' if found.passed else ''}."
    return "The baseline was not compared." if declaration.has_baseline else "There is no baseline."


def watch_state(declaration: Declaration, outcomes: Iterable[Outcome]) -> str:
    """Empty if there is nothing to say."""
    for found in of_kind(outcomes, WatchOutcome):
        changed = f"{len(found.changes):,} changed" if found.changes else "not approved yet"
        state = (
            f"FAIL, {changed}"
            if not found.passed
            else f"approving {changed}"
            if found.changes
            else "pass"
        )
        return (
            f"Watch: {state}; {counted(found.places, 'place')} watched, {found.places_read:,} read "
            "by a source"
        )
    return (
        "Only the lines that sources name are checked; [watch] checks the rest."
        * declaration.is_unwatched
    )


def in_a_word(verdict: Verdict) -> str:
    if verdict.failed:
        return "FAILED"
    return "waived" if verdict.waived else "partial" if verdict.partial else "passed"


def tally(verdict: Verdict) -> str:
    devices = sum(len(one.devices) for one in verdict.declarations)
    failed = f"{len(verdict.failures):,} failed" if verdict.failures else "none failed"
    if waived := sum(one.id in verdict.waived for one in verdict.failures):
        failed += f" ({waived:,} waived, as by xfail)"
    return f"{counted(devices, 'device')}, {counted(len(verdict.outcomes), 'check')}, {failed}"


def partial_warning(verdict: Verdict) -> str | None:
    if not verdict.partial:
        return None
    causes = []
    if not verdict.tests:
        causes.append("no declaration was checked")
    elif (ran := sum(verdict.ran.values())) < verdict.tests:
        causes.append(f"{ran:,} of {counted(verdict.tests, 'RF test')} ran")
    if files := {error.file for error in verdict.errors}:
        causes.append(f"{counted(len(files), 'file')} could not be read")
    return f"Partial run: {'; '.join(causes) or 'it was cut short'}."
