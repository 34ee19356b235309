"""The one place where a run passes or fails, and where a device may be approved."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Literal, NamedTuple

from ..errors import Fault
from ..text.display import counted, for_count, listed
from .declared import Declaration
from .outcomes import ApprovalOutcome, Outcome, ReadingOutcome, per_variant
from .terms import PYTEST_TERMS, Terms

Purpose = Literal["test", "gate", "approve"]
Excuse = Literal["deselected", "skipped", "xfailed"]
_NONE_FOUND = "Run this where the *.rf.toml files are, or draft one with `rfexposure init`."


@dataclass
class Ran:
    """What became of the tests, by their ids."""

    #: Those that gave their outcome.
    ids: set[str] = field(default_factory=set)
    #: Those that were reported as failing; and those that failed and were tried again.
    failed: set[str] = field(default_factory=set)
    retried: set[str] = field(default_factory=set)
    #: RF tests that were kept from counting.
    excused: dict[str, Excuse] = field(default_factory=dict)
    readings: list[ReadingOutcome] = field(default_factory=list)
    #: The run was cut short, so that there may be declarations that it never reached.
    interrupted: bool = False

    @classmethod
    def whole(cls, declarations: Iterable[Declaration]) -> Ran:
        outcomes = [outcome for declaration in declarations for outcome in declaration.outcomes]
        return cls(
            {outcome.id for outcome in outcomes},
            {outcome.id for outcome in outcomes if outcome.counts_as_failure},
        )


class FoundFile(NamedTuple):
    """A file on disk that bears on the gate."""

    path: Path
    name: str
    #: Of a declaration. None for a lock file.
    lock_path: Path | None
    #: It is in a folder that pytest does not enter.
    is_barred: bool


class Found(NamedTuple):
    files: Sequence[FoundFile] = ()
    #: What would keep a declaration from being collected.
    hidden_by: str = "an option or hook"
    #: Why the search may have missed a declaration: what fails the gate, and what only warns.
    problems: Sequence[str] = ()
    warnings: Sequence[str] = ()
    #: The name of each filing that is for none of `files`.
    unclaimed_filings: Mapping[Path, str] = MappingProxyType({})


@dataclass
class Verdict:
    """How a run ends: its outcomes, its other reasons to fail, and what it approves."""

    declarations: list[Declaration]
    #: Of the tests that ran, in the declarations' order; then bench readings.
    outcomes: list[Outcome]
    #: How many of each declaration's tests ran.
    ran: Counter[str]
    interrupted: bool
    #: The ids of failing tests that do not fail the run: by a waiver, or by the host's own xfail.
    waived: set[str]
    terms: Terms
    #: Why the run fails, beyond outcomes and errors.
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    approved: list[Declaration] = field(default_factory=list)

    @cached_property
    def errors(self) -> list[Fault]:
        return [fault for declaration in self.declarations for fault in declaration.faults]

    @cached_property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if not outcome.passed]

    @property
    def unwaived_failures(self) -> list[Outcome]:
        """Those that no waiver of the declaration holds."""
        return [failure for failure in self.failures if not failure.waived]

    @property
    def failed(self) -> bool:
        counting = any(outcome.id not in self.waived for outcome in self.failures)
        return counting or bool(self.errors or self.problems)

    @property
    def tests(self) -> int:
        return sum(len(declaration.outcomes) for declaration in self.declarations)

    @property
    def partial(self) -> bool:
        whole = all(map(self.is_whole, self.declarations)) and bool(self.outcomes)
        return self.interrupted or bool(self.errors) or not whole

    def is_whole(self, declaration: Declaration) -> bool:
        return self.ran[declaration.file] >= len(declaration.outcomes)

    def by_variant(self) -> Iterator[tuple[str, Verdict]]:
        """Each variant as if it were all that ran, with its family's baseline and watch."""
        ran, planned = (
            per_variant(self.outcomes),
            per_variant(
                outcome for declaration in self.declarations for outcome in declaration.outcomes
            ),
        )
        for declaration in self.declarations:
            for device in (sheet for sheet in declaration.devices if sheet.variant):
                keys = (declaration.file, device.variant), (declaration.file, None)
                tests, outcomes = (
                    [outcome for key in keys for outcome in of.get(key, ())]
                    for of in (planned, ran)
                )
                of_variant = replace(declaration, devices=[device], outcomes=tests)
                count = Counter(outcome.file for outcome in outcomes if outcome.method != "bench")
                narrowed = replace(self, declarations=[of_variant], outcomes=outcomes, ran=count)
                yield str(device.variant), narrowed


