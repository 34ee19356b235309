"""Every resolved input of a device, as the texts that a lock file holds."""

from __future__ import annotations

import hashlib
from typing import NamedTuple

from ..model import Channel, Device, LabSar, Transmitter, Use, id_name
from ..text.display import plain, printable

#: A table's raw values are recorded as a digest once their text is longer than this.
_LONGEST_RAW = 400

Record = dict[str, str]


class Snapshot(NamedTuple):
    #: Each group is its radios, sorted and joined by " + ".
    simultaneous: list[str]
    #: By `radio::mode::channel`, as in a test id.
    channels: dict[str, Record]


def channel_key(channel: Channel) -> str:
    return "::".join((*channel.parents, channel.label))


def take(device: Device) -> Snapshot:
    shared: dict[tuple[int, int], Record] = {}
    channels = {}
    ordered = sorted(device.channels(), key=lambda one: (one.radio, one.mode or "", *one[3:5]))
    for channel in ordered:
        if (parts := (id(channel.transmitter), id(channel.uses))) not in shared:
            shared[parts] = _transmitter(channel.transmitter)
            for use in sorted(channel.uses, key=lambda use: use.name or ""):
                shared[parts] |= _use(use)
        record = shared[parts]
        if channel.measured:
            record = record | {"measured": _dbm(channel.measured.value)}
        channels[channel_key(channel)] = record
    groups = (" + ".join(sorted(map(id_name, group))) for group in device.simultaneous.value)
    return Snapshot(sorted(groups), channels)


def _dbm(dbm: float) -> str:
    return f"{plain(dbm)} dBm"


def _transmitter(transmitter: Transmitter) -> Record:
    settings, power = transmitter.settings, transmitter.power
    record = {
        "tune_up" if power.key == "tune_up" else "eirp": _dbm(power.dbm),
        "tolerance": f"{plain(power.tolerance_db)} dB",
    }
    if gains := settings["gain"].value:
        record["gain"] = ", ".join(f"{plain(gain)} dBi" for gain in gains)
    if transmitter.chains > 1:
        record["correlated"] = str(settings["correlated"].value).lower()
    record["loss"] = f"{plain(settings['loss'].value)} dB"
    record["duty"] = f"{transmitter.duty * 100:.9g} %"
    record["margin"] = f"{plain(transmitter.margin_db)} dB"
    for key in ("power", "gain", "duty"):
        if raw := settings[key].raw:
            record[f"raw_{key}"] = _raw(raw)
    if "power_limit" in settings:
        record["power_limit"] = _dbm(settings["power_limit"].value)
    if transmitter.lab_sar:
        record["lab_sar"] = "; ".join(map(_lab_sar, sorted(transmitter.lab_sar)))
    return record


def _raw(raw: str) -> str:
    raw = printable(raw)
    if len(raw) <= _LONGEST_RAW:
        return raw
    return f"{raw[:60]}... sha256 {hashlib.sha256(raw.encode()).hexdigest()[:32]}"


def _lab_sar(entry: LabSar) -> str:
    return (
        f"{entry.w_kg:.9g} W/kg over {entry.mass_g:g} g at {_dbm(entry.power_dbm)} "
        f"and {plain(entry.distance_mm)} mm"
    )


def _use(use: Use) -> Record:
    prefix = "" if use.name is None else f"{id_name(use.name)}."
    return {
        f"{prefix}distance": f"{plain(use.distance_mm)} mm",
        f"{prefix}population": use.population,
        f"{prefix}body_part": use.body_part,
        f"{prefix}rules": ", ".join(sorted(use.rules)),
    }
