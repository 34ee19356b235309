"""What in one build of the firmware contradicts one declared device."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from ...catalogue.chips import Chip
from ...errors import Location
from ...model import Channel, Device, Transmitter
from ...text.display import plain
from ...text.words import words
from ...transmitters.builds import Build
from ...transmitters.evidence import Evidence
from ...transmitters.firmware import Firmware
from ...transmitters.radios import Asked, FoundRadio
from ...transmitters.requests import Level
from ..conducted import NOISE_DB
from .pairing import channels_for, declared_chips, declares_by_name

#: No radio chip gives more. A higher figure in a setter of the project's own is in other steps.
_MOST_DBM = 33
_ENDS_OF_A_SETTING = ("power", "pwr", "dbm")
_NOT_CONDUCTED_DBM = frozenset(["eirp", "erp", "mw", "percent", "index", "idx", "raw", "reg"])
_BOUNDS = frozenset(["max", "maximum", "limit", "cap"])


class Finding(NamedTuple):
    #: "undeclared", "setter", "default", "run-time", "chip" or "amplifier".
    kind: str
    evidence: Evidence
    #: Follows the line's place in a sentence.
    text: str
    radio: FoundRadio
    build: Build
    variant: str | None
    #: The one whose power must change. None for a radio that is not declared.
    channel: Channel | None = None
    #: What the firmware would send, before the tolerance.
    dbm: float | None = None


class BuildCheck:
    """Holds one device to the radios of one build."""

    def __init__(
        self,
        device: Device,
        build: Build,
        radios: Sequence[FoundRadio],
        firmware: Firmware,
        locate: Callable[[Evidence], Location],
    ) -> None:
        self._device, self._build, self._radios = device, build, radios
        self._firmware, self._locate = firmware, locate
        self._lines_read = device.firmware_lines()
        channels = list(device.channels())
        self._channels = {radio: channels_for(radio, channels, radios) for radio in radios}
        #: What is taken on trust.
        self.notes: list[str] = []

    def findings(self, unused: Sequence[str]) -> Iterator[Finding]:
        for radio, channels in self._channels.items():
            is_unused = radio.link in unused or (
                bool(radio.chips) and all(chip.name in unused for chip in radio.chips)
            )
            if is_unused and not any(
                declares_by_name(candidate, radio.link) for candidate in channels
            ):
                continue
            if not channels:
                yield from self._undeclared(radio)
                continue
            strongest = max(channels, key=lambda channel: _top_dbm(channel.transmitter))
            if strongest.transmitter.basis.kind != "chip-maximum":
                yield from self._setters(radio, strongest)
                yield from self._default(radio, strongest)
                yield from self._at_run_time(radio, strongest)
            for channel in {
                candidate.transmitter.source: candidate for candidate in channels
            }.values():
                yield from self._chips(radio, channel)

    def _finding(
        self,
        kind: str,
        evidence: Evidence,
        text: str,
        radio: FoundRadio,
        channel: Channel | None,
        dbm: float | None = None,
    ) -> Finding:
        return Finding(kind, evidence, text, radio, self._build, self._device.variant, channel, dbm)

    def _undeclared(self, radio: FoundRadio) -> Iterator[Finding]:
        is_a_guess = radio.link == "wifi-5" and not any(
            evidence and not chip.parts for chip, evidence in radio.chips.items()
        )
        if radio.starts and not is_a_guess:
            text = f"starts {radio.link}, and no radio declares that"
            yield self._finding("undeclared", radio.starts[0], text, radio, None)

    def _setters(self, radio: FoundRadio, channel: Channel) -> Iterator[Finding]:
        """Where the firmware has no setter of its own, the SDK's ceiling is what it sends."""
        for asked in filter(_is_a_request, radio.requests or radio.asked):
            rivals = self._channels_that_may_be_meant(asked)
            if any(rival.transmitter.basis.kind == "chip-maximum" for rival in rivals):
                continue
            top_dbm = max(_top_dbm(rival.transmitter) for rival in rivals)
            for level in self._live_levels(asked):
                dbm = min(level.dbm, _bound_dbm(radio))
                is_in_dbm = asked.request.is_known or level.dbm <= _MOST_DBM
                if dbm > top_dbm + NOISE_DB and is_in_dbm and not self._is_read(level, rivals):
                    request = asked.request.evidence
                    via = "" if level.origin == request else f", from {self._locate(level.origin)}"
                    text = f"asks for {plain(level.dbm)} dBm{via}, and {_declared(channel)}"
                    yield self._finding("setter", request, text, radio, channel, dbm)

    def _channels_that_may_be_meant(self, asked: Asked) -> list[Channel]:
        """A setter that names no radio may be for any of several."""
        return [
            channel
            for radio, channels in self._channels.items()
            if any(other is asked for other in radio.asked)
            for channel in channels
        ]

    def _live_levels(self, asked: Asked) -> Iterator[Level]:
        """A request's levels, less those from definitions that this build leaves out."""
        for level in asked.levels or ():
            is_defined_elsewhere = level.place is not None and level.place != asked.request.place
            if not is_defined_elsewhere or self._firmware.is_live(level.origin, self._build):
                yield level

    def _is_read(self, level: Level, channels: Sequence[Channel]) -> bool:
        """Whether a source takes it, or has seen it and takes what overrides it."""
        if self._locate(level.origin) in self._lines_read:
            return True
        path = os.path.abspath(self._firmware.folder / level.origin.file)
        return any(
            os.path.abspath(file.path) == path
            and file.format in ("kconfig", "c")
            and fnmatchcase(level.place.name if level.place else "", file.key)
            for channel in channels
            for file in channel.transmitter.basis.files
        )

    def _default(self, radio: FoundRadio, channel: Channel) -> Iterator[Finding]:
        is_set = radio.asked or channel.transmitter.basis.kind == "firmware"
        if is_set or not radio.sdk or not radio.starts:
            return
        if (dbm := _least_default_dbm(radio)) > _top_dbm(channel.transmitter) + NOISE_DB:
            text = (
                f"starts {radio.link}, and nothing sets its power. {radio.sdk.name}'s default is "
                f"{plain(dbm)} dBm, and {_declared(channel)}"
            )
            yield self._finding("default", radio.starts[0], text, radio, channel, dbm)

    def _at_run_time(self, radio: FoundRadio, channel: Channel) -> Iterator[Finding]:
        unknown = [
            asked.request.evidence
            for asked in radio.requests
            if asked.levels is None
            and not asked.request.is_loose
            and self._locate(asked.request.evidence) not in self._lines_read
        ]
        if not unknown or _ceiling_dbm(radio) <= _top_dbm(channel.transmitter) + NOISE_DB:
            return
        if channel.transmitter.basis.kind != "sdk-default":
            self.notes.append(
                f"The level that {self._locate(unknown[0])} sets cannot be read, so the declared "
                f'power of "{channel.radio}" is taken on trust there.'
            )
            return
        text = f'sets the power at run time, and "{channel.radio}" rests on the SDK\'s default'
        yield from (self._finding("run-time", line, text, radio, channel) for line in unknown)

    def _chips(self, radio: FoundRadio, channel: Channel) -> Iterator[Finding]:
        """Find each chip or amplifier of the build that is stronger than the declared one."""
        basis, declared = channel.transmitter.basis, declared_chips(channel)
        rests_on_a_chip = basis.kind in ("chip-maximum", "sdk-default")
        declared_dbm = max((_highest_dbm(chip, radio, channel) for chip in declared), default=0.0)
        for chip, evidence in radio.chips.items():
            if not evidence or _is_among(chip, declared):
                continue
            dbm = _highest_dbm(chip, radio, channel)
            if chip.kind == "amplifier":
                is_covered = basis.kind == "chip-maximum" and dbm <= declared_dbm
                if basis.amplifier_db is not None or is_covered or dbm == float("-inf"):
                    continue
                text = f'adds the amplifier {chip.name}, which "{channel.radio}" does not declare'
                if rests_on_a_chip:
                    yield self._finding("amplifier", evidence, text, radio, channel)
                else:
                    self.notes.append(
                        f"{self._locate(evidence)} {text}. Its power is taken to include the gain."
                    )
            elif rests_on_a_chip and dbm > declared_dbm:
                text = (
                    f"builds for the {chip.name}, which sends up to {plain(dbm)} dBm, and "
                    f'"{channel.radio}" rests on the weaker {basis.part}'
                )
                yield self._finding("chip", evidence, text, radio, channel)


