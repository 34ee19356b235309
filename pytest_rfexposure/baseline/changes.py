"""How a device differs from its baseline, and which way each difference points."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..catalogue.changes import ChangeKind, Question, questions
from ..declaration import effects
from ..declaration.effects import LOWERS, MAY_RAISE, NEUTRAL, RECHECKS, Difference, Effect
from ..declaration.filing import Filing
from ..declaration.markets import jurisdictions
from ..declaration.settings import BY_ENTRY, Record
from ..declaration.waivers import Waiver
from ..errors import Location
from ..model import Channel, Device, Quote, Setting, id_name
from ..registry import Registry
from ..text.display import listed
from . import format_1
from .lockfile import FORMAT, Lock
from .snapshot import ORIGIN, ChannelKey, FiledRecord, Product, Snapshot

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
    #: None if it does not bear on the radio.
    kind: ChangeKind | None = None
    #: What to ask the lab, in each of the markets that it is in.
    questions: tuple[Question, ...] = ()
    #: The name of the filing that has it, if the declaration does not.
    in_filing: str | None = None

    @property
    def where(self) -> str:
        channels = f"{listed(self.channels, 3)} MHz" if self.channels else None
        names = (listed(self.variants, 3) if self.variants else None, self.radio, self.mode)
        return " ".join(filter(None, (self.in_filing, *names, channels))) or "device"

    def as_fields(self) -> dict[str, Any]:
        fields = self._asdict() | {
            "where": self.where,
            "channels": list(self.channels),
            "variants": list(self.variants),
            "source": self.quote.location._asdict(),
            "filing": " ".join(question.text for question in self.questions),
        }
        inner = ("quote", "kind", "questions", "in_filing")
        return {name: value for name, value in fields.items() if name not in inner}


class Declared(NamedTuple):
    """What a declaration and its filings say now."""

    devices: Sequence[Device]
    #: Every variant, whether it could be read or not; or None alone.
    variants: Collection[str | None]
    filings: Sequence[Filing]
    waivers: Sequence[Waiver]


def compare(lock: Lock, now: Snapshot, declared: Declared, registry: Registry) -> list[Change]:
    """The differences from a lock file, the gravest first."""
    approved, top = lock.approved, Quote(Location(declared.devices[0].file, 1), "")
    changes = _of_products(
        approved.products, now.products, declared.devices, declared.variants, lock.format, top
    )
    regulators = _regulators(declared.devices, registry) if changes else {}
    changes = [_with_questions(change, regulators) for change in changes]
    changes += _of_filings(approved.filings, now.filings, declared.filings, top)
    changes += _of_waivers(approved.waivers, declared.waivers, top)
    return sorted(changes, key=lambda change: _ORDER.index(change.effect))


def between_locks(lock: Lock, now: Snapshot, file: str) -> list[Change]:
    """The same where only a lock file says what is now. No change has a line or a question."""
    approved, top = lock.approved, Quote(Location(file, 1), "")
    changes = _of_products(approved.products, now.products, [], now.products, lock.format, top)
    for setting, old, new in (
        ("filings", approved.filings, now.filings),
        ("waivers", approved.waivers, now.waivers),
    ):
        changes += [Change(setting, "approved", "changed", RECHECKS, top)] if old != new else []
    return sorted(changes, key=lambda change: _ORDER.index(change.effect))


#: By radio and channel, with None for any.
_Regulators = dict[tuple[str | None, str | None], set[str]]


def _regulators(devices: Sequence[Device], registry: Registry) -> _Regulators:
    found: _Regulators = {}
    for channel in (channel for device in devices for channel in device.channels()):
        its_own = {jurisdiction.regulator for jurisdiction in jurisdictions(channel, registry)}
        for key in ((channel.radio, channel.mhz_text), (None, None)):
            found.setdefault(key, set()).update(its_own)
    return found


def _with_questions(change: Change, regulators: _Regulators) -> Change:
    """Ask in the markets of a change's channels. With none left, those are the product's."""
    of_channels = (regulators.get((change.radio, mhz), ()) for mhz in change.channels)
    asked = set[str]().union(*of_channels) or regulators[None, None]
    return change._replace(questions=questions(change.kind, asked))


def _of_filings(
    approved: Mapping[str, FiledRecord],
    now: Mapping[str, FiledRecord],
    filings: Sequence[Filing],
    top: Quote,
) -> Iterator[Change]:
    """A change to a filing moves the ceiling, and not the product."""
    for name in (name for name in approved if name not in now):
        old_id = approved[name].heading.get("id")
        yield Change("filing", old_id, "removed", RECHECKS, top, in_filing=name)
    for filing, (name, new) in zip(filings, now.items(), strict=True):
        if not (old := approved.get(name)):
            yield Change("filing", None, filing.id, RECHECKS, filing.quote, in_filing=name)
            continue
        for key, before, after in _differing(old.heading, new.heading):
            yield Change(key, before, after, RECHECKS, filing.quote, in_filing=name)
        devices = [filed.device for filed in filing.distinct()]
        start = Quote(Location(devices[0].file, 1), "")
        for change in _of_products(
            old.products, new.products, devices, new.products, FORMAT, start
        ):
            yield change._replace(effect=RECHECKS, in_filing=name)


def _of_waivers(approved: Sequence[Record], now: Sequence[Waiver], top: Quote) -> Iterator[Change]:
    def text(record: Record) -> str:
        return "; ".join(f"{key} {value}" for key, value in sorted(record.items(), reverse=True))

    old = dict.fromkeys(map(text, approved))
    new = {text(waiver.locked()): waiver.quote for waiver in now}
    yield from (Change("waiver", gone, None, RECHECKS, top) for gone in old if gone not in new)
    for added, quote in new.items():
        if added not in old:
            yield Change("waiver", None, added, RECHECKS, quote)


def _of_products(
    approved: Mapping[str | None, Product],
    products: Mapping[str | None, Product],
    devices: Sequence[Device],
    declared: Collection[str | None],
    version: int,
    top: Quote,
) -> list[Change]:
    """Each change once, with the variants that have it. With no device, its line is `top`."""
    found: dict[Change, list[str]] = {}
    by_variant = {device.variant: device for device in devices}
    for name, product in products.items():
        if name in approved:
            of_device = _of_product(approved[name], product, by_variant.get(name), version, top)
        else:
            of_device = [Change("variant" if name else "device", None, "added", OTHER_PRODUCT, top)]
        for change in of_device:
            found.setdefault(change, []).extend(filter(None, [name]))
    for name in (name for name in approved if name not in declared):
        gone = Change("variant" if name else "device", "approved", "removed", RECHECKS, top)
        found.setdefault(gone, []).extend(filter(None, [name]))
    return [change._replace(variants=tuple(names)) for change, names in found.items()]


def _of_product(
    approved: Product, current: Product, device: Device | None, version: int, top: Quote
) -> list[Change]:
    quotes, unread = (device.quotes, device.unread) if device else ({}, {})
    changes = list(_of_channels(approved, current, device, top, version))
    if approved.simultaneous != current.simultaneous:
        before, after = (", ".join(product.simultaneous) or None for product in (approved, current))
        effect = MAY_RAISE if set(current.simultaneous) - set(approved.simultaneous) else LOWERS
        quote = _first(device.simultaneous if device else None) or top
        changes.append(Change("simultaneous", before, after, effect, quote, kind=ChangeKind.OTHER))
    if version > 1:
        for key, old, new in _differing(approved.identity, current.identity):
            changes.append(Change(key, old, new, OTHER_PRODUCT, quotes.get(key, top)))
        for title in current.unread | approved.unread:
            tables = approved.unread.get(title, {}), current.unread.get(title, {})
            for label, old, new in _differing(*tables):
                setting = f"{title} at {label}, which no channel reads"
                quote = _first(unread.get(title, {}).get(label)) or top
                effect, kind = (MAY_RAISE, ChangeKind.OTHER) if new else (NEUTRAL, None)
                changes.append(Change(setting, old, new, effect, quote, kind=kind))
    return changes


def _differing(
    old: Mapping[str, str], new: Mapping[str, str]
) -> Iterator[tuple[str, str | None, str | None]]:
    return (
        (key, old.get(key), new.get(key)) for key in {**new, **old} if old.get(key) != new.get(key)
    )


def _of_channels(
    approved: Product, current: Product, device: Device | None, top: Quote, version: int
) -> Iterator[Change]:
    """The changes to channels. Those that several channels of a mode have alike are one."""
    by_key = {ChannelKey.of(channel): channel for channel in (device.channels() if device else ())}
    found: dict[Change, list[str]] = {}
    for key in current.channels | approved.channels:
        old, new = approved.channels.get(key), current.channels.get(key)
        if old == new:
            continue
        if old is not None and new is not None:
            changes = list(_of_channel(by_key.get(key), old, new, top, version))
        elif new is not None:
            quote = Quote(by_key[key].location, "") if device else top
            added = Change("channel", None, f"added at {power_in(new)}", MAY_RAISE, quote)
            changes = [added._replace(kind=ChangeKind.NEW_FREQUENCY)]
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
    channel: Channel | None, old: Record, new: Record, top: Quote, version: int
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
        quote = (_quote(channel, key) if channel else None) or top
        yield Change(key, before, after, effect.text, quote, effect.change_db, kind=effect.kind)


def _slot(name: str) -> str:
    definition = BY_ENTRY.get(name.removeprefix("raw_"))
    return definition.slot if definition else name


def _is_main(name: str) -> bool:
    return name not in BY_ENTRY[name].also_locks


def _with_raw(value: str | None, raw: str | None) -> str | None:
    return f"{value} [{raw}]" if value and raw else value


def _quote(channel: Channel, key: str) -> Quote | None:
    use_name, _, name = key.rpartition(".")
    if name in ("measured", "printed"):
        return _first(getattr(channel, name))
    for use in channel.uses:
        if id_name(use.name or "") == use_name and name in use.settings:
            return _first(use.settings[name])
    setting = channel.transmitter.settings.get(_slot(name))
    return setting.quotes[-1] if setting and name == "tolerance" else _first(setting)


def _first(setting: Setting[Any] | None) -> Quote | None:
    return setting.quotes[0] if setting and setting.quotes else None
