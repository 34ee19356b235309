"""Work out every test of a declaration, in the order in which it is written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .. import limits
from ..baseline import lockfile
from ..baseline.changes import Change, compare
from ..catalogue.tables import newest_edition, radios_edition
from ..declaration.document import Document, too_many_tests
from ..declaration.effects import RECHECKS
from ..declaration.merging import extend
from ..declaration.waivers import Waiver, read_waivers
from ..declaration.watch import read_watch
from ..discovery import filings_of
from ..errors import DeclarationError, Fault, InputError, Location, RegistrationError, nearest
from ..model import Device, Quote, Watch
from ..readers.interface import FirmwareFiles
from ..registry import Registry
from ..text.display import listed, printable
from ..text.files import relative_name
from ..verdict.declared import Declaration
from ..verdict.outcomes import Outcome
from ..verdict.verdict import obstacles
from . import waivers as waiving
from .baseline import check_baseline
from .family import check_family
from .filings import typed_under_a_filing
from .wording import Approval

if TYPE_CHECKING:
    from ..radios.transmitters import Firmware


class Plan(NamedTuple):
    """A declaration with the outcomes of its tests, and its devices."""

    declaration: Declaration
    #: One for each variant that could be read.
    devices: list[Device]

    def device(self, variant: str | None) -> Device:
        """One variant's device.

        Raises `DeclarationError`, or `InputError` if there is no such variant.
        """
        if self.declaration.faults:
            raise DeclarationError(self.declaration.faults)
        for device in (device for device in self.devices if device.variant == variant):
            return device
        names = [sheet.variant for sheet in self.declaration.devices if sheet.variant]
        if not names:
            raise InputError(f"{self.declaration.file} has no variants. Leave `variant` out")
        for outcome in (
            outcome
            for outcome in self.declaration.outcomes
            if variant and outcome.variant == variant
        ):
            raise InputError(str(outcome.message))
        hint = nearest(variant, names) if variant else ""
        raise InputError(f"give `variant` as one of {listed(names)}.{hint}")


class Planner:
    """Reads each declaration once, and each firmware file once for all of them."""

    def __init__(
        self,
        root: Path,
        registry_for: Callable[[Path], Registry],
        approving: bool = False,
        for_exhibit: bool = False,
        progress: Callable[[int, int], None] | None = None,
        waiver_reason: str | None = None,
        uses_the_store: bool = True,
    ) -> None:
        """With `waiver_reason`, an approval waives what it may, if nothing else is in its way."""
        self._waiver_reason = waiver_reason
        self._progress = progress
        self._uses_the_store = uses_the_store
        self._scans: dict[tuple[Watch, int], Firmware] = {}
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
                declaration.filing_paths = _filings_beside(declaration)
                document = Document(path, self._root, self._registry_for(path), self.files)
                self._plans[path] = self._planned(document, declaration)
            except DeclarationError as error:
                declaration.faults = error.faults
            except RegistrationError as error:
                declaration.faults = (Fault(declaration.file, 1, str(error)),)
        return self._plans[path]

    def release(self, keep_devices: bool) -> None:
        """Let go of what the outcomes do not need. What is asked for again is read again."""
        self.files.release()
        if not keep_devices:
            self._plans, self._scans = {}, {}

    def _planned(self, document: Document, declaration: Declaration) -> Plan:
        """Read a declaration and work out its tests: the rules, then the baseline and the watch."""
        overrides, lock = extend(document), _lock_of(document, declaration)
        if lock and not self._approving:
            document.edition = radios_edition(lock.edition)
        waivers, watch = read_waivers(document), read_watch(document, overrides)
        family = check_family(document, overrides, declaration.filing_paths, self._for_exhibit)
        devices, outcomes, declaration.devices = family.devices, family.outcomes, family.sheets
        declaration.warnings += waiving.apply(waivers, outcomes)
        if self._approving and not (watch and watch.cross_check):
            declaration.warnings += typed_under_a_filing(devices)
        watched, by_watch = None, list[Outcome]()
        if watch:
            watch = _as_known(watch, lock, [one.variant for one in family.sheets if one.variant])
            watched, by_watch = self._watch(document, watch, devices, declaration, lock, outcomes)
        approval = self._approval(declaration, [*outcomes, *by_watch])
        if self._waiver_reason and approval.is_given:
            waivers += _waive(document, declaration, outcomes, self._waiver_reason)
        if lock or self._approving:
            snapshot = family.snapshot(waivers)
            if lock:
                changes = compare(lock, snapshot, family.declared(waivers), document.registry)
                if lock.watched and not watch:
                    top = Quote(document.at(1), "")
                    changes.append(Change("watch", "approved", "removed", RECHECKS, top))
                outcomes.append(check_baseline(devices[0], changes, approval))
            if self._approving:
                edition = document.edition if any(map(_uses_the_catalogue, devices)) else None
                declaration.lock_text = lockfile.render(
                    declaration.path, snapshot, lock, watched, edition
                )
        outcomes += by_watch
        declaration.filings = {f.quote.location.file: dict(f.heading) for f in family.filings}
        declaration.is_unwatched = not watch and any(device.firmware_lines() for device in devices)
        _refuse_unsound_ids(document, outcomes)
        declaration.outcomes = outcomes
        declaration.has_baseline = lock is not None
        return Plan(declaration, devices)

    def _firmware(self, watch: Watch, edition: int) -> Firmware:
        """Declarations that watch the same files share one scan. Raises `InputError`."""
        from ..firmware.files.store import Stores
        from ..radios.survey import as_scanned, survey

        key = as_scanned(watch), edition
        if key not in self._scans:
            self._scans[key] = survey(watch, edition, Stores(self._uses_the_store), self._progress)
            found = self._scans[key].inventory
            self.files.paths.update(found.files[place.file] for place in found.places)
        return self._scans[key]

    def _watch(
        self,
        document: Document,
        watch: Watch,
        devices: list[Device],
        declaration: Declaration,
        lock: lockfile.Lock | None,
        of_rules: list[Outcome],
    ) -> tuple[lockfile.Watched, list[Outcome]]:
        """What to record, and the outcomes of the watch and the cross-check."""
        from .blind_spots import coverage_warnings, stale_output
        from .watch import WatchCheck

        try:
            firmware = self._firmware(watch, newest_edition())
            approved = lock.watched if lock else None
            check = WatchCheck(
                watch, devices, partial(self._firmware, watch), declaration.lock_name
            )
            crossed = self._cross_check(document, watch, devices, declaration)
            if self._approving:
                changed, files = check.changed_files(approved), firmware.inventory.files.values()
                declaration.refusal = stale_output(devices, changed, files, self._root)
            outcome = check.outcome(approved, self._approval(declaration, of_rules + crossed))
            declaration.warnings += check.warnings
            declaration.warnings += coverage_warnings(
                watch, devices, firmware.inventory, self._root, self._approving
            )
            return check.watched, [outcome, *crossed]
        except InputError as error:
            raise DeclarationError([Fault(*watch.location, printable(f"watch: {error}"))]) from None

    def _cross_check(
        self, document: Document, watch: Watch, devices: list[Device], declaration: Declaration
    ) -> list[Outcome]:
        """What is not asked for, or is newer than the lock file's edition, is only a warning."""
        if not watch.cross_check and not self._approving:
            return []
        from .cross_check import CrossCheck

        def by(edition: int) -> CrossCheck:
            variants = [sheet.variant for sheet in declaration.devices]
            return CrossCheck(document, watch, devices, self._firmware(watch, edition), variants)

        check = by(document.edition)
        if not watch.cross_check:
            declaration.warnings += check.warnings(
                f"Add cross_check = true to the [watch] of {document.name} to have such findings "
                "fail, with the text that mends each."
            )
            return []
        if document.edition != newest_edition():
            declaration.warnings += by(newest_edition()).warnings(
                f"{declaration.lock_name} is older than these findings, so they do not fail yet. "
                "Run rfexposure approve, which refuses them and shows the text that mends each.",
                check.sentences(),
            )
        return [check.outcome()]

    def _approval(self, declaration: Declaration, outcomes: list[Outcome]) -> Approval:
        in_the_way = obstacles(outcomes)
        if self._waiver_reason:
            in_the_way = [failure for failure in in_the_way if not failure.can_be_waived]
        is_blocked = bool(declaration.refusal or in_the_way)
        is_given = self._approving and not is_blocked
        return Approval(declaration.lock_name, is_given, is_blocked)


