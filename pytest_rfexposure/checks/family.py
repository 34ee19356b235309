"""Check each variant of a declaration, so that one that cannot be read hides no other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .. import limits
from ..baseline.changes import Declared
from ..baseline.snapshot import Snapshot, take, take_filing
from ..declaration.device import read_device
from ..declaration.document import Document, too_many_tests
from ..declaration.filing import Filing
from ..declaration.variants import family_of, members
from ..declaration.waivers import Waiver
from ..errors import DeclarationError, Fault, Location
from ..model import Device, id_name
from ..text.display import listed
from ..text.tree import Node
from ..verdict.declared import DeviceSheet
from ..verdict.outcomes import Outcome, UnreadableOutcome
from . import wording
from .device import DeviceChecks
from .filings import Filings

_MOST_FAULTS = 20


class Family(NamedTuple):
    """A declaration's members and their tests. One that is no family is its own one member."""

    #: Those that could be read.
    devices: list[Device]
    sheets: list[DeviceSheet]
    outcomes: list[Outcome]
    filings: list[Filing]

    def snapshot(self, waivers: Sequence[Waiver]) -> Snapshot:
        """What an approval would record."""
        return Snapshot(
            {device.variant: take(device) for device in self.devices},
            {filing.path.name: take_filing(filing) for filing in self.filings},
            [waiver.locked() for waiver in waivers],
        )

    def declared(self, waivers: Sequence[Waiver]) -> Declared:
        """What a comparison with a lock file takes its lines from."""
        variants = {sheet.variant for sheet in self.sheets}
        return Declared(self.devices, variants, self.filings, waivers)


def check_family(
    document: Document,
    overrides: Sequence[tuple[str, Node]],
    filing_paths: Sequence[Path],
    for_exhibit: bool,
) -> Family:
    """Read and check each member. Raises if a filing has a fault, or no member can be read."""
    names = family_of(document, overrides)
    filings = Filings(document, filing_paths, names)
    devices, sheets, outcomes = list[Device](), list[DeviceSheet](), list[Outcome]()
    variants_of: dict[Fault, list[str]] = {}
    for member in members(document, overrides, names):
        device = None
        try:
            device = read_device(member)
            device, filed = filings.holding(device)
            of_member, sheet = DeviceChecks(member, device, filed).run(for_exhibit)
            devices.append(device)
        except DeclarationError as error:
            if (variant := member.variant) is None:
                raise
            for fault in error.faults:
                variants_of.setdefault(fault, []).append(variant)
            sheet = DeviceSheet(device.name if device else variant, {}, (), variant)
            of_member = [_unreadable(document.name, sheet.name, variant, error.faults)]
        sheets.append(sheet)
        outcomes += of_member
        if len(outcomes) > limits.TESTS_PER_DEVICE:
            raise DeclarationError([Fault(*document.at(1), too_many_tests())])
    if not devices:
        raise DeclarationError(
            fault._replace(message=f"in the variant {listed(names, 3)}: {fault.message}")
            if len(names) < len(sheets) or len(sheets) == 1
            else fault
            for fault, names in list(variants_of.items())[:_MOST_FAULTS]
        )
    if len(devices) == len(sheets):
        filings.refuse_the_idle(devices)
    outcomes += filings.of_printed_figures(devices)
    tests = Counter(outcome.variant for outcome in outcomes)
    for sheet in sheets:
        sheet.tests = tests[sheet.variant]
    return Family(devices, sheets, outcomes, filings.all)


def _unreadable(file: str, device: str, variant: str, faults: Sequence[Fault]) -> Outcome:
    return UnreadableOutcome(
        id=f"{file}::{id_name(variant)}::readable",
        file=file,
        device=device,
        variant=variant,
        check="readable",
        method="none",
        passed=False,
        notes=(),
        source=Location(faults[0].file, faults[0].line),
        clause="the declaration",
        message=wording.message(
            f"The variant {variant} cannot be read, so it was not checked",
            "",
            [line for fault in faults[:_MOST_FAULTS] for line in wording.detail(str(fault))],
            "To pass: mend that. If this build is never released, add it to the `exclude` of "
            "`variants`.",
        ),
    )
