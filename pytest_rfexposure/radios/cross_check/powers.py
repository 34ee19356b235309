"""Where one build may send more than a declared radio's power."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ...catalogue.chips import Chip, Output, sdks
from ...declaration.settings import GRANT
from ...errors import Location
from ...firmware.builds import Build
from ...firmware.evidence import Evidence
from ...model import NOISE_DB, Channel, Device
from ...text.display import plain
from ...text.words import words
from ..found import Asked, FoundRadio
from ..levels import Level
from ..lowering import Lowering
from ..transmitters import Firmware
from .finding import Finding
from .pairing import declared_chips
from .sourced import Sourced

#: No radio chip gives more. A higher figure in a setter of the project's own is in other steps.
MOST_DBM = 33
_ENDS_OF_A_SETTING = ("power", "pwr", "dbm")
_NOT_CONDUCTED_DBM = frozenset(["eirp", "erp", "mw", "percent", "index", "idx", "raw", "reg"])
_BOUNDS = frozenset(["max", "maximum", "limit", "cap"])


class Compared(NamedTuple):
    """A device, and a build that it is held to."""

    device: Device
    build: Build
    #: The declared channels of each of the build's radios.
    channels: Mapping[FoundRadio, Sequence[Channel]]
    firmware: Firmware
    lowering: Lowering
    locate: Callable[[Evidence], Location]


class PowerCheck:
    """Holds each setter, each default and each level that cannot be read to the declared power."""

    def __init__(self, compared: Compared) -> None:
        self._device, self._build, self._channels = compared[:3]
        self._firmware, self._lowering, self._locate = compared[3:]
        self._sourced = Sourced(self._device, self._firmware, self._locate)
        #: What is taken on trust.
        self.notes: list[str] = []

    def findings(self, radio: FoundRadio) -> Iterator[Finding]:
        channel = max(self._channels[radio], key=self._top_dbm)
        if not _covers_any_request([channel]):
            yield from self._setters(radio, channel)
            yield from self._default(radio, channel)
            yield from self._unread(radio, channel)

    def _keeps_its_tolerance(self, channel: Channel) -> bool:
        """Under a filing or a grant the tolerance is the hardware's, and no request may use it."""
        is_granted = GRANT.slot in channel.transmitter.settings
        return is_granted or channel.radio in self._device.filed_radios

    def _top_dbm(self, channel: Channel) -> float:
        """The most that the chip may be asked for."""
        sender = channel.transmitter
        kept_db = sender.power.tolerance_db if self._keeps_its_tolerance(channel) else 0.0
        return sender.chain_dbm - (sender.basis.amplifier_db or 0.0) - kept_db

    def _finding(
        self, kind: str, line: Evidence, text: str, radio: FoundRadio, channel: Channel, dbm: float
    ) -> Finding:
        """One whose text ends in the declared power."""
        sender = channel.transmitter
        parts = ["amplifier"] if sender.basis.amplifier_db else []
        parts += ["tolerance"] * bool(
            self._keeps_its_tolerance(channel) and sender.power.tolerance_db
        )
        text += (
            f', and "{channel.radio}" is declared at up to {plain(self._top_dbm(channel), 2)} dBm'
        )
        text += f" before its {' and '.join(parts)}" if parts else ""
        return Finding(kind, line, text, radio, self._build, channel=channel, dbm=dbm)

    def _ceiling_dbm(self, radio: FoundRadio, channel: Channel) -> float:
        """A ceiling that a source reads holds, though it is in a fragment or a build's output."""
        is_read = self._sourced.is_the_ceiling(radio, channel)
        return min(radio.ceiling_dbm, self._top_dbm(channel) if is_read else math.inf)

    def _setters(self, radio: FoundRadio, channel: Channel) -> Iterator[Finding]:
        """Where the firmware has no setter of its own, the SDK's ceiling is what it sends."""
        highest_dbm = radio.highest_dbm if all(radio.chips.values()) else None
        bound_dbm = min(self._ceiling_dbm(radio, channel), highest_dbm or math.inf)
        for asked in filter(_is_a_request, radio.requests or radio.asked):
            request, meant = asked.request.evidence, self._may_be_meant(asked, radio)
            for level in () if _covers_any_request(meant) else self._live_levels(asked):
                dbm = min(level.dbm, bound_dbm)
                is_above = dbm > max(map(self._top_dbm, meant)) + NOISE_DB
                if (
                    is_above
                    and _is_in_dbm(asked, level)
                    and not self._is_sourced(asked, level, meant)
                ):
                    via = "" if level.origin == request else f", from {self._locate(level.origin)}"
                    text = f"asks for {plain(level.dbm)} dBm{via}"
                    yield self._finding("setter", request, text, radio, channel, dbm)

    def _is_sourced(self, asked: Asked, level: Level, channels: Sequence[Channel]) -> bool:
        """Whether a source knows better. It cannot know what a vendor's call does."""
        is_a_call = asked.request.place.mention.kind == "call"
        is_as_read = not is_a_call or (not asked.request.is_known and level.unit == "dBm")
        is_read = is_as_read and self._sourced.reads(level.origin)
        return is_read or self._sourced.overrides(level, channels)

    def _may_be_meant(self, asked: Asked, radio: FoundRadio) -> list[Channel]:
        """The channels of each radio that a setter may be for, where it is for only one."""
        return [
            channel
            for other, channels in self._channels.items()
            if any(one.request is asked.request for one in other.asked)
            and not self._are_set_together(radio, other)
            for channel in channels
        ]

    def _are_set_together(self, radio: FoundRadio, other: FoundRadio) -> bool:
        """Whether they are two bands of one radio."""
        about = self._firmware.links.about
        is_beside = radio.link == about(other.link).beside or other.link == about(radio.link).beside
        return is_beside and other is not radio

    def _live_levels(self, asked: Asked) -> Iterator[Level]:
        """A request's levels, less those from definitions that this build leaves out."""
        is_vouched_for = asked.levels is None and self._lowering.relied_on_by(asked)
        handed = self._firmware.requests.handed_through(asked.request, self._build)
        for level in handed if is_vouched_for else asked.levels or ():
            is_defined_elsewhere = level.place is not None and level.place != asked.request.place
            if not is_defined_elsewhere or self._firmware.is_live(level.origin, self._build):
                yield level

    def _default(self, radio: FoundRadio, channel: Channel) -> Iterator[Finding]:
        """Find a start after which the radio may send at a default above the declared power."""
        self.notes += (
            f'The power of "{channel.radio}" relies on {name}(), which `relies_on` vouches for.'
            for name in sorted(filter(None, set(map(self._lowering.relied_on_by, radio.requests))))
        )
        if self._sourced.sets_the_default(radio, channel):
            return
        dbm = self._of_its_chips(radio, channel, at_default=True)
        dbm = min(dbm, self._ceiling_dbm(radio, channel))
        is_trusted = partial(self._sourced.gives_the_level, channel=channel)
        if dbm <= self._top_dbm(channel) + NOISE_DB:
            return
        if start := self._lowering.default_at(radio, self._build, is_trusted):
            setters = sorted(radio.requests, key=lambda one: not one.request.place.function)
            cause = "nothing sets its power"
            if radio.void:
                cause = f"the SDK does not take {self._locate(radio.void[0].request.evidence)}"
            elif setters:
                where = self._locate(setters[0].request.evidence)
                cause = f"the text does not show that {where} then lowers all that it sends"
            default = f"{radio.sdk.name}'s default is" if radio.sdk else "Its default may be"
            text = f"starts {radio.link}, and {cause}. {default} {plain(dbm)} dBm"
            if families := [
                chip.name for chip in radio.senders if chip.parts and radio.chips[chip]
            ]:
                text += f" on the strongest {families[0]}, as nothing names the part"
            finding = self._finding("default", start, text, radio, channel, dbm)
            yield finding._replace(functions=_functions_of(setters))

    def _of_its_chips(self, radio: FoundRadio, channel: Channel, at_default: bool) -> float:
        """A name for several parts takes the strongest, unless the declaration names one.

        Where no line names a chip at all, only what every part would send is a finding.
        """
        if not radio.senders:
            return self._of_any_chip(radio) if at_default else MOST_DBM
        declared = declared_chips(channel, self._firmware.edition)
        named = {output.part for chip in declared for output in chip.outputs}
        dbm = []
        for chip in radio.senders:
            parts = _figures(chip, radio, at_default)
            each = sorted(one.dbm for one in parts if one.part in named) or sorted(
                one.dbm for one in parts
            )
            dbm += each if radio.chips[chip] else each[:1]
            if each and not radio.chips[chip] and each[0] <= self._top_dbm(channel) < each[-1]:
                self.notes.append(
                    f'Nothing names the chip of "{channel.radio}", and the strongest {chip.name} '
                    f"may send {plain(each[-1])} dBm. Name the chip in tune_up."
                )
        return max(dbm, default=-math.inf)

    def _of_any_chip(self, radio: FoundRadio) -> float:
        """With no chip named, the least default that the SDK which starts it has for any."""
        known = sdks(self._firmware.edition)
        rows = (
            row for one in radio.shown_by if one.rule.sdk for row in known[one.rule.sdk].defaults
        )
        defaults = (
            row["dbm"] for row in rows if "dbm" in row and radio.link in row["sends"].split()
        )
        return float(min(defaults, default=-math.inf))

    def _unread(self, radio: FoundRadio, channel: Channel) -> Iterator[Finding]:
        """Find each level that cannot be read, and so counts as the chip's highest."""
        highest_dbm = self._of_its_chips(radio, channel, at_default=False)
        dbm = min(highest_dbm, self._ceiling_dbm(radio, channel))
        for asked in radio.requests if dbm > self._top_dbm(channel) + NOISE_DB else ():
            if _is_unread(asked) and not self._is_accounted_for(asked, radio, channel):
                text = "sets the power at run time, to a level that cannot be read. It may be "
                text += f"{plain(dbm)} dBm" if radio.senders else "the chip's highest"
                finding = self._finding(
                    "run-time", asked.request.evidence, text, radio, channel, dbm
                )
                yield finding._replace(
                    functions=_functions_of([asked]) or _functions_of(radio.requests)
                )

    def _is_accounted_for(self, asked: Asked, radio: FoundRadio, channel: Channel) -> bool:
        """Whether a source, the user or another finding answers for a level that is not read."""
        place, requests = asked.request.place, [one.request for one in radio.requests]
        has_a_vendors_call = any(one.is_known and one.place.function for one in requests)
        # A switch such as Zephyr's DYNAMIC_CONTROL only lets the functions set the power.
        vouching = [asked] if place.function else radio.requests
        return (
            (has_a_vendors_call and not place.reason.setter)
            or any(map(self._lowering.relied_on_by, vouching))
            or _covers_any_request(self._may_be_meant(asked, radio))
            or self._sourced.gives_the_level(asked, channel)
            or any(self._sourced.reads(level.origin) for level in asked.levels or ())
        )


