"""Ways of arranging outcomes that the summary and the reports share."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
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
    FiledOutcome,
    Outcome,
    PrintedOutcome,
    WatchOutcome,
    per_variant,
)
from ..verdict.verdict import Verdict

_Kind = TypeVar("_Kind", bound=Outcome)
DECLARED = "declared power"


def of_kind(outcomes: Iterable[Outcome], kind: type[_Kind]) -> list[_Kind]:
    return [outcome for outcome in outcomes if isinstance(outcome, kind)]


def worst(outcomes: Iterable[_Kind]) -> _Kind:
    return max(outcomes, key=lambda outcome: outcome.rank)


def word_for(outcomes: Iterable[Outcome]) -> str:
    """The result of some tests together: "pass", "waived" or "FAIL"."""
    failures = [outcome for outcome in outcomes if not outcome.passed]
    if any(failure.counts_as_failure for failure in failures):
        return "FAIL"
    return "waived" if failures else "pass"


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
        return [sheet.variant for sheet in self.devices if sheet.variant]

    @property
    def title(self) -> str:
        return self.device.name + (f": {listed(self.variants, 3)}" if self.variants else "")


def parts(verdict: Verdict, each: bool = False) -> Iterator[Part]:
    """Each device with its outcomes. Variants with equal figures are one part, unless `each`."""
    ran = per_variant(verdict.outcomes)
    for declaration in verdict.declarations:
        shared = ran.get((declaration.file, None), [])
        shared_notes: list[tuple[str | None, str]] = [(None, note) for note in notes(shared)]
        if declaration.devices and declaration.devices[0].variant is None:
            is_whole = verdict.is_whole(declaration)
            yield Part(declaration, declaration.devices, shared, is_whole, shared_notes)
            continue
        members = [
            (sheet, ran.get((declaration.file, sheet.variant), [])) for sheet in declaration.devices
        ]
        members = [(sheet, outcomes) for sheet, outcomes in members if outcomes] or (
            members[:1] if shared else []
        )
        for alike in grouped(
            members, lambda member: id(member) if each else _figures(*member)
        ).values():
            first, outcomes = alike[0]
            is_whole = sum(outcome.method != "bench" for outcome in outcomes) >= first.tests
            its_notes = [
                (device.variant, note) for device, outcomes in alike for note in notes(outcomes)
            ]
            devices = [device for device, _ in alike]
            yield Part(
                declaration, devices, [*outcomes, *shared], is_whole, its_notes + shared_notes
            )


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
    "waived", "filing", "binds",
)  # fmt: skip


def _figures(device: DeviceSheet, outcomes: list[Outcome]) -> Hashable:
    each = (
        (outcome.name.partition("::")[2], *(getattr(outcome, name, None) for name in _FIGURES))
        for outcome in outcomes
    )
    return device.name, device.tests, *each


class SummaryRow(NamedTuple):
    """The worst of several outcomes, standing for them all."""

    outcome: Comparison
    total: int
    failed: int

    @classmethod
    def of(cls, outcomes: list[Comparison]) -> SummaryRow:
        shown = worst(outcomes)
        alike = (outcome for outcome in outcomes if bool(outcome.waived) == bool(shown.waived))
        return cls(shown, len(outcomes), sum(not outcome.passed for outcome in alike))

    @property
    def verdict(self) -> str:
        word = word_for([self.outcome])
        if self.total == 1:
            return word
        is_mixed = 0 < self.failed < self.total
        return f"{self.failed}/{self.total} {word}" if is_mixed else f"{self.total} {word}"


def mode_of(outcome: Comparison) -> str | None:
    return outcome.mode if isinstance(outcome, ChannelOutcome) else None


def _row_key(outcome: Comparison) -> Hashable:
    return outcome.radio, mode_of(outcome), outcome.check, outcome.use, outcome.method == "bench"


def rows(outcomes: Iterable[Outcome], each: bool = False) -> list[SummaryRow]:
    """A row per radio, mode, rule and use, or for each outcome; by rule and use, sums last."""
    tabled = of_kind(outcomes, Comparison)
    groups = ([outcome] for outcome in tabled) if each else grouped(tabled, _row_key).values()
    found = list(map(SummaryRow.of, groups))
    order = list(dict.fromkeys(section(row.outcome) for row in found))
    order.sort(key=lambda name: name == DECLARED)
    return sorted(found, key=lambda row: order.index(section(row.outcome)))


def section(outcome: Comparison) -> str:
    return (
        DECLARED
        if outcome.check in ("measured", "power-limit")
        else rule_and_use(outcome.check, outcome.use)
    )


def rule_and_use(check: str, use: str | None) -> str:
    return check if use is None else f"{check}, {use}"


def radio_and_mode(radio: str | None, mode: str | None) -> str:
    return " ".join(filter(None, (radio, mode)))


def changes(outcomes: Iterable[Outcome]) -> list[dict[str, Any]]:
    return [change for outcome in of_kind(outcomes, ApprovalOutcome) for change in outcome.changes]


def filings(outcomes: Iterable[Outcome]) -> list[str]:
    """The questions for the lab, each once, with the settings that raise it."""
    asked = grouped(changes(of_kind(outcomes, BaselineOutcome)), lambda change: change["filing"])
    return [
        f"{listed(list(dict.fromkeys(change['setting'] for change in raising)), 3)}: {question}"
        for question, raising in asked.items()
        if question
    ]


def waivers(outcomes: Iterable[Outcome]) -> list[str]:
    """A sentence for each reason, with the tests that it waives and their greatest excess."""
    sentences = []
    waived = (outcome for outcome in outcomes if outcome.waived)
    for reason, alike in grouped(waived, lambda outcome: outcome.waived).items():
        excesses = [outcome.excess_db for outcome in alike if outcome.excess_db is not None]
        up_to = "up to " if alike[1:] else ""
        over = f" (off by {up_to}{max(excesses):.2f} dB)" if excesses else ""
        sentences.append(f"{listed([outcome.name for outcome in alike], 2)}{over}: {reason}")
    return sentences


def filing_state(outcomes: Sequence[Outcome]) -> str:
    """A sentence on the filings; empty if no test of one ran."""
    filed = of_kind(outcomes, FiledOutcome)
    failures = [outcome for outcome in filed if not outcome.passed]
    ids = listed([*dict.fromkeys(outcome.filing for outcome in failures or filed)], 4)
    if failures:
        return f"Filing: FAIL, {counted(len(failures), 'channel')} outside {ids}"
    return f"Filing: pass, inside {ids}" if filed else ""


def printed_state(outcomes: Sequence[Outcome]) -> str:
    """A sentence on the reports' printed figures; empty if there is none."""
    printed = of_kind(outcomes, PrintedOutcome)
    reproduced = f"{sum(outcome.passed for outcome in printed):,} of {len(printed):,} reproduced"
    return f"Printed figures: {word_for(printed)}, {reproduced}" if printed else ""


