"""Ways of arranging outcomes that the summary and the reports share."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from ..text.display import counted, listed
from ..text.groups import grouped
from ..verdict.declared import Declaration, DeviceSheet
from ..verdict.outcomes import (
    ApprovalOutcome,
    BaselineOutcome,
    ChannelOutcome,
    Comparison,
    CrossCheckOutcome,
    Outcome,
    WatchOutcome,
    per_variant,
)
from ..verdict.verdict import Verdict

_Kind = TypeVar("_Kind", bound=Outcome)
DECLARED = "declared power"


def of_kind(outcomes: Iterable[Outcome], kind: type[_Kind]) -> list[_Kind]:
    return [one for one in outcomes if isinstance(one, kind)]


def worst(outcomes: Iterable[_Kind]) -> _Kind:
    return max(outcomes, key=lambda one: one.severity)


class Part(NamedTuple):
    """A device, or variants with equal figures, with the outcomes of the tests that ran.

    The outcomes are those of the first variant, and the declaration's baseline and watch.
    """

    declaration: Declaration
    devices: list[DeviceSheet]
    outcomes: list[Outcome]
    is_whole: bool
    #: Each note of each of its variants, with that variant's name.
    variant_notes: list[tuple[str | None, str]]

    @property
    def notes(self) -> list[str]:
        return notes_once([self])

    @property
    def device(self) -> DeviceSheet:
        return self.devices[0]

    @property
    def variants(self) -> list[str]:
        return [one.variant for one in self.devices if one.variant]

    @property
    def title(self) -> str:
        return self.device.name + (f": {listed(self.variants, 3)}" if self.variants else "")


def parts(verdict: Verdict, each: bool = False) -> Iterator[Part]:
    """`each` keeps equal variants apart. A variant none of whose tests ran is left out."""
    ran = per_variant(verdict.outcomes)
    for declaration in verdict.declarations:
        shared = ran.get((declaration.file, None), [])
        shared_notes: list[tuple[str | None, str]] = [(None, note) for note in notes(shared)]
        if declaration.devices and declaration.devices[0].variant is None:
            is_whole = verdict.is_whole(declaration)
            yield Part(declaration, declaration.devices, shared, is_whole, shared_notes)
            continue
        members = [
            (one, ran.get((declaration.file, one.variant), [])) for one in declaration.devices
        ]
        members = [(one, own) for one, own in members if own] or (members[:1] if shared else [])
        for alike in grouped(members, lambda one: id(one) if each else _figures(*one)).values():
            first, own = alike[0]
            is_whole = sum(one.method != "bench" for one in own) >= first.tests
            its_notes = [(device.variant, note) for device, its in alike for note in notes(its)]
            devices = [device for device, _ in alike]
            yield Part(declaration, devices, [*own, *shared], is_whole, its_notes + shared_notes)


def notes_once(parts: Iterable[Part]) -> list[str]:
    """The notes. One that differs only in a variant's file or section stands once, with a count."""
    pairs = (pair for part in parts for pair in part.variant_notes)
    found = []
    for alike in grouped(pairs, lambda pair: _without_variant(*pair)).values():
        first, *others = dict.fromkeys(note for _, note in alike)
        more = f" The same holds for {counted(len(others), 'more variant')}." if others else ""
        found.append(first + more)
    return found


def _without_variant(variant: str | None, note: str) -> str:
    return re.sub(rf"(?<=[:/]){re.escape(variant)}(?=[]/.])", "*", note) if variant else note


_FIGURES = (
    "passed", "method", "value", "limit", "unrounded", "headroom_db", "margin_db", "power_dbm",
    "power_key", "gain_dbi", "duty", "eirp_mw", "distance_mm", "measured_dbm", "max_gain_dbi",
)  # fmt: skip


def _figures(device: DeviceSheet, outcomes: list[Outcome]) -> Hashable:
    each = (
        (one.name.partition("::")[2], *(getattr(one, name, None) for name in _FIGURES))
        for one in outcomes
    )
    return device.name, device.tests, *each


class Row(NamedTuple):
    """The worst of several outcomes, standing for them all."""

    outcome: Comparison
    total: int
    failed: int

    @classmethod
    def of(cls, outcomes: list[Comparison]) -> Row:
        return cls(worst(outcomes), len(outcomes), sum(not one.passed for one in outcomes))

    @property
    def verdict(self) -> str:
        word = "FAIL" if self.failed else "pass"
        if self.total == 1:
            return word
        is_mixed = 0 < self.failed < self.total
        return f"{self.failed}/{self.total} {word}" if is_mixed else f"{self.total} {word}"


def mode_of(one: Comparison) -> str | None:
    return one.mode if isinstance(one, ChannelOutcome) else None


def _row_key(one: Comparison) -> Hashable:
    return one.radio, mode_of(one), one.check, one.use, one.method == "bench"


def rows(outcomes: Iterable[Outcome], each: bool = False) -> list[Row]:
    """A row per radio, mode, rule and use, or for each outcome; by rule and use, sums last."""
    tabled = of_kind(outcomes, Comparison)
    groups = ([one] for one in tabled) if each else grouped(tabled, _row_key).values()
    found = list(map(Row.of, groups))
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


def filings(outcomes: Iterable[Outcome]) -> list[str]:
    """The questions for the lab, each once, with the settings that raise it."""
    asked = grouped(changes(of_kind(outcomes, BaselineOutcome)), lambda one: one["filing"])
    return [
        f"{listed(list(dict.fromkeys(one['setting'] for one in own)), 3)}: {question}"
        for question, own in asked.items()
    ]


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


def cross_check_state(outcomes: Iterable[Outcome]) -> str:
    """Empty if none ran."""
    for found in of_kind(outcomes, CrossCheckOutcome):
        if found.passed:
            return "Cross-check: pass; nothing was seen that contradicts the declaration"
        return f"Cross-check: FAIL, {counted(len(found.findings), 'finding')}"
    return ""


def watch_state(declaration: Declaration, outcomes: Iterable[Outcome]) -> str:
    """Empty if there is nothing to say."""
    for found in of_kind(outcomes, WatchOutcome):
        changed = f"{len(found.changes):,} changed" if found.changes else "not approved yet"
        if not found.passed:
            state = f"FAIL, {changed}"
        else:
            state = f"approving {changed}" if found.changes else "pass"
        return (
            f"Watch: {state}; {counted(found.places, 'place')} watched, {found.places_read:,} read "
            "by a source"
        )
    if declaration.is_unwatched:
        return "Only the lines that sources name are checked; [watch] checks the rest."
    return ""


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