class Edition2PowerCheck(PowerCheck):
    """As lock files of editions 1 and 2 were approved: any setter replaced the default."""

    def _keeps_its_tolerance(self, channel: Channel) -> bool:
        return channel.radio in self._device.filed_radios

    def _ceiling_dbm(self, radio: FoundRadio, channel: Channel) -> float:
        return radio.ceiling_dbm

    def _is_sourced(self, asked: Asked, level: Level, channels: Sequence[Channel]) -> bool:
        return self._sourced.reads(level.origin) or self._sourced.overrides(level, channels)

    def _are_set_together(self, radio: FoundRadio, other: FoundRadio) -> bool:
        return False

    def _default(self, radio: FoundRadio, channel: Channel) -> Iterator[Finding]:
        is_set = radio.asked or channel.transmitter.basis.kind == "firmware"
        if is_set or not radio.sdk or not radio.starts:
            return
        if (dbm := _of_the_weakest_part(radio)) > self._top_dbm(channel) + NOISE_DB:
            text = f"starts {radio.link}, and nothing sets its power. "
            text += f"{radio.sdk.name}'s default is {plain(dbm)} dBm"
            yield self._finding("default", radio.starts[0], text, radio, channel, dbm)

    def _unread(self, radio: FoundRadio, channel: Channel) -> Iterator[Finding]:
        unread = (one.request for one in radio.requests if one.levels is None)
        lines = [
            one.evidence
            for one in unread
            if not (one.is_loose or self._sourced.reads(one.evidence))
        ]
        if not lines or radio.ceiling_dbm <= self._top_dbm(channel) + NOISE_DB:
            return
        if channel.transmitter.basis.kind != "sdk-default":
            self.notes.append(
                f"The level that {self._locate(lines[0])} sets cannot be read, so the declared "
                f'power of "{channel.radio}" is taken on trust there.'
            )
            return
        text = f'sets the power at run time, and "{channel.radio}" rests on the SDK\'s default'
        yield from (
            Finding("run-time", line, text, radio, self._build, channel=channel) for line in lines
        )


