"""What all checks have in common."""

from __future__ import annotations

import math
from typing import Any

from ..errors import Location
from ..model import Channel, Device, Use, id_name
from ..results import Result
from ..rules.base import Exposure
from ..text.numbers import round_down


class Check:
    """Judged when it is made. Its result, with any message, is worked out on request."""

    __slots__ = ("device", "location", "name", "parents", "passed")

    device: Device
    #: The levels of its id between the file and its name.
    parents: tuple[str, ...]
    name: str
    #: Where its power is set.
    location: Location
    passed: bool

    @property
    def id(self) -> str:
        return "::".join((self.device.file, *self.parents, self.name))

    def result(self, brief: bool = False) -> Result:
        """If `brief`, it may lack what the summary does not show and takes time to find."""
        raise NotImplementedError

    def _result(self, check: str, method: str, notes: list[str], **fields: Any) -> Result:
        source = {"file": self.location.file, "line": self.location.line}
        verdict, device = "pass" if self.passed else "fail", self.device
        return Result(
            self.id, device.file, device.name, check, method, verdict, notes, source, **fields
        )


class ChannelCheck(Check):
    __slots__ = ("channel",)

    def __init__(self, device: Device, channel: Channel, what: str) -> None:
        self.device = device
        self.channel = channel
        self.parents = channel.parents
        self.name = f"{channel.label}-{what}"
        self.location = channel.transmitter.source

    def _channel_result(self, check: str, method: str, notes: list[str], **fields: Any) -> Result:
        channel, transmitter = self.channel, self.channel.transmitter
        power = transmitter.settings["power"]
        return self._result(
            check,
            method,
            notes,
            radio=channel.radio,
            mode=channel.mode,
            channel=channel.mhz_text,
            gain_dbi=transmitter.gain_dbi,
            duty=transmitter.duty,
            power_dbm=transmitter.power_dbm,
            power_key=transmitter.power.key,
            power_steps=power.steps,
            raw=power.raw or None,
            measured_dbm=channel.measured and channel.measured.value,
            eirp_mw=transmitter.average_eirp_mw,
            **fields,
        )


def in_use(rule: str, use: str | None) -> str:
    """The end of a test's name."""
    return rule if use is None else f"{rule}-{id_name(use)}"


def exposure_of(channel: Channel, use: Use) -> Exposure:
    """At the channel's lowest frequency."""
    transmitter = channel.transmitter
    return Exposure(
        channel.low_mhz,
        use.distance_mm,
        transmitter.average_mw,
        transmitter.average_eirp_mw,
        transmitter.duty,
        use.population,
        use.body_part,
        transmitter.lab_sar,
    )


def decibels(factor: float) -> float | None:
    """None where no power, or every power, would do."""
    return 10 * math.log10(factor) if 0 < factor < math.inf else None


def ceiling_dbm(power_dbm: float, room_db: float | None) -> float | None:
    return None if room_db is None else round_down(power_dbm + room_db, 2)


def headroom_db(power_dbm: float, max_power_dbm: float | None) -> float | None:
    return None if max_power_dbm is None else round(max_power_dbm - power_dbm, 9) + 0.0


def finite(number: float | None) -> float | None:
    """A plain float, as JSON has them."""
    return float(number) if number is not None and math.isfinite(number) else None
