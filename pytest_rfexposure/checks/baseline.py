"""Hold a device to its approved baseline."""

from __future__ import annotations

from collections.abc import Sequence

from ..baseline.changes import Change
from ..model import Device
from ..results import Result
from ..text.display import counted, excerpt
from . import wording
from .base import Check

_MOST_SHOWN = 40
_APPROVED = "The changes were recorded as approved by --rf-update-baseline."


class BaselineCheck(Check):
    __slots__ = ("_changes", "_lock_name")

    def __init__(
        self, device: Device, lock_name: str, changes: Sequence[Change], approving: bool
    ) -> None:
        self.device = device
        self.parents = ()
        self.name = "baseline"
        self.location = (
            changes[0].location if changes else next(device.channels()).transmitter.source
        )
        self.passed = approving or not changes
        self._lock_name = lock_name
        self._changes = changes

    def result(self, brief: bool = False) -> Result:
        return self._result(
            "baseline",
            "baseline",
            [_APPROVED] if self.passed and self._changes else [],
            clause=self._lock_name,
            message=None if self.passed else self._message(),
            changes=[change.as_fields() for change in self._changes],
        )

    def _message(self) -> str:
        details = [line for change in self._changes[:_MOST_SHOWN] for line in _lines(change)]
        if rest := self._changes[_MOST_SHOWN:]:
            details.append(f"and {len(rest):,} more, which --rf-report lists in full")
        differences = counted(len(self._changes), "difference")
        return wording.message(
            f"Not what was approved: {differences} from {self._lock_name}",
            "",
            details,
            "To pass: undo the change. If it is meant, have it reviewed against the product's "
            f"certification, run pytest --rf-update-baseline, and commit {self._lock_name}.",
        )


def _lines(change: Change) -> list[str]:
    step = f" ({change.change_db:+.2f} dB)" if change.change_db else ""
    old, new = excerpt(change.old or "none", 200), excerpt(change.new or "none", 200)
    return [
        f"{change.where}:",
        f"  {change.setting}: {old} → {new}{step}, {change.effect}",
        *(f"  {line}" for line in wording.quoted([change.quote])),
    ]
