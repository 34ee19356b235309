"""A draft whose sources are known to read."""

from __future__ import annotations

from ...declaration.device import read_device
from ...declaration.document import Document
from ...declaration.merging import extend
from ...declaration.variants import family_of, members
from ...errors import DeclarationError, Fault
from ...readers.interface import FirmwareFiles
from ...registry import Registry
from ..transmitters import Firmware
from .declaration import Answers, Draft, Line


def verified_draft(firmware: Firmware, answers: Answers, name: str) -> tuple[Draft, list[str]]:
    """A reader refuses what the model tolerates. Where one does, the chip's highest stands in."""
    draft = Draft(firmware, answers)
    lines = list(draft.lines(name))
    if any(line.radio for line in lines):
        filled = answers._replace(distance="1 m", gain="0 dBi", tolerance="0 dB")
        has_gaps = None in (answers.distance, answers.gain, answers.tolerance)
        whole = list(Draft(firmware, filled).lines(name)) if has_gaps else lines
        if unreadable := _unreadable_radios(firmware, whole):
            draft = Draft(firmware, answers, unreadable)
            lines = list(draft.lines(name))
    return draft, [line.text for line in lines]


def _unreadable_radios(firmware: Firmware, lines: list[Line]) -> set[str]:
    folder, text = firmware.folder, "\n".join(line.text for line in lines)
    document = Document(
        folder / "rf.toml", folder, Registry.built_in(folder), FirmwareFiles(folder), text
    )
    faults: list[Fault] = []
    try:
        overrides = extend(document)
        for member in members(document, overrides, family_of(document, overrides)):
            try:
                read_device(member)
                member.faults.raise_any()
            except DeclarationError as error:
                faults += error.faults
    except DeclarationError as error:
        faults += error.faults
    return {lines[fault.line - 1].radio for fault in faults if fault.file == "rf.toml"} - {""}