def decide(
    declared: Sequence[Declaration],
    ran: Ran,
    found: Found,
    purpose: Purpose,
    terms: Terms = PYTEST_TERMS,
) -> Verdict:
    """Judge a run by the tests that ran, and by what the gate or an approval asks beyond them."""
    outcomes = [
        outcome
        for declaration in declared
        for outcome in declaration.outcomes
        if outcome.id in ran.ids
    ]
    count = Counter(outcome.file for outcome in outcomes)
    outcomes += sorted(ran.readings, key=lambda outcome: outcome.id)
    unreported = {
        outcome.id for outcome in outcomes if not outcome.passed and outcome.id not in ran.failed
    }
    waived = unreported - ran.retried
    verdict = Verdict(list(declared), outcomes, count, ran.interrupted, waived, terms)
    warnings = (
        text for declaration in declared if count[declaration.file] for text in declaration.warnings
    )
    verdict.warnings += dict.fromkeys(warnings)
    for test in sorted(unreported & ran.retried):
        verdict.problems.append(
            f"a reading in {test} was above the tune-up power. A rerun does not take it back."
        )
    if purpose == "gate":
        excused: dict[str, Excuse] = {**dict.fromkeys(verdict.waived, "xfailed"), **ran.excused}
        for failure in verdict.failures:
            if failure.waived and excused.get(failure.id) == "xfailed":
                del excused[failure.id]
        gaps = (*_unchecked(verdict, excused), *_overlooked(verdict, found), *found.problems)
        verdict.warnings += found.warnings
        verdict.problems += [f"{terms.gate}: {gap}" for gap in gaps]
    elif purpose == "approve":
        verdict.problems += [f"{terms.approval}: {why}" for why in list(_approve(verdict, found))]
    return verdict