def notes(outcomes: Iterable[Outcome]) -> list[str]:
    """Each once, the unverified figures aside."""
    return list(
        dict.fromkeys(note for outcome in outcomes if outcome.notes for note in outcome.other_notes)
    )


def clauses(outcomes: Iterable[Outcome]) -> list[str]:
    """Where each method that was applied is written."""
    applied = {
        (outcome.method, outcome.clause): None
        for outcome in of_kind(outcomes, Comparison)
        if outcome.document
    }
    return [f"{method}: {clause}" for method, clause in applied if method not in ("sum", "none")]


def unverified(outcomes: Iterable[Outcome]) -> list[str]:
    return list(
        dict.fromkeys(note for outcome in outcomes if outcome.notes for note in outcome.unverified)
    )


def baseline_state(declaration: Declaration, outcomes: Iterable[Outcome]) -> str:
    for found in of_kind(outcomes, BaselineOutcome):
        if not found.changes:
            return "Nothing differs from the approved baseline."
        differences = counted(len(found.changes), "difference")
        return f"{differences} from the baseline{', now approved' if found.passed else ''}."
    return "The baseline was not compared." if declaration.has_baseline else "There is no baseline."


def cross_check_state(outcomes: Iterable[Outcome]) -> str:
    """A sentence on the cross-check; empty if none ran."""
    for found in of_kind(outcomes, CrossCheckOutcome):
        if found.passed:
            return "Cross-check: pass; nothing was seen that contradicts the declaration"
        return f"Cross-check: FAIL, {counted(len(found.findings), 'finding')}"
    return ""


def watch_state(declaration: Declaration, outcomes: Iterable[Outcome]) -> str:
    """A sentence on the watch; empty if there is nothing to say."""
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
    devices = sum(len(declaration.devices) for declaration in verdict.declarations)
    failures = verdict.unwaived_failures
    failed = f"{len(failures):,} failed" if failures else "none failed"
    if excused := sum(outcome.id in verdict.waived for outcome in failures):
        failed += f" ({excused:,} waived, as by xfail)"
    if waived := len(verdict.failures) - len(failures):
        failed = f"{waived:,} waived, " + (failed if failures else "no other failed")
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