def _covers_any_request(channels: Sequence[Channel]) -> bool:
    return any(channel.transmitter.basis.kind == "chip-maximum" for channel in channels)


def _functions_of(requests: Sequence[Asked]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (one.request.place.function for one in requests))))


def _is_in_dbm(asked: Asked, level: Level) -> bool:
    return asked.request.is_known or level.dbm <= MOST_DBM


def _is_unread(asked: Asked) -> bool:
    """Whether it is a setter whose level is not known, or is in steps that are not."""
    is_read = asked.levels and all(_is_in_dbm(asked, level) for level in asked.levels)
    return not is_read and not asked.request.is_loose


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


def _figures(chip: Chip, radio: FoundRadio, at_default: bool) -> list[Output]:
    """Each part's highest power; or its default, if that is asked for and known."""
    outputs, sdk = chip.outputs_for(radio.link), radio.sdk if at_default else None
    return list(filter(None, (sdk.default(one, radio.link) if sdk else one for one in outputs)))


def _of_the_weakest_part(radio: FoundRadio) -> float:
    """The strongest chip's default, where a name for several parts takes the weakest part's."""
    return max(
        min((one.dbm for one in _figures(chip, radio, at_default=True)), default=-math.inf)
        for chip in radio.senders or radio.chips
    )