def obstacles(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """The failures that stand in the way of an approval."""
    return [
        outcome
        for outcome in outcomes
        if outcome.counts_as_failure and not isinstance(outcome, ApprovalOutcome)
    ]


def _unchecked(verdict: Verdict, excused: dict[str, Excuse]) -> Iterator[str]:
    """Each reason why the gate cannot say that everything was checked."""
    if not verdict.declarations:
        yield f"no declaration was checked, as none was found. {_NONE_FOUND}"
    elif not verdict.ran and not verdict.errors:
        yield "no declaration was checked, as no RF test ran."
    for how in ("deselected", "skipped", "xfailed"):
        if ids := sorted(test for test, excuse in excused.items() if excuse == how):
            yield f"{counted(len(ids), 'RF test')} {how}: {listed(ids, 3)}. The gate needs all."
    with_excuse = {test.partition("::")[0] for test in excused}
    for declaration in verdict.declarations:
        if declaration.faults or not declaration.is_collected:
            continue
        if not verdict.is_whole(declaration) and declaration.file not in with_excuse:
            yield (
                f"only {verdict.ran[declaration.file]:,} of the {len(declaration.outcomes):,} "
                f"tests of {declaration.file} ran; "
                "the rest were deselected or never reached. Run them all."
            )
        if not declaration.has_baseline:
            yield f"{declaration.file} has no baseline. Approve it with `rfexposure approve`."
    if verdict.errors:
        yield f"a declaration could not be read, so its device was not checked. {_mend(verdict)}"


def _overlooked(verdict: Verdict, found: Found) -> Iterator[str]:
    """Each declaration that was not collected, and each lock file or filing that has none."""
    collected = [declaration for declaration in verdict.declarations if declaration.is_collected]
    seen = {_real(declaration.path) for declaration in collected}
    owned = {_real(declaration.lock_path) for declaration in collected}
    owned |= {_real(file.lock_path) for file in found.files if file.lock_path}
    barred = []
    for file in found.files:
        if _real(file.path) in (seen if file.lock_path else owned):
            continue
        if file.is_barred:
            barred += [file.name] if file.lock_path else []
        elif file.lock_path:
            yield f"{file.name} was not collected: {found.hidden_by} hid it. Include it."
        else:
            yield (
                f"{file.name} has lost its declaration. Restore that; or, if the device is "
                "retired, delete the lock file."
            )
    yield from _lost_filings(verdict, found)
    if barred:
        verdict.warnings.append(
            f"Not checked: {listed(barred)}. The search does not enter the folders that pytest's "
            "norecursedirs names. To check such a file, move it or name it on the command line."
        )


def _lost_filings(verdict: Verdict, found: Found) -> Iterator[str]:
    collected = (declaration for declaration in verdict.declarations if declaration.is_collected)
    filed = {_real(path) for declaration in collected for path in declaration.filing_paths}
    for path, name in found.unclaimed_filings.items():
        if _real(path) not in filed:
            yield (
                f"{name} has lost its declaration. A filing is named after the one beside it: "
                "band.filed.toml for band.rf.toml. Rename it; or, if the device is retired, "
                "delete it."
            )


def _real(path: Path) -> Path:
    """The path with its folder's links resolved. A linked file has a lock file of its own."""
    return Path(os.path.realpath(path.parent), path.name)


def _mend(verdict: Verdict) -> str:
    files = list(dict.fromkeys(error.file for error in verdict.errors))
    return f"Mend the {for_count(verdict.errors, 'error', 'errors')} in {listed(files, 3)} first."


def _why_nothing_is_approved(verdict: Verdict) -> str:
    if verdict.interrupted:
        return "the run was cut short."
    if verdict.errors:
        return f"a declaration could not be read. {_mend(verdict)}"
    if not verdict.declarations:
        return f"no declaration was found. {_NONE_FOUND}"
    return "no RF test ran."


def _or_waive(failing: Sequence[Outcome]) -> str:
    """The end of a refusal: how far a waiver would help."""
    waive = 'rfexposure approve --waive "REASON"'
    firm = [failure.check for failure in failing if not failure.can_be_waived]
    if not firm:
        return f"; or, to start with a failure that you know of, run {waive}."
    if len(firm) == len(failing):
        return "."
    checks = listed([*dict.fromkeys(firm)])
    return f". No waiver lifts {checks}. Once that is mended, {waive} can take the rest."


def _approve(verdict: Verdict, found: Found) -> Iterator[str]:
    """Lists in the verdict what may be approved, and yields why the rest may not."""
    sound = [
        declaration
        for declaration in verdict.declarations
        if declaration.is_collected and not declaration.faults
    ]
    chosen = [declaration for declaration in sound if verdict.ran[declaration.file]]
    if verdict.interrupted or not chosen:
        yield f"nothing was recorded, as {_why_nothing_is_approved(verdict)}"
        return
    if lost := list(_lost_filings(verdict, found)):  # its product would be approved with no ceiling
        yield from (f"nothing was recorded, as {why}" for why in lost)
        return
    if idle := [declaration.file for declaration in sound if not verdict.ran[declaration.file]]:
        verdict.warnings.append(f"Not approved, as none of its tests ran: {listed(idle)}.")
    sharing = Counter(declaration.lock_path for declaration in sound)
    for declaration in chosen:
        readings = (
            failure
            for failure in verdict.failures
            if failure.file == declaration.file and failure.method == "bench"
        )
        if failing := obstacles((*declaration.outcomes, *readings)):
            yield (
                f"refused {declaration.file}, which fails {counted(len(failing), 'check')} that an "
                f"approval cannot clear. Nothing was recorded. Mend that first{_or_waive(failing)}"
            )
        elif declaration.refusal:
            yield f"refused {declaration.file}, as {declaration.refusal}. Nothing was recorded."
        elif sharing[declaration.lock_path] > 1:
            yield (
                f"{declaration.file} would share {declaration.lock_name} with another "
                "declaration. Rename one."
            )
        else:
            verdict.approved.append(declaration)
