"""Check each variant of a declaration, so that one that cannot be read hides no other."""

from __future__ import annotations

from collections.abc import Sequence

from .. import limits
from ..declaration.device import read_device
from ..declaration.document import Document, too_many_tests
from ..declaration.variants import members
from ..errors import DeclarationError, Fault, Location
from ..model import Device, id_name
from ..text.display import listed
from ..text.tree import Node
from ..verdict.declared import DeviceSheet
from ..verdict.outcomes import Outcome, UnreadableOutcome
from . import wording
from .device import DeviceChecks

_MOST_FAULTS = 20


def check_family(
    document: Document, overrides: Sequence[tuple[str, Node]], for_exhibit: bool
) -> tuple[list[Device], list[DeviceSheet], list[Outcome]]:
    """A declaration that is no family is its one member. Raises if no member can be read."""
    devices, sheets, outcomes = list[Device](), list[DeviceSheet](), list[Outcome]()
    variants_of: dict[Fault, list[str]] = {}
    for member in members(document, overrides):
        device = None
        try:
            device = read_device(member)
            of_member, sheet = DeviceChecks(member, device).run(for_exhibit)
            devices.append(device)
        except DeclarationError as error:
            if (variant := member.variant) is None:
                raise
            for fault in error.faults:
                variants_of.setdefault(fault, []).append(variant)
            sheet = DeviceSheet(device.name if device else variant, {}, (), variant, 1)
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
    return devices, sheets, outcomes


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
