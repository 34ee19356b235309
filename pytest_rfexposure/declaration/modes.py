"""Build one mode's channels from the settings that it inherits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..catalogue.protocols import markets
from ..model import Channel, Mode, Setting, Transmitter, Use, Value
from ..text.display import counted
from ..text.tree import Node
from .channels import Entry, mhz_text
from .document import Document, Reported, all_of
from .markets import Sales, bands_of, in_markets, markets_named_in, sales_of, without_a_band
from .settings import (
    CHANNEL_KEYS,
    DEFAULT_SETTINGS,
    FAULTY,
    MARKETS,
    TRANSMITTER_SLOTS,
    USE_KEYS,
    Settings,
    read_settings,
    transmitter_of,
)
from .sources.chip import Tuning
from .sources.lookup import Fills, Lookup
from .sources.resolve import resolve
from .sources.source import FileSource, ValueSource
from .uses import DeclaredUse, resolve_use

_SOURCED_KEYS = ("power", "gain", "duty", "bandwidth")


def _value_sources(setting: Setting[Any]) -> tuple[ValueSource, ...]:
    """What stands in for the value of a setting that is read from the firmware."""
    value = setting.value
    return value if type(value) is tuple and value and isinstance(value[0], ValueSource) else ()


def _is_per_channel(sources: Iterable[FileSource]) -> bool:
    return any(source.placeholders - {"mode"} for source in sources)


def _has_chip(setting: Setting[Any]) -> bool:
    return any(value_source.chip_figures for value_source in _value_sources(setting))


class DeviceScope:
    """What the modes of one device have in common."""

    def __init__(self, document: Document, settings: Settings) -> None:
        self.document = document
        self.settings = settings
        self.lookup = Lookup(document)
        #: The modes of each radio that reads a source.
        self.modes_of: dict[FileSource, set[str]] = {}
        #: For each source that is filled in: the radios that read it, and how they fill it in.
        self.asked: dict[FileSource, list[tuple[str, Fills]]] = {}
        self.markets = markets_named_in(document.root)
        self._tables: dict[Node, Settings] = {}

    def channel_settings(self, node: Node) -> Settings:
        """What a channel's table sets. Modes that share a list read it once."""
        if not isinstance(node.value, dict):
            return {}
        if node not in self._tables:
            entries = self.document.table("a channel's table", node, CHANNEL_KEYS)
            self._tables[node] = read_settings(self.document, entries)
        return self._tables[node]


