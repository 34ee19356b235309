"""Hold a channel's conducted power to its ceiling, and a reading to its tune-up power."""

from __future__ import annotations

from ..model import Channel, Device, Setting, from_db
from ..results import Result
from ..text.display import comparison
from ..text.numbers import round_down
from . import wording
from .base import ChannelCheck, ceiling_dbm, headroom_db

#: Floating-point noise in a sum of decibels.
_NOISE_DB = 4e-12


class PowerLimitCheck(ChannelCheck):
    __slots__ = ("_limit",)

    def __init__(self, device: Device, channel: Channel) -> None:
        super().__init__(device, channel, "power-limit")
        self._limit = channel.transmitter.settings["power_limit"]
        self.passed = channel.transmitter.conducted_dbm <= self._limit.value + _NOISE_DB

    def result(self, brief: bool = False) -> Result:
        transmitter = self.channel.transmitter
        dbm, limit_dbm = transmitter.conducted_dbm, self._limit.value
        max_dbm = ceiling_dbm(transmitter.power_dbm, limit_dbm - dbm)
        message = None
        if not self.passed:
            message = wording.message(
                f"Conducted power is above power_limit: {comparison(dbm, '>', limit_dbm, 'dBm')}",
                "",
                [*wording.power_lines(transmitter), *wording.quoted(self._limit.quotes)],
                f"To pass: {wording.lower_power(transmitter, limit_dbm - dbm)}. "
                "Distance and duty cycle do not count here.",
                transmitter.notes,
            )
        return self._channel_result(
            "power-limit",
            "power-limit",
            list(transmitter.notes),
            clause="the declared power_limit",
            message=message,
            frequency_mhz=self.channel.low_mhz,
            max_power_dbm=max_dbm,
            advised_power_dbm=max_dbm,
            headroom_db=headroom_db(transmitter.power_dbm, max_dbm),
            **_in_dbm(dbm, limit_dbm),
        )


class MeasuredCheck(ChannelCheck):
    """A reading is of one chain."""

    __slots__ = ("_method", "_reading")

    def __init__(
        self,
        device: Device,
        channel: Channel,
        reading: Setting,
        method: str = "measured",
    ) -> None:
        super().__init__(device, channel._replace(measured=reading), "measured")
        self._reading = reading
        self._method = method
        self.passed = reading.value <= channel.transmitter.chain_dbm + _NOISE_DB

    def result(self, brief: bool = False) -> Result:
        transmitter = self.channel.transmitter
        dbm, limit_dbm = self._reading.value, transmitter.chain_dbm
        message = None
        if not self.passed:
            message = wording.message(
                "Measured power is above the top of the tune-up range: "
                + comparison(dbm, ">", limit_dbm, "dBm"),
                "",
                [*wording.quoted(self._reading.quotes), *wording.power_lines(transmitter)],
                "Every exposure test takes the declared power, so the device must not exceed it. "
                f"To pass: find why it sends {wording.drop_db(limit_dbm - dbm)} more, or raise the "
                f"declared power or its tolerance to reach {-round_down(-dbm, 2):.2f} dBm.",
                transmitter.notes,
            )
        return self._channel_result(
            "measured",
            self._method,
            list(transmitter.notes),
            clause="the declared tune-up power",
            message=message,
            frequency_mhz=self.channel.low_mhz,
            headroom_db=round_down(limit_dbm - dbm, 2),
            **_in_dbm(dbm, limit_dbm),
        )


def _in_dbm(dbm: float, limit_dbm: float) -> dict[str, object]:
    ratio = from_db(dbm - limit_dbm)
    return {"value": dbm, "unrounded": dbm, "limit": limit_dbm, "unit": "dBm", "ratio": ratio}
