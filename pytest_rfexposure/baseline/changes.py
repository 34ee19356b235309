"""How a device differs from its baseline, and which way each difference points."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import Location
from ..model import Channel, Device, Quote, Setting, directional_gain_dbi, id_name
from ..text.display import listed
from .snapshot import Record, Snapshot, channel_key

RAISES, MAY_RAISE = "raises exposure", "may raise exposure"
LOWERS, NEUTRAL = "lowers exposure", "does not change exposure"
_ORDER = (RAISES, MAY_RAISE, LOWERS, NEUTRAL)
_POWER_KEYS = ("tune_up", "eirp")
#: The declaration's setting behind a lock file's key, where the names differ.
_SETTING_OF = dict.fromkeys((*_POWER_KEYS, "tolerance", "raw_power"), "power") | {
    "raw_gain": "gain",
    "raw_duty": "duty",
}


class Change(NamedTuple):
    """One difference, with every channel of a mode that has it."""

    radio: str | None
    mode: str | None
    setting: str
    old: str | None
    new: str | None
    change_db: float | None
    effect: str
    quote: Quote
    channels: tuple[str, ...] = ()

    @property
    def location(self) -> Location:
        return self.quote.location

    @property
    def where(self) -> str:
        channels = f"{listed(self.channels, 3)} MHz" if self.channels else None
        return " ".join(filter(None, (self.radio, self.mode, channels))) or "device"

    def as_fields(self) -> dict[str, Any]:
        fields = self._asdict() | {
            "where": self.where,
            "channels": list(self.channels),
            "source": self.location._asdict(),
        }
        del fields["quote"]
        return fields


def compare(approved: Snapshot, current: Snapshot, device: Device) -> list[Change]:
    """Whatever raises exposure comes first."""
    declaration = Quote(Location(device.file, 1), "")
    by_key = {channel_key(channel): channel for channel in device.channels()}
    found: dict[Change, list[str]] = {}
    for key in current.channels | approved.channels:
        old, new = approved.channels.get(key), current.channels.get(key)
        if old == new:
            continue
        if old is not None and new is not None:
            changes = list(_of_channel(by_key[key], old, new, declaration))
        elif new is not None:
            radio, mode, *_ = channel = by_key[key]
            quote = Quote(channel.location, "")
            changes = [
                Change(
                    radio, mode, "channel", None, f"added at {_power(new)}", None, MAY_RAISE, quote
                )
            ]
        else:
            radio, *mode_if_any, _ = key.split("::")
            was = f"approved at {_power(old or {})}"
            mode = "::".join(mode_if_any) or None
            changes = [Change(radio, mode, "channel", was, "removed", None, LOWERS, declaration)]
        for change in changes:
            found.setdefault(change, []).append(key.rpartition("::")[2].removesuffix("MHz"))
    changes = [change._replace(channels=tuple(labels)) for change, labels in found.items()]
    if sorted(approved.simultaneous) != current.simultaneous:
        before, after = (", ".join(one.simultaneous) or None for one in (approved, current))
        effect = MAY_RAISE if set(current.simultaneous) - set(approved.simultaneous) else LOWERS
        quote = _first(device.simultaneous) or declaration
        changes.append(Change(None, None, "simultaneous", before, after, None, effect, quote))
    return sorted(changes, key=lambda change: _ORDER.index(change.effect))


def _power(record: Record) -> str:
    return record.get("tune_up") or f"{record.get('eirp')} EIRP"


def _of_channel(channel: Channel, old: Record, new: Record, fallback: Quote) -> Iterator[Change]:
    differing = [key for key in new | old if old.get(key) != new.get(key)]
    for key in differing:
        before, after = old.get(key), new.get(key)
        name = key.rpartition(".")[2]
        if name.startswith("raw_") and _told_with(name, differing):
            continue
        change_db, effect = _effect(name, before, after, new)
        raw = f"raw_{_SETTING_OF.get(name, name)}"
        if name != "tolerance" and raw != key and raw in differing:
            before, after = _with_raw(before, old.get(raw)), _with_raw(after, new.get(raw))
        quote = _quote(channel, key) or fallback
        yield Change(channel.radio, channel.mode, key, before, after, change_db, effect, quote)


def _told_with(raw_key: str, differing: list[str]) -> bool:
    """Whether the value that this raw text gives has changed too, and so shows it."""
    name = _SETTING_OF.get(raw_key)
    return any(key in differing for key in (_POWER_KEYS if name == "power" else [name]))


def _with_raw(value: str | None, raw: str | None) -> str | None:
    return f"{value} [{raw}]" if value and raw else value


def _effect(
    name: str, old: str | None, new: str | None, record: Record
) -> tuple[float | None, str]:
    if name in ("lab_sar", "population", "body_part"):
        return None, MAY_RAISE
    if name == "correlated":
        return None, RAISES if new == "true" else LOWERS if new and old else MAY_RAISE
    if name not in (*_POWER_KEYS, "gain", "loss", "duty", "distance"):
        return None, NEUTRAL
    try:
        before, after = (_level_db(name, text or "", record) for text in (old, new))
    except (ValueError, ArithmeticError):  # it was added or removed, or edited by hand
        return None, MAY_RAISE
    if name in ("loss", "distance"):
        before, after = -before, -after
    effect = RAISES if after > before else LOWERS if after < before else NEUTRAL
    if name in ("gain", "loss") and "eirp" in record:
        # The same EIRP from a worse antenna takes more conducted power.
        return None, LOWERS if effect == RAISES else MAY_RAISE
    return None if name == "distance" else round(after - before, 6), effect


def _level_db(name: str, text: str, record: Record) -> float:
    """A figure that grows as the setting does: in dB, but for a distance."""
    figures = tuple(float(part.partition(" ")[0]) for part in text.split(", "))
    if not all(map(math.isfinite, figures)):
        raise ValueError(text)
    if name == "gain":
        correlated = record.get("correlated") != "false"
        return directional_gain_dbi(figures, correlated) + 10 * math.log10(len(figures))
    return 10 * math.log10(figures[0]) if name == "duty" else figures[0]


def _quote(channel: Channel, key: str) -> Quote | None:
    use_name, _, name = key.rpartition(".")
    if name == "measured":
        return _first(channel.measured)
    for use in channel.uses:
        if id_name(use.name or "") == use_name and name in use.settings:
            return _first(use.settings[name])
    setting = channel.transmitter.settings.get(_SETTING_OF.get(name, name))
    return setting.quotes[-1] if setting and name == "tolerance" else _first(setting)


def _first(setting: Setting | None) -> Quote | None:
    return setting.quotes[0] if setting and setting.quotes else None