class ModeBuilder:
    """Builds one mode of one radio."""

    def __init__(
        self,
        scope: DeviceScope,
        radio: str,
        modes: Iterable[str],
        name: str | None,
        node: Node,
        inner: Settings,
        uses: Sequence[DeclaredUse],
    ) -> None:
        """Merge its settings.

        `inner` has the radio's and the mode's; `modes` are all of the radio's.
        """
        self._scope = scope
        self._document = scope.document
        self._radio = radio
        self._modes = modes
        self._name = name
        self._node = node
        self._inner = inner
        self._declared_uses = uses
        self._what = f'the radio "{radio}"' if name is None else f'the mode "{name}" of "{radio}"'
        self._settings = DEFAULT_SETTINGS | scope.settings | inner
        self._fills = {} if name is None else {"mode": name}
        self._sourced = {
            key: self._sources(self._settings.get(key, FAULTY)) for key in _SOURCED_KEYS
        }
        self._per_channel = any(map(_is_per_channel, self._sourced.values())) or _has_chip(
            self._settings.get("power", FAULTY)
        )
        self._shared: dict[object, Any] = {}
        self._entries = self._listed()

    def test_count(self) -> int:
        """How many tests the mode has at least. Channels' own tables may add some."""
        shared_rules = self._settings["rules"]
        written = MARKETS.get(self._settings) if "channels" in self._settings else None
        by_markets = {markets()[name].exposure for name in written or ("us",)}
        of_uses = (
            (use.settings | self._inner).get("rules", shared_rules) for use in self._declared_uses
        )
        per_channel = sum(len((rules.quotes and rules.value) or by_markets) for rules in of_uses)
        per_channel += len(self._settings.keys() & {"measured", "printed", "power_limit"})
        with_own_rules = 0
        if isinstance(self._entries, list):
            tables = (entry.node.value for entry in self._entries)
            own_keys = (table.keys() for table in tables if isinstance(table, dict))
            with_own_rules = sum(not keys.isdisjoint(("rules", "markets")) for keys in own_keys)
        return (
            with_own_rules * len(self._declared_uses)
            + (len(self._entries) - with_own_rules) * per_channel
        )

    def build(self) -> Mode:
        """The mode, less any channel with a fault."""
        channels: dict[str, Channel] = {}
        # With no sound channel, one stands in so that the mode's other faults are reported too.
        for position, entry in enumerate(self._entries or [Entry(None, 0, Node(None))]):
            try:
                channel = self._channel(entry, position)
                if channels.setdefault(channel.label, channel) is not channel:
                    raise self._document.fault(
                        entry.node, f"channels lists {channel.mhz_text} MHz twice. Keep one"
                    )
            except Reported:
                continue
        return Mode(self._name, tuple(channels.values()))

    def _listed(self) -> Sequence[Entry]:
        listed = self._settings.get("channels")
        if listed is None and "protocol" in self._settings:
            with suppress(Reported):
                return self._supplied()
        elif listed is None:
            self._document.fault(
                self._node,
                f'{self._what} has no channels. Add them, as in channels = ["2480 MHz"], or name '
                'its protocol, as in protocol = "ble"',
            )
        elif sources := self._sources(listed):
            try:
                return self._scope.lookup.channels(sources[0], self._fills)
            except Reported:
                pass
        elif listed is not FAULTY:
            entries: Sequence[Entry] = listed.value
            return entries
        return ()

    def _supplied(self) -> list[Entry]:
        """The protocol's bands, in the mode's markets."""
        protocol = self._settings["protocol"]
        if protocol is FAULTY or self._settings.get("markets") is FAULTY:
            raise Reported
        file, line = protocol.quotes[0].location
        sales = self._sales(self._settings, self._resolved_uses())
        if lacking := without_a_band(protocol.value, sales, self._document.edition):
            raise self._document.fault(
                protocol.quotes[0].location,
                f"the catalogue has no band for {protocol.value} in {' or '.join(lacking)}. "
                "Give the radio `channels`, or `markets` of its own",
            )
        bands = bands_of(protocol.value, sales, self._document.edition)
        return [Entry(band, place, Node(None, line, file)) for place, band in enumerate(bands)]

    def _sales(self, settings: Mapping[str, Setting[Any]], uses: Sequence[Use]) -> Sales:
        return sales_of(MARKETS.get(settings), uses, self._scope.markets, self._document.registry)

    def _sources(self, setting: Setting[Any]) -> list[FileSource]:
        sources = [
            source for value_source in _value_sources(setting) for source in value_source.sources
        ]
        for source in sources:
            if "mode" in source.placeholders and self._name:
                self._scope.modes_of.setdefault(source, set()).update(self._modes)
        return sources

    def _channel(self, entry: Entry, position: int) -> Channel:
        """Build one channel from the mode's settings and its own. Raises `Reported`."""
        on_channel = self._scope.channel_settings(entry.node)
        mhz = mhz_text(entry.band_mhz) if entry.band_mhz else ""
        if on_channel or self._per_channel:
            transmitter, uses = self._parts(on_channel, entry, mhz)
        else:
            transmitter, uses = self._once("parts", lambda: self._parts(on_channel, entry, mhz))
        measured, printed = all_of(
            lambda key: self._own_value(key, on_channel, position), ("measured", "printed")
        )
        if entry.band_mhz is None:
            raise Reported
        its_markets: tuple[str, ...] = ()
        if not transmitter.settings.keys().isdisjoint(("markets", "protocol")):
            sales = self._sales(transmitter.settings, uses)
            is_supplied = "channels" not in self._settings
            transmitter, uses, its_markets = in_markets(
                transmitter,
                uses,
                entry.band_mhz,
                sales,
                is_supplied,
                self._document.registry,
                self._document.edition,
            )
        location = entry.origin or self._document.where(entry.node)
        return Channel(
            self._radio,
            self._name,
            f"{mhz}MHz",
            *entry.band_mhz,
            location=location,
            transmitter=transmitter,
            uses=uses,
            measured=measured,
            printed=printed,
            markets=its_markets,
        )

    def _parts(
        self, on_channel: Settings, entry: Entry, mhz: str
    ) -> tuple[Transmitter, tuple[Use, ...]]:
        try:
            transmitter = self._transmitter(on_channel, entry, mhz)
        except Reported:
            self._uses(on_channel)  # so that their faults are reported too
            raise
        return transmitter, self._uses(on_channel)

    def _once(self, name: object, make: Callable[[], Value]) -> Value:
        """What `make` gave the first time, or its fault."""
        if name not in self._shared:
            self._shared[name] = None
            self._shared[name] = make()
        made: Value | None = self._shared[name]
        if made is None:
            raise Reported
        return made

    def _uses(self, on_channel: Settings) -> tuple[Use, ...]:
        if not on_channel.keys().isdisjoint(USE_KEYS):
            return self._resolved_uses(on_channel)
        return self._once("uses", self._resolved_uses)

    def _resolved_uses(self, on_channel: Settings | None = None) -> tuple[Use, ...]:
        device, inner = self._scope.settings, self._inner | (on_channel or {})
        return all_of(
            lambda use: resolve_use(self._document, use, device, inner, self._what, self._node),
            self._declared_uses,
        )

    def _transmitter(self, on_channel: Settings, entry: Entry, mhz: str) -> Transmitter:
        """What a channel sends, with each source followed into the firmware. Raises `Reported`."""
        merged = self._settings | on_channel
        if "power" not in merged:
            raise self._document.fault(
                self._node,
                f"{self._what} has no power. Add tune_up (conducted power, as in "
                '"3 ± 1 dBm"), or eirp, erp or field_strength',
            )
        settings = {key: merged[key] for key in TRANSMITTER_SLOTS if key in merged}

        def resolved(key: str, sources: list[FileSource], fills: Fills) -> Setting[Any]:
            for source in (source for source in sources if source.placeholders):
                self._scope.asked.setdefault(source, []).append((self._radio, fills))
            tuning = Tuning(merged.get("protocol", FAULTY).value, entry.band_mhz)
            return resolve(self._scope.lookup, _value_sources(settings[key]), fills, tuning)

        def follow(key: str) -> None:
            sources = self._sources(on_channel[key]) if key in on_channel else self._sourced[key]
            if _is_per_channel(sources):
                settings[key] = resolved(key, sources, self._fills_for(entry, mhz, sources))
            elif _has_chip(settings[key]):
                settings[key] = resolved(key, sources, self._fills)
            else:
                settings[key] = self._once(
                    settings[key], lambda: resolved(key, sources, self._fills)
                )

        all_of(follow, [key for key in _SOURCED_KEYS if _value_sources(settings.get(key, FAULTY))])
        if FAULTY in settings.values():
            raise Reported
        return transmitter_of(settings)

    def _fills_for(self, entry: Entry, mhz: str, sources: list[FileSource]) -> Fills:
        if entry.band_mhz is None:
            raise Reported
        is_by_index = any("index" in source.placeholders for source in sources)
        if is_by_index and "channels" not in self._settings:
            raise self._document.fault(
                entry.node,
                "a protocol supplies whole bands, which have no {index}. List the `channels` in "
                "the order of the firmware's table, or write [*] to take its highest entry",
            )
        if entry.repeat and is_by_index:
            raise self._document.fault(
                entry.node,
                f"channels: {entry.repeat}: {mhz} MHz is listed twice, so its {{index}} "
                "is ambiguous. Look the channel up by {mhz}, or select one range of the table",
            )
        fills = {**self._fills, "index": str(entry.place)}
        return fills if "-" in mhz else fills | {"mhz": mhz}

    def _own_value(self, key: str, on_channel: Settings, position: int) -> Setting[Any] | None:
        """A channel's value of a setting that has one for all channels, or one for each."""
        setting, is_own = on_channel.get(key) or self._settings.get(key), key in on_channel
        if setting is None:
            return None
        if setting is FAULTY:
            raise Reported
        if isinstance(setting.value, Setting):
            return setting.value
        each: tuple[Setting[Any], ...] = setting.value
        wanted = 1 if is_own else len(self._entries)
        if len(each) == wanted:
            return each[0 if is_own else position]
        if not wanted:
            raise Reported
        raise self._document.fault(
            setting.quotes[0].location,
            f"{key} lists {counted(len(each), 'value')} for {counted(wanted, 'channel')} of "
            f"{self._what}. Give one for each channel, or one value with no brackets",
        )
