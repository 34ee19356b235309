"""What collection found, in a form that an xdist worker can send to its controller."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..errors import Fault
from ..results import DeviceSheet


class Approval(NamedTuple):
    """The lock file that `--rf-update-baseline` would write for a declaration."""

    file: str
    lock_path: str
    text: str
    #: How many of its checks fail, the baseline aside.
    failing: int


class Manifest(NamedTuple):
    #: Of every declaration reached, sound or not.
    paths: list[str]
    #: Of the firmware files that they read.
    firmware: list[str]
    devices: list[DeviceSheet]
    errors: list[Fault]
    approvals: list[Approval]
    #: Devices that were not collected, and have bench readings.
    benched: list[DeviceSheet]

    @classmethod
    def empty(cls) -> Manifest:
        return cls([], [], [], [], [], [])

    def packed(self) -> list[list[Any]]:
        return [self.paths, self.firmware, *([tuple(one) for one in part] for part in self[2:])]

    def joined(self, packed: list[list[Any]]) -> Manifest:
        """With a worker's. All workers collect the same, but each runs its own bench tests."""
        paths, firmware, devices, errors, approvals, benched = packed
        sheets = {sheet.file: sheet for sheet in (*self.benched, *map(DeviceSheet._make, benched))}
        whole = self
        if len(paths) > len(self.paths):
            whole = Manifest(
                paths,
                firmware,
                list(map(DeviceSheet._make, devices)),
                list(map(Fault._make, errors)),
                list(map(Approval._make, approvals)),
                [],
            )
        return whole._replace(benched=list(sheets.values()))
