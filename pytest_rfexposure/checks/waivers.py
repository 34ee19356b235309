"""Mark the failures that a waiver holds, and make the narrowest waivers for the others."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

from ..declaration.waivers import Excess, Waiver
from ..model import Quote
from ..text.display import listed, log_safe
from ..text.groups import grouped
from ..text.numbers import round_down
from ..verdict.outcomes import ApprovalOutcome, Outcome
from . import wording

_NOISE_DB = 1e-9


def excess_of(failure: Outcome) -> Excess | None:
    """How bad a failure is, rounded up to 0.01 dB. None if it cannot be waived."""
    if (db := failure.excess_db) is not None:
        return Excess(max(0.0, -round_down(-db, 2)))
    if (dbm := failure.uncovered_dbm) is not None:
        return Excess(-round_down(-dbm, 2), has_a_limit=False)
    return None


def apply(waivers: Sequence[Waiver], outcomes: Sequence[Outcome]) -> list[str]:
    """Mark each failure that a waiver holds. Gives a warning for each waiver that holds none."""
    failures = {
        outcome.name: outcome
        for outcome in outcomes
        if not outcome.passed and not isinstance(outcome, ApprovalOutcome)
    }
    today, warnings = datetime.date.today(), []
    objections: dict[str, list[str]] = {}
    for waiver in waivers:
        why_not = {
            name: _why_not(waiver, failures[name], today) for name in _matching(waiver, failures)
        }
        for name, why in why_not.items():
            if why:
                objections.setdefault(name, []).append(
                    f"The waiver at {waiver.quote.location} {why}."
                )
            elif not failures[name].waived:
                failures[name].waived = waiver.reason
        if all(why_not.values()):
            why = next(iter(why_not.values()), f"matches no failure with {listed(waiver.tests, 2)}")
            warnings.append(
                f"The waiver at {waiver.quote.location} waives nothing: it {why}. "
                "Remove or mend it."
            )
    for name, sentences in objections.items():
        if not (failure := failures[name]).waived:
            failure.message = f"{failure.message}\n{log_safe(wording.paragraph(sentences[-1]))}"
    return warnings


def _matching(waiver: Waiver, failures: dict[str, Outcome]) -> Iterator[str]:
    for pattern in waiver.tests:
        if re.search(r"[*?\[]", pattern):
            yield from (name for name in failures if fnmatchcase(name, pattern))
        elif pattern in failures:
            yield pattern


def _why_not(waiver: Waiver, failure: Outcome, today: datetime.date) -> str:
    """Why a waiver does not hold a failure that it matches; empty if it does."""
    excess, allowed = excess_of(failure), waiver.excess
    if excess is None:
        return f"cannot lift the check {failure.check}: only a rule, a sum or `printed` is waived"
    if waiver.until and today > waiver.until:
        return f"ran out on {waiver.until}"
    if excess.has_a_limit != allowed.has_a_limit or excess.level > allowed.level + _NOISE_DB:
        return f'allows "{allowed}", and the excess is now "{excess}"'
    return ""


def narrowest(outcomes: Sequence[Outcome], reason: str, quote: Quote) -> list[Waiver]:
    """Waivers for just what fails now, by just its excess. Like failures share one."""
    failures = (outcome for outcome in outcomes if not (outcome.passed or outcome.waived))
    alike = grouped(failures, lambda failure: (failure.check, excess_of(failure)))
    return [
        Waiver(tuple(failure.name for failure in its_failures), excess, reason, None, quote)
        for (_, excess), its_failures in alike.items()
        if excess
    ]
