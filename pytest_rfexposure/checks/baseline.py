"""Hold a device to its approved baseline."""

from __future__ import annotations

from collections.abc import Sequence

from ..baseline.changes import Change
from ..model import Device
from ..text.display import counted, excerpt, listed
from ..verdict.outcomes import APPROVED, BaselineOutcome
from ..verdict.terms import PYTEST_HINT
from . import wording
from .common_fields import named

_MOST_SHOWN = 40


def check_baseline(
    device: Device, changes: Sequence[Change], approval: wording.Approval
) -> BaselineOutcome:
    passed = approval.is_given or not changes
    return BaselineOutcome(
        **named(device._replace(variant=None), "baseline"),
        check="baseline",
        method="baseline",
        passed=passed,
        notes=(APPROVED,) if passed and changes else (),
        source=changes[0].quote.location if changes else next(device.channels()).transmitter.source,
        clause=approval.lock_name,
        message=None if passed else _message(changes, approval),
        changes=[change.as_fields() for change in changes],
    )


def _message(changes: Sequence[Change], approval: wording.Approval) -> str:
    details = [line for change in changes[:_MOST_SHOWN] for line in _lines(change)]
    if rest := changes[_MOST_SHOWN:]:
        details.append(f"and {len(rest):,} more, which the JSON report lists in full")
    for question in dict.fromkeys(asked for change in changes for asked in change.questions):
        settings = [change.setting for change in changes if question in change.questions]
        about = excerpt(listed(list(dict.fromkeys(settings)), 3), 200)
        details += ["", *wording.detail(f"For {question.authority} ({about}): {question.text}")]
    differences = counted(len(changes), "difference")
    headline = f"Not what was approved: {differences} from {approval.lock_name}"
    return wording.message(headline, "", details, approval.undo_or_approve) + PYTEST_HINT


def _lines(change: Change) -> list[str]:
    step = f" ({change.change_db:+.2f} dB)" if change.change_db else ""
    old, new = excerpt(change.old or "none", 200), excerpt(change.new or "none", 200)
    return [
        f"{change.where}:",
        f"  {change.setting}: {old} → {new}{step}, {change.effect}",
        *(f"  {line}" for line in wording.quoted([change.quote])),
    ]