def _is_a_request(asked: Asked) -> bool:
    """Whether its figure can be taken as conducted dBm that the radio is asked for."""
    request, name = asked.request, words(asked.request.place.name)
    if request.is_known or request.place.reason.setter:
        return True
    if not _NOT_CONDUCTED_DBM.isdisjoint(name):
        return False
    # A constant that nothing in sight reads counts if it is named as a setting, not a bound.
    is_a_setting = name[-1] in _ENDS_OF_A_SETTING and _BOUNDS.isdisjoint(name)
    return not request.is_loose or is_a_setting


def _top_dbm(transmitter: Transmitter) -> float:
    """The top of the declared power, at the chip."""
    return transmitter.chain_dbm - (transmitter.basis.amplifier_db or 0.0)


def _declared(channel: Channel) -> str:
    where = " before its amplifier" if channel.transmitter.basis.amplifier_db else ""
    top = plain(_top_dbm(channel.transmitter), 2)
    return f'"{channel.radio}" is declared at up to {top} dBm{where}'


def _ceiling_dbm(radio: FoundRadio) -> float:
    """What the SDK holds every request to. Infinite if it surely holds none."""
    ceilings = [asked for asked in radio.asked if asked.request.is_ceiling]
    if not any(asked.is_sure for asked in ceilings) or not all(asked.levels for asked in ceilings):
        return float("inf")
    return max(level.dbm for asked in ceilings for level in asked.levels or ())


def _bound_dbm(radio: FoundRadio) -> float:
    """The most that any request can give."""
    highest_dbm = radio.highest_dbm if all(radio.chips.values()) else None
    return min(_ceiling_dbm(radio), float("inf") if highest_dbm is None else highest_dbm)


def _least_default_dbm(radio: FoundRadio) -> float:
    """The SDK's default on the strongest chip.

    A name for several parts takes the weakest part's.
    """

    def least(chip: Chip) -> float:
        outputs = chip.outputs_for(radio.link)
        defaults = (radio.sdk.default(output, radio.link) for output in outputs if radio.sdk)
        return min((default.dbm for default in defaults if default), default=float("-inf"))

    return max(map(least, radio.chips))


def _highest_dbm(chip: Chip, radio: FoundRadio, channel: Channel) -> float:
    link = channel.transmitter.protocol or radio.link
    outputs = chip.outputs_for(link, (channel.low_mhz, channel.high_mhz))
    return max((output.dbm for output in outputs), default=float("-inf"))


def _is_among(chip: Chip, declared: Sequence[Chip]) -> bool:
    """A family's name, such as nRF52, may stand for the declared part."""
    parts = {output.part for output in chip.outputs}
    return chip in declared or any(other.name in parts for other in declared)
