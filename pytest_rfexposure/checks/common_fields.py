"""The fields and figures that the kinds of check have in common."""

from __future__ import annotations

import math
import posixpath
from typing import Any

from ..errors import Location
from ..model import Channel, Device, Transmitter, id_name
from ..text.display import printable
from ..text.numbers import round_down
from ..verdict.outcomes import ASSUMED_CHANNELS


def named(device: Device, *levels: str) -> dict[str, Any]:
    """The fields that name a test, whose id has these levels after the file."""
    variant = device.variant
    test = "::".join((device.file, *([] if variant is None else [id_name(variant)]), *levels))
    return {"id": test, "file": device.file, "device": device.name, "variant": variant}


def location_in(device: Device, file: str, line: int) -> Location:
    """Locate, from the root directory, a file that is named from the declaration's folder."""
    folder = posixpath.dirname(device.file)
    return Location(printable(posixpath.normpath(posixpath.join(folder, file))), line)


def of_channel(device: Device, channel: Channel, what: str) -> dict[str, Any]:
    transmitter = channel.transmitter
    power = transmitter.settings["power"]
    return named(device, *channel.parents, f"{channel.label}-{what}") | {
        "source": transmitter.source,
        "radio": channel.radio,
        "mode": channel.mode,
        "channel": channel.mhz_text,
        "gain_dbi": transmitter.gain_dbi,
        "duty": transmitter.duty,
        "chains": transmitter.chains,
        "power_dbm": transmitter.power_dbm,
        "power_key": transmitter.power.key,
        "power_steps": power.steps,
        "firmware_key": power.key or None,
        "raw": power.raw or None,
        "basis": power.basis.kind,
        "chip": power.basis.part,
        "protocol": transmitter.protocol,
        "measured_dbm": channel.measured.value if channel.measured else None,
        "eirp_mw": transmitter.average_eirp_mw,
    }


def notes_of(device: Device, channel: Channel) -> tuple[str, ...]:
    transmitter = channel.transmitter
    supplied = f"{ASSUMED_CHANNELS}: they are those of {transmitter.protocol} in each market."
    assumed = (supplied,) if transmitter.assumed.has_channels else ()
    return transmitter.notes + device.notes[channel.radio] + assumed


def in_use(rule: str, use: str | None) -> str:
    """The end of a test's name."""
    return rule if use is None else f"{rule}-{id_name(use)}"


def decibels(factor: float) -> float | None:
    """A factor on the power in dB. None where no power, or every power, would do."""
    return 10 * math.log10(factor) if 0 < factor < math.inf else None


def ceiling_dbm(power_dbm: float, room_db: float | None) -> float | None:
    return None if room_db is None else round_down(power_dbm + room_db, 2)


def max_gain_dbi(transmitter: Transmitter, room: float) -> float | None:
    """The highest gain, given the greatest factor on the declared one that passes."""
    return ceiling_dbm(transmitter.gain_dbi or 0.0, decibels(room))


def headroom_db(power_dbm: float, max_power_dbm: float | None) -> float | None:
    return None if max_power_dbm is None else round(max_power_dbm - power_dbm, 9) + 0.0


def finite(number: float | None) -> float | None:
    """A plain float, as JSON has them."""
    return float(number) if number is not None and math.isfinite(number) else None
