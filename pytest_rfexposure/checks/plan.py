"""Work out every test of a declaration, in the order in which it is written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .. import limits
from ..baseline import lockfile
from ..baseline.changes import Change, compare
from ..baseline.snapshot import take
from ..declaration.device import read_device
from ..declaration.document import Document, too_many_tests
from ..declaration.effects import RECHECKS
from ..declaration.watch import read_watch
from ..declared import Declaration, DeviceSheet
from ..errors import DeclarationError, Fault, InputError, Location, RegistrationError
from ..model import Channel, Device, Use, Watch
from ..outcomes import Outcome
from ..readers.interface import FirmwareFiles
from ..registry import Registry
from ..rules.rule import GainNeeded
from ..text.display import printable
from ..text.files import relative_name
from ..verdict import obstacles
from . import exhibit_data
from .baseline import check_baseline
from .conducted import check_power_limit, check_reading
from .exposure import ExposureCheck
from .sum_terms import Member
from .sums import SumCheck

if TYPE_CHECKING:
    from ..watch.inventory import Inventory


class Plan(NamedTuple):
    declaration: Declaration
    devices: list[Device]


class Planner:
    """Reads each declaration once, and each firmware file once for all of them."""

    def __init__(
        self,
        root: Path,
        registry_for: Callable[[Path], Registry],
        approving: bool = False,
        for_exhibit: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self._progress = progress
        self._scans: dict[tuple[Watch, int], Inventory] = {}
        self.files = FirmwareFiles(root)
        self._root = root
        self._registry_for = registry_for
        self._approving = approving
        self._for_exhibit = for_exhibit
        self._plans: dict[Path, Plan] = {}

    def plan(self, path: Path) -> Plan:
        if path not in self._plans:
            lock_path, name = lockfile.path_for(path), partial(relative_name, root=self._root)
            declaration = Declaration(path, name(path), lock_path, name(lock_path))
            self._plans[path] = Plan(declaration, [])
            try:
                document = Document(path, self._root, self._registry_for(path), self.files)
                self._plans[path] = self._planned(document, declaration)
            except DeclarationError as error:
                declaration.faults = error.faults
            except RegistrationError as error:
                declaration.faults = (Fault(declaration.file, 1, str(error)),)
        return self._plans[path]

    def _planned(self, document: Document, declaration: Declaration) -> Plan:
        device, lock = read_device(document), None
        try:
            lock = lockfile.read(declaration.path, declaration.lock_name)
        except InputError as error:
            document.fault(error.location or Location(declaration.lock_name, 1), error.message)
        watch = read_watch(document, document.root.value.get("watch"))
        outcomes, sheet = _DeviceChecks(document, device).run(self._for_exhibit)
        approving = self._approving and not obstacles(outcomes)
        watched, by_watch = None, []
        if watch:
            watched, outcome = self._watch(document, watch, [device], declaration, lock, approving)
            by_watch.append(outcome)
        if lock or self._approving:
            product = take(device)
            if lock:
                changes = compare(lock.product, product, device, lock.format)
                if lock.watched and not watch:
                    changes.append(
                        Change(
                            "watch", "approved", "removed", RECHECKS, document.quote(document.root)
                        )
                    )
                outcomes.append(check_baseline(device, declaration.lock_name, changes, approving))
            if self._approving:
                declaration.lock_text = lockfile.render(declaration.path, product, lock, watched)
        outcomes += by_watch
        declaration.is_unwatched = not watch and bool(device.firmware_lines())
        _refuse_unsound_ids(document, outcomes)
        declaration.devices, declaration.outcomes = [sheet], outcomes
        declaration.has_baseline = lock is not None
        return Plan(declaration, [device])

    def _watch(
        self,
        document: Document,
        watch: Watch,
        devices: list[Device],
        declaration: Declaration,
        lock: lockfile.Lock | None,
        approving: bool,
    ) -> tuple[lockfile.Watched, Outcome]:
        from ..watch import inventory
        from .watch import WatchCheck

        def scan(edition: int) -> inventory.Inventory:
            key = watch._replace(location=Location("", 1), files=()), edition
            if key not in self._scans:
                self._scans[key] = found = inventory.take(
                    watch, self._root, edition, self._progress
                )
                self.files.paths.update(found.files[place.file] for place in found.places)
            return self._scans[key]

        try:
            check = WatchCheck(watch, devices, scan, declaration.lock_name)
            return check.watched, check.outcome(lock.watched if lock else None, approving)
        except InputError as error:
            raise DeclarationError([Fault(*watch.location, printable(f"watch: {error}"))]) from None


class _DeviceChecks:
    def __init__(self, document: Document, device: Device) -> None:
        self._document = document
        self._device = device
        #: By radio, rule and use, where a sum or the exhibit needs them.
        self._kept: dict[tuple[str, str, str | None], list[ExposureCheck]] = {}

    def run(self, for_exhibit: bool) -> tuple[list[Outcome], DeviceSheet]:
        """Raises `DeclarationError`."""
        document, device = self._document, self._device
        if (
            sum(len(use.rules) for one in device.channels() for use in one.uses)
            > limits.TESTS_PER_DEVICE
        ):
            document.fault(document.at(1), too_many_tests())
            document.faults.raise_any()
        keep = for_exhibit or bool(device.sums)
        outcomes = [one for channel in device.channels() for one in self._of_channel(channel, keep)]
        document.faults.raise_any()
        sheet = DeviceSheet(device.name, dict(device.identity), device.simultaneous.value)
        try:
            outcomes += self._sums()
            if for_exhibit:
                exhibit_data.add_to(sheet, [one for own in self._kept.values() for one in own])
        except Exception as error:  # an added rule can raise anything
            document.fault(document.at(1), _rule_fault("a rule could not judge the device", error))
            document.faults.raise_any()
        return outcomes, sheet

    def _of_channel(self, channel: Channel, keep: bool) -> Iterator[Outcome]:
        for use in channel.uses:
            for name in use.rules:
                yield from self._judged(
                    channel, name, partial(self._exposure, channel, use, name, keep)
                )
        if channel.measured:
            yield check_reading(self._device, channel, channel.measured)
        if limit := channel.transmitter.power_limit:
            yield check_power_limit(self._device, channel, limit)

    def _exposure(self, channel: Channel, use: Use, rule: str, keep: bool) -> Outcome:
        check = ExposureCheck(self._device, channel, use, self._document.registry.rule(rule))
        if keep:
            self._kept.setdefault((channel.radio, rule, use.name), []).append(check)
        return check.outcome()

    def _judged(self, channel: Channel, rule: str, judge: Callable[[], Outcome]) -> list[Outcome]:
        """The outcome, or nothing if the rule has a fault to report."""
        try:
            return [judge()]
        except GainNeeded:
            cause = (
                f'the rule {rule} needs the radiated power of "{channel.radio}", which has '
                "no gain. "
                'Add the antenna\'s peak gain, as in gain = "2 dBi"'
            )
        except Exception as error:  # an added rule can raise anything
            cause = _rule_fault(f'the rule {rule} could not judge "{channel.radio}"', error)
        self._document.fault(channel.transmitter.settings["power"].quotes[-1].location, cause)
        return []

    def _sums(self) -> Iterator[Outcome]:
        sums = self._device.sums
        wanted = {(radio, one.rule, one.use) for one in sums for radio in one.radios}
        members = {key: Member(self._kept[key]) for key in wanted}
        for one in sums:
            own = [members[radio, one.rule, one.use] for radio in one.radios]
            yield SumCheck(self._device, one, self._document.registry.rule(one.rule), own).outcome()


def _rule_fault(what: str, error: Exception) -> str:
    return (
        f"{what}: {type(error).__name__}: {error}. Mend the rule, whose `evaluate` returns "
        "`compare(...)` or `not_covered(...)`"
    )


def _refuse_unsound_ids(document: Document, outcomes: list[Outcome]) -> None:
    if len(outcomes) > limits.TESTS_PER_DEVICE:
        document.fault(document.at(1), too_many_tests())
    for test, count in Counter(one.id for one in outcomes).most_common(1):
        if count > 1:
            cause = f"two tests would both be called {test}. Rename a use or a radio"
            document.fault(document.at(1), cause)
    document.faults.raise_any()
