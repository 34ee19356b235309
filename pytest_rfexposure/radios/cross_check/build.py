"""All that contradicts one declared device in one build of the firmware."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ...catalogue.chips import Chip
from ...model import Channel
from ...text.display import plain
from ..found import FoundRadio
from .finding import Finding
from .pairing import declared_chips, declares_by_name
from .powers import Compared, Edition2PowerCheck, PowerCheck
from .tuning import tuning_findings


class BuildCheck:
    """Holds one device to the radios of one build."""

    def __init__(self, compared: Compared) -> None:
        self._compared, self._build, self._firmware = compared, compared.build, compared.firmware
        self._is_strict = "calls-only-raise" in self._firmware.rules
        self._powers = (PowerCheck if self._is_strict else Edition2PowerCheck)(compared)
        #: What is taken on trust.
        self.notes = self._powers.notes

    def findings(self, unused: Sequence[str]) -> list[Finding]:
        pairs = self._compared.channels.items()
        in_use = {radio: channels for radio, channels in pairs if self._is_used(radio, unused)}
        found = [
            one for radio, channels in in_use.items() for one in self._of_radio(radio, channels)
        ]
        if "tuning" in self._firmware.rules:
            found += tuning_findings(in_use, self._build, self._firmware.bands)
        return [finding._replace(variant=self._compared.device.variant) for finding in found]

    def _is_used(self, radio: FoundRadio, unused: Sequence[str]) -> bool:
        """`unused` does not switch the check off for a protocol that is declared."""
        is_listed = radio.link in unused or (
            bool(radio.chips) and all(chip.name in unused for chip in radio.chips)
        )
        channels, links = self._compared.channels[radio], self._firmware.links
        return not is_listed or any(declares_by_name(one, radio.link, links) for one in channels)

    def _of_radio(self, radio: FoundRadio, channels: Sequence[Channel]) -> Iterator[Finding]:
        is_started_itself = any(start.rule.link == radio.link for start in radio.shown_by)
        is_named = any(evidence and not chip.parts for chip, evidence in radio.chips.items())
        is_a_guess = self._firmware.links.about(radio.link).beside and not (
            is_named or is_started_itself
        )
        if channels:
            yield from self._powers.findings(radio)
        elif radio.starts and not is_a_guess:
            text = f"starts {radio.link}, and no radio declares that"
            yield Finding("undeclared", radio.starts[0], text, radio, self._build)
        for channel in {one.transmitter.source: one for one in channels}.values():
            yield from self._chips(radio, channel)

    def _chips(self, radio: FoundRadio, channel: Channel) -> Iterator[Finding]:
        """Find each chip or amplifier of the build that is stronger than the declared one."""
        basis, declared = channel.transmitter.basis, declared_chips(channel, self._firmware.edition)
        rests_on_a_chip = basis.kind in ("chip-maximum", "sdk-default")
        declared_dbm = max((_highest_dbm(chip, radio, channel) for chip in declared), default=0.0)
        for chip, evidence in radio.chips.items():
            if not evidence or _is_among(chip, declared):
                continue
            dbm = _highest_dbm(chip, radio, channel)
            if chip.kind == "amplifier":
                is_covered = basis.kind == "chip-maximum" and dbm <= declared_dbm
                if basis.amplifier_db is not None or is_covered or dbm == -math.inf:
                    continue
                text = f'adds the amplifier {chip.name}, which "{channel.radio}" does not declare'
                if rests_on_a_chip or self._is_strict:
                    yield Finding("amplifier", evidence, text, radio, self._build, channel=channel)
                else:
                    where = self._compared.locate(evidence)
                    self.notes.append(f"{where} {text}. Its power is taken to include the gain.")
            elif rests_on_a_chip and dbm > declared_dbm:
                text = (
                    f"builds for the {chip.name}, which sends up to {plain(dbm)} dBm, and "
                    f'"{channel.radio}" rests on the weaker {basis.part}'
                )
                yield Finding("chip", evidence, text, radio, self._build, channel=channel)


def _highest_dbm(chip: Chip, radio: FoundRadio, channel: Channel) -> float:
    link = channel.transmitter.protocol or radio.link
    outputs = chip.outputs_for(link, (channel.low_mhz, channel.high_mhz))
    return max((output.dbm for output in outputs), default=-math.inf)


def _is_among(chip: Chip, declared: Sequence[Chip]) -> bool:
    """A family's name, such as nRF52, may stand for the declared part."""
    parts = {output.part for output in chip.outputs}
    return chip in declared or any(other.name in parts for other in declared)
