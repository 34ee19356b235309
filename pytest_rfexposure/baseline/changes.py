"""How a device differs from its baseline, and which way each difference points."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..declaration import effects, filing
from ..declaration.effects import LOWERS, MAY_RAISE, NEUTRAL, RECHECKS, Difference, Effect
from ..declaration.settings import BY_ENTRY, Record
from ..errors import Location
from ..model import Channel, Device, Quote, Setting, id_name
from ..text.display import listed
from . import format_1
from .lockfile import Lock
from .snapshot import ORIGIN, ChannelKey, Product

OTHER_PRODUCT = "changes which product is approved"
_ORDER = (OTHER_PRODUCT, *effects.ORDER)


class Change(NamedTuple):
    """One difference, with every channel of a mode that has it."""

    setting: str
    old: str | None
    new: str | None
    effect: str
    quote: Quote
    change_db: float | None = None
    radio: str | None = None
    mode: str | None = None
    channels: tuple[str, ...] = ()
    variants: tuple[str, ...] = ()
    filing: str = filing.OTHER

    @property
    def where(self) -> str:
        channels = f"{listed(self.channels, 3)} MHz" if self.channels else None
        names = (listed(self.variants, 3) if self.variants else None, self.radio, self.mode)
        return " ".join(filter(None, (*names, channels))) or "device"

    def as_fields(self) -> dict[str, Any]:
        fields = self._asdict() | {
            "where": self.where,
            "channels": list(self.channels),
            "variants": list(self.variants),
            "source": self.quote.location._asdict(),
        }
        del fields["quote"]
        return fields


def compare(
    lock: Lock,
    products: Mapping[str | None, Product],
    devices: Sequence[Device],
    declared: Collection[str | None],
) -> list[Change]:
    """The gravest first. `declared` has every variant, whether it could be read or not."""
    top = Quote(Location(devices[0].file, 1), "")
    found: dict[Change, list[str]] = {}
    for device in devices:
        name, product = device.variant, products[device.variant]
        if name in lock.products:
            of_device = _of_product(lock.products[name], product, device, lock.format)
        else:
            of_device = [Change("variant" if name else "device", None, "added", OTHER_PRODUCT, top)]
        for change in of_device:
            found.setdefault(change, []).extend(filter(None, [name]))
    for name in (name for name in lock.products if name not in declared):
        gone = Change("variant" if name else "device", "approved", "removed", RECHECKS, top)
        found.setdefault(gone, []).extend(filter(None, [name]))
    changes = (change._replace(variants=tuple(names)) for change, names in found.items())
    return sorted(changes, key=lambda change: _ORDER.index(change.effect))


def _of_product(approved: Product, current: Product, device: Device, version: int) -> list[Change]:
    top = Quote(Location(device.file, 1), "")
    changes = list(_of_channels(approved, current, device, top, version))
    if approved.simultaneous != current.simultaneous:
        before, after = (", ".join(product.simultaneous) or None for product in (approved, current))
        effect = MAY_RAISE if set(current.simultaneous) - set(approved.simultaneous) else LOWERS
        quote = _first(device.simultaneous) or top
        changes.append(Change("simultaneous", before, after, effect, quote))
    if version > 1:
        for key, old, new in _differing(approved.identity, current.identity):
            changes.append(Change(key, old, new, OTHER_PRODUCT, device.quotes.get(key, top)))
        for title in current.unread | approved.unread:
            tables = approved.unread.get(title, {}), current.unread.get(title, {})
            for label, old, new in _differing(*tables):
                setting = f"{title} at {label}, which no channel reads"
                quote = _first(device.unread.get(title, {}).get(label)) or top
                changes.append(Change(setting, old, new, MAY_RAISE if new else NEUTRAL, quote))
    return changes


def _differing(
    old: Mapping[str, str], new: Mapping[str, str]
) -> Iterator[tuple[str, str | None, str | None]]:
    return (
        (key, old.get(key), new.get(key)) for key in {**new, **old} if old.get(key) != new.get(key)
    )


def _of_channels(
    approved: Product, current: Product, device: Device, top: Quote, version: int
) -> Iterator[Change]:
    """The changes to channels. Those that several channels of a mode have alike are one."""
    by_key = {ChannelKey.of(channel): channel for channel in device.channels()}
    found: dict[Change, list[str]] = {}
    for key in current.channels | approved.channels:
        old, new = approved.channels.get(key), current.channels.get(key)
        if old == new:
            continue
        if old is not None and new is not None:
            changes = list(_of_channel(by_key[key], old, new, top, version))
        elif new is not None:
            quote = Quote(by_key[key].location, "")
            added = Change("channel", None, f"added at {power_in(new)}", MAY_RAISE, quote)
            changes = [added._replace(filing=filing.NEW_CHANNEL)]
        else:
            changes = [
                Change("channel", f"approved at {power_in(old or {})}", "removed", LOWERS, top)
            ]
        names = by_key.get(key, key)
        for change in changes:
            found.setdefault(change._replace(radio=names.radio, mode=names.mode), []).append(
                key.mhz
            )
    return (change._replace(channels=tuple(labels)) for change, labels in found.items())


def power_in(record: Record) -> str:
    return record.get("tune_up") or f"{record.get('eirp')} EIRP"


def _of_channel(
    channel: Channel, old: Record, new: Record, top: Quote, version: int
) -> Iterator[Change]:
    differing = {
        key: (before, after)
        for key, before, after in _differing(old, new)
        if not key.endswith(ORIGIN) and not (version == 1 and key in format_1.LACKS)
    }
    # A raw value is shown beside the value that it gives, if that has changed too.
    showing = {key: f"raw_{_slot(key)}" for key in differing if key in BY_ENTRY and _is_main(key)}
    for key, (before, after) in differing.items():
        if key in showing.values():
            continue
        name, effect = key.rpartition(".")[2], Effect(NEUTRAL)
        if name in BY_ENTRY:
            effect = BY_ENTRY[name].effect(Difference(name, before, after, new))
        if (raw := showing.get(key, "")) in differing:
            before, after = _with_raw(before, old.get(raw)), _with_raw(after, new.get(raw))
        quote = _quote(channel, key) or top
        yield Change(key, before, after, effect.text, quote, effect.change_db, filing=effect.filing)


def _slot(name: str) -> str:
    definition = BY_ENTRY.get(name.removeprefix("raw_"))
    return definition.slot if definition else name


def _is_main(name: str) -> bool:
    return name not in BY_ENTRY[name].also_locks


def _with_raw(value: str | None, raw: str | None) -> str | None:
    return f"{value} [{raw}]" if value and raw else value


def _quote(channel: Channel, key: str) -> Quote | None:
    use_name, _, name = key.rpartition(".")
    if name == "measured":
        return _first(channel.measured)
    for use in channel.uses:
        if id_name(use.name or "") == use_name and name in use.settings:
            return _first(use.settings[name])
    setting = channel.transmitter.settings.get(_slot(name))
    return setting.quotes[-1] if setting and name == "tolerance" else _first(setting)


def _first(setting: Setting[Any] | None) -> Quote | None:
    return setting.quotes[0] if setting and setting.quotes else None
