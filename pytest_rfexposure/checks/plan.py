"""Make a device's checks, in the order of its declaration."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .. import limits
from ..baseline import lockfile
from ..baseline.changes import compare
from ..baseline.snapshot import take
from ..declaration.device import read_device
from ..declaration.document import Document, too_many_tests
from ..errors import Faults, InputError, Location
from ..model import Channel, Device
from ..readers.base import FirmwareFiles
from ..registry import Registry
from ..rules.base import GainNeeded
from ..text.files import relative_name
from .base import Check
from .baseline import BaselineCheck
from .conducted import MeasuredCheck, PowerLimitCheck
from .exposure import ExposureCheck
from .shares import Member
from .sums import SumCheck


class Plan(NamedTuple):
    device: Device
    checks: list[Check]
    has_baseline: bool


def plan(
    path: Path, root: Path, registry: Registry, files: FirmwareFiles, updating: bool = False
) -> Plan:
    """Raises `DeclarationError`. If `updating`, a sound device may differ from its baseline."""
    document = Document(path, root, registry, files)
    device, faults = read_device(document), document.faults
    checks = list(_channel_checks(device, registry, faults))
    lock_path = lockfile.path_for(path)
    lock_name, approved = relative_name(lock_path, root), None
    try:
        approved = lockfile.read(lock_path, lock_name)
    except InputError as error:
        faults.add(error.location or Location(lock_name, 1), error.message)
    faults.raise_any()

    checks += _sum_checks(device, registry, checks)
    if approved is not None:
        approving = updating and all(check.passed for check in checks)
        checks.append(
            BaselineCheck(device, lock_name, compare(approved, take(device), device), approving)
        )
    _refuse_unsound_ids(device, checks, faults)
    return Plan(device, checks, approved is not None)


def _channel_checks(device: Device, registry: Registry, faults: Faults) -> Iterator[Check]:
    count = 0
    for channel in device.channels():
        for use in channel.uses:
            if (count := count + len(use.rules)) > limits.TESTS_PER_DEVICE:
                faults.add(Location(device.file, 1), too_many_tests())
                faults.raise_any()
            for name in use.rules:
                try:
                    yield ExposureCheck(device, channel, use, registry.rule(name))
                except Exception as error:  # a plugin's rule can raise anything
                    power = channel.transmitter.settings["power"]
                    faults.add(power.quotes[-1].location, _rule_fault(channel, name, error))
        if channel.measured:
            yield MeasuredCheck(device, channel, channel.measured)
        if "power_limit" in channel.transmitter.settings:
            yield PowerLimitCheck(device, channel)


def _rule_fault(channel: Channel, rule: str, error: Exception) -> str:
    if isinstance(error, GainNeeded):
        return (
            f'the rule {rule} needs the radiated power of "{channel.radio}", which has no gain. '
            'Add the antenna\'s peak gain, as in gain = "2 dBi"'
        )
    return (
        f'the rule {rule} could not judge "{channel.radio}": {type(error).__name__}: {error}. '
        "Mend its `evaluate`, which returns `compare(...)` or `not_covered(...)`"
    )


def _sum_checks(device: Device, registry: Registry, checks: list[Check]) -> list[Check]:
    if not device.sums:
        return []
    own: dict[tuple[str, str, str | None], list[ExposureCheck]] = {}
    for check in checks:
        if isinstance(check, ExposureCheck):
            own.setdefault((check.channel.radio, check.rule.name, check.use.name), []).append(check)
    wanted = {(radio, one.rule, one.use) for one in device.sums for radio in one.radios}
    members = {key: Member(own[key]) for key in wanted}
    return [
        SumCheck(
            device,
            one,
            registry.rule(one.rule),
            [members[r, one.rule, one.use] for r in one.radios],
        )
        for one in device.sums
    ]


def _refuse_unsound_ids(device: Device, checks: list[Check], faults: Faults) -> None:
    if len(checks) > limits.TESTS_PER_DEVICE:
        faults.add(Location(device.file, 1), too_many_tests())
    seen = set()
    for check in checks:
        if (key := (check.parents, check.name)) in seen:
            cause = f"two tests would both be called {check.id}. Rename a use or a radio"
            faults.add(Location(device.file, 1), cause)
            break
        seen.add(key)
    faults.raise_any()
