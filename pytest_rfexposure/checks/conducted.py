"""Hold a channel's conducted power to its ceiling, and a reading to its tune-up power."""

from __future__ import annotations

from typing import Any

from ..model import NOISE_DB, Channel, Device, Setting, from_db
from ..text.display import comparison
from ..text.numbers import round_down
from ..verdict.outcomes import LimitOutcome, ReadingOutcome
from . import wording
from .common_fields import ceiling_dbm, headroom_db, notes_of, of_channel


def check_power_limit(device: Device, channel: Channel, limit: Setting[float]) -> LimitOutcome:
    """Hold a channel's conducted power to the `power_limit` that is declared for it."""
    transmitter, notes = channel.transmitter, notes_of(device, channel)
    dbm, message = transmitter.conducted_dbm, None
    max_dbm = ceiling_dbm(transmitter.power_dbm, limit.value - dbm)
    if not (passed := dbm <= limit.value + NOISE_DB):
        message = wording.message(
            f"Conducted power is above power_limit: {comparison(dbm, '>', limit.value, 'dBm')}",
            "",
            [*wording.power_lines(transmitter), *wording.quoted(limit.quotes)],
            f"{wording.only_a_bound(transmitter)} "
            f"To pass: {wording.lower_power(transmitter, limit.value - dbm)}. "
            "Distance and duty cycle do not count here.",
            notes,
        )
    return LimitOutcome(
        **of_channel(device, channel, "power-limit"),
        **in_dbm(dbm, limit.value),
        check="power-limit",
        method="power-limit",
        passed=passed,
        notes=notes,
        clause="the declared power_limit",
        message=message,
        frequency_mhz=channel.low_mhz,
        max_power_dbm=max_dbm,
        advised_power_dbm=max_dbm,
        headroom_db=headroom_db(transmitter.power_dbm, max_dbm),
    )


def check_reading(
    device: Device, channel: Channel, reading: Setting[float], method: str = "measured"
) -> ReadingOutcome:
    """A reading is of one chain."""
    transmitter, notes = channel.transmitter, notes_of(device, channel)
    dbm, limit_dbm, message = reading.value, transmitter.chain_dbm, None
    if not (passed := dbm <= limit_dbm + NOISE_DB):
        message = wording.message(
            "Measured power is above the top of the tune-up range: "
            + comparison(dbm, ">", limit_dbm, "dBm"),
            "",
            [*wording.quoted(reading.quotes), *wording.power_lines(transmitter)],
            "Every exposure test takes the declared power, so the device must not exceed it. "
            f"To pass: find why it sends {wording.drop_db(limit_dbm - dbm)} more, or raise the "
            f"declared power or its tolerance to reach {-round_down(-dbm, 2):.2f} dBm.",
            notes,
        )
    return ReadingOutcome(
        **of_channel(device, channel._replace(measured=reading), "measured"),
        **in_dbm(dbm, limit_dbm),
        check="measured",
        method=method,
        passed=passed,
        notes=notes,
        clause="the declared tune-up power",
        message=message,
        frequency_mhz=channel.low_mhz,
        headroom_db=round_down(limit_dbm - dbm, 2),
    )


def in_dbm(dbm: float, limit_dbm: float | None) -> dict[str, Any]:
    ratio = None if limit_dbm is None else from_db(dbm - limit_dbm)
    return {"value": dbm, "unrounded": dbm, "limit": limit_dbm, "unit": "dBm", "ratio": ratio}
