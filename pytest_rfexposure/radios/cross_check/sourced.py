"""What a declaration's sources already read of the firmware."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase

from ...catalogue.watch_rules import WatchRule
from ...errors import Location
from ...firmware.evidence import Evidence
from ...firmware.values import plain_form
from ...model import Channel, Device
from ..found import Asked, FoundRadio
from ..levels import Level
from ..transmitters import Firmware


class Sourced:
    """A source sees what a scan may not: a build's output, the order of fragments, a unit."""

    def __init__(
        self, device: Device, firmware: Firmware, locate: Callable[[Evidence], Location]
    ) -> None:
        self._lines, self._firmware, self._locate = device.firmware_lines(), firmware, locate

    def reads(self, line: Evidence) -> bool:
        return self._locate(line) in self._lines

    def overrides(self, level: Level, channels: Sequence[Channel]) -> bool:
        """Whether a source has seen a definition, and takes another in its place."""
        path = os.path.abspath(self._firmware.folder / level.origin.file)
        return not self.reads(level.origin) and any(
            os.path.abspath(file.path) == path
            and file.format in ("kconfig", "c")
            and fnmatchcase(level.place.name if level.place else "", file.key)
            for channel in channels
            for file in channel.transmitter.basis.files
        )

    def gives_the_level(self, asked: Asked, channel: Channel) -> bool:
        """Whether a source reads its line; or the constant or table that is all of its level."""
        value = "".join(plain_form(asked.request.value))
        entry = re.fullmatch(r"(?:\w+::)*(\w+)(?:\[[^]]*\]|\.\w+)*", value)
        keys = {re.split(r"\W", file.key)[0] for file in channel.transmitter.basis.files}
        values = self._firmware.requests.values
        is_its_key = entry and entry[1] in keys and not values.may_vary(entry[1])
        return bool(is_its_key) or self.reads(asked.request.evidence)

    def sets_the_default(self, radio: FoundRadio, channel: Channel) -> bool:
        return any(not setting.sdk for setting in self._sdks_settings(radio, channel))

    def is_the_ceiling(self, radio: FoundRadio, channel: Channel) -> bool:
        """Whether all that the channel's sources read is the SDK's ceiling."""
        has_one_key = len({file.key for file in channel.transmitter.basis.files}) == 1
        return has_one_key and any(setting.sdk for setting in self._sdks_settings(radio, channel))

    def _sdks_settings(self, radio: FoundRadio, channel: Channel) -> Iterator[WatchRule]:
        rules, links = self._firmware.rules, self._firmware.links
        reads_in_vain = any(self.reads(asked.request.evidence) for asked in radio.void)
        for file in () if reads_in_vain else channel.transmitter.basis.files:
            name = re.split(r"[/\s]", file.key)[-1].replace("*", "0")
            is_built = file.path.name not in self._firmware.displaced
            for setter in rules.setters(name, "name")[:1] if is_built else ():
                if setter.radio and setter.lowers and radio.link in links.of_radio(setter.radio):
                    yield setter