def _lock_of(document: Document, declaration: Declaration) -> lockfile.Lock | None:
    """A fault in it is recorded with the declaration's own."""
    try:
        return lockfile.read(declaration.path, declaration.lock_name)
    except InputError as error:
        document.fault(error.location or Location(declaration.lock_name, 1), error.message)
        return None


def _as_known(watch: Watch, lock: lockfile.Lock | None, variants: list[str]) -> Watch:
    """The watch with the files that were approved, and the variants whose builds it reads."""
    if lock and lock.watched:
        files = (where.partition(": ")[0] for where, texts in lock.watched.places.items() if texts)
        watch = watch._replace(approved_files=frozenset(files))
    return watch._replace(variants=tuple(variants)) if watch.build else watch


def _uses_the_catalogue(device: Device) -> bool:
    return any(one.transmitter.protocol or one.transmitter.basis.chips for one in device.channels())


def _filings_beside(declaration: Declaration) -> list[Path]:
    try:
        return filings_of(declaration.path)
    except OSError as error:
        if not declaration.path.parent.is_dir():
            return []  # the declaration's own fault says that
        cause = f"its folder cannot be listed, so a filing may be unseen: {error.strerror}"
        raise DeclarationError([Fault(declaration.file, 1, f"{cause}. Check its rights")]) from None


def _waive(
    document: Document, declaration: Declaration, outcomes: list[Outcome], reason: str
) -> list[Waiver]:
    """Waive what fails, and keep the declaration's new text for the approval to write."""
    from ..declaration.waivers import with_waivers

    if added := waiving.narrowest(outcomes, reason, Quote(document.at(1), "")):
        try:
            declaration.new_bytes = with_waivers(document.path, document.name, added)
        except InputError as error:
            raise DeclarationError([Fault(*document.at(1), error.message)]) from None
        waiving.apply(added, outcomes)
    return added


def _refuse_unsound_ids(document: Document, outcomes: list[Outcome]) -> None:
    if len(outcomes) > limits.TESTS_PER_DEVICE:
        document.fault(document.at(1), too_many_tests())
    for test, count in Counter(outcome.id for outcome in outcomes).most_common(1):
        if count > 1:
            cause = f"two tests would both be called {test}. Rename a use or a radio"
            document.fault(document.at(1), cause)
    document.faults.raise_any()
