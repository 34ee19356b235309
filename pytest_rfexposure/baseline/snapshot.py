"""Every resolved input of a declaration, as the texts that a lock file holds."""

from __future__ import annotations

import hashlib
import posixpath
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..declaration.filing import Filing
from ..declaration.settings import BY_SLOT, DUTY, MEASURED, PRINTED, Record
from ..model import Channel, Device, Setting, Transmitter, Use, id_name
from ..text.display import printable

#: A table's raw values are recorded as a digest once their text is longer than this.
_LONGEST_RAW = 400
#: Ends the name of an entry that says where a value is. It informs, and is not compared.
ORIGIN = "_from"
IDENTITY = ("name", "model", "fcc_id", "ised_id")


class ChannelKey(NamedTuple):
    """The names are as in a test id."""

    radio: str
    mode: str | None
    #: `2480` or `902-928`.
    mhz: str

    @classmethod
    def of(cls, channel: Channel) -> ChannelKey:
        return cls(id_name(channel.radio), channel.mode and id_name(channel.mode), channel.mhz_text)


@dataclass
class Product:
    #: Each group is its radios, sorted and joined by " + ".
    simultaneous: list[str]
    channels: dict[ChannelKey, Record]
    identity: Record = field(default_factory=dict)
    #: By table: the raw value of each entry that no channel reads.
    unread: dict[str, Record] = field(default_factory=dict)


class FiledRecord(NamedTuple):
    """A filing as a lock file holds it."""

    heading: Record
    #: By variant; under None if all variants have the same.
    products: dict[str | None, Product]


class Snapshot(NamedTuple):
    """All that an approval records of a declaration, but for its watch."""

    #: By variant; under None if it is no family.
    products: dict[str | None, Product]
    #: By the name of the file.
    filings: dict[str, FiledRecord]
    waivers: list[Record]


def take_filing(filing: Filing) -> FiledRecord:
    """A filing's names for the device play no part in any test, so they are left out."""
    devices = (filed.device for filed in filing.distinct())
    products = {device.variant: replace(take(device), identity={}) for device in devices}
    return FiledRecord(dict(filing.heading), products)


def take(device: Device) -> Product:
    shared: dict[tuple[Transmitter, tuple[Use, ...]], Record] = {}
    channels = {}
    for channel in sorted(device.channels(), key=_order):
        if (parts := (channel.transmitter, channel.uses)) not in shared:
            shared[parts] = _record(device, *parts)
        own = MEASURED.locked(channel.measured) if channel.measured else {}
        own |= PRINTED.locked(channel.printed) if channel.printed else {}
        channels[ChannelKey.of(channel)] = shared[parts] | own if own else shared[parts]
    groups = (" + ".join(sorted(map(id_name, group))) for group in device.simultaneous.value)
    identity = {"name": device.name, **device.identity}
    return Product(
        sorted(groups),
        channels,
        {key: identity[key] for key in IDENTITY if key in identity},
        {
            title: {label: _raw(entry.value) for label, entry in entries.items()}
            for title, entries in device.unread.items()
        },
    )


def _order(channel: Channel) -> tuple[str, str, float, float]:
    return channel.radio, channel.mode or "", channel.low_mhz, channel.high_mhz


def _record(device: Device, transmitter: Transmitter, uses: tuple[Use, ...]) -> Record:
    record = _entries(device, transmitter.settings)
    if transmitter.chains == 1:
        del record["correlated"]
    if transmitter.power_rules and (period_s := DUTY.of(transmitter.settings).value.period_s):
        record["duty_period"] = f"{period_s * 1000:.9g} ms"
    for use in sorted(uses, key=lambda use: use.name or ""):
        prefix = "" if use.name is None else f"{id_name(use.name)}."
        record |= {prefix + name: text for name, text in _entries(device, use.settings).items()}
    return record


def _entries(device: Device, settings: Mapping[str, Setting[Any]]) -> Record:
    record: Record = {}
    for slot, setting in settings.items():
        record |= BY_SLOT[slot].locked(setting.value)
        if setting.raw:
            record[f"raw_{slot}"] = _raw(setting.raw)
        if setting.key and setting.location:
            file = _from_declaration(setting.location.file, device)
            record[slot + ORIGIN] = printable(f"{file}: {setting.key}")
    return record


def _from_declaration(file: str, device: Device) -> str:
    """A file's path from the declaration, so that a lock file is the same from any folder."""
    folder = posixpath.dirname(device.file)
    return posixpath.relpath(file, folder) if folder else file


def _raw(raw: str) -> str:
    raw = printable(raw)
    if len(raw) <= _LONGEST_RAW:
        return raw
    return f"{raw[:60]}... sha256 {hashlib.sha256(raw.encode()).hexdigest()[:32]}"
