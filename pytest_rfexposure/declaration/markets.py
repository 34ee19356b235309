"""What `markets` and `protocol` supply: bands, rules, and what those rules must be told."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..catalogue.protocols import Market, MarketBand, markets, protocols
from ..catalogue.tables import Band, holds, overlaps
from ..model import Assumed, Channel, Setting, Transmitter, Use
from ..registry import Registry
from ..text.tree import Node
from .settings import ASSUMED, MARKETS, POWER_RULES, PROTOCOL, RULES, transmitter_of

#: The setting that each field of an emission is written with, where the two differ.
_WRITTEN_AS = {"bandwidth_mhz": "bandwidth"}


def markets_named_in(root: Node) -> set[str]:
    """Anywhere in a declaration."""
    tables = (node.value for node in root.walk() if isinstance(node.value, dict))
    names = (
        item.value for table in tables if "markets" in table for item in table["markets"].walk()
    )
    return {name.strip().lower() for name in names if isinstance(name, str)} & markets().keys()


class Jurisdiction(NamedTuple):
    """Whom a channel answers to."""

    regulator: str
    #: None where only a rule shows the regulator. That stands for each of its markets.
    market: str | None = None

    def __str__(self) -> str:
        return f"the market {self.market}" if self.market else f"the {self.regulator} rules"

    def meets(self, other: Jurisdiction) -> bool:
        is_either_open = self.market is None or other.market is None
        return self.regulator == other.regulator and (is_either_open or self == other)


def regulator_of(rule: str, registry: Registry) -> str:
    return registry.rule(rule).regulator or rule


def jurisdictions(channel: Channel, registry: Registry) -> list[Jurisdiction]:
    """A channel's written markets, and the regulator of each rule that is for none of them."""
    written = [Jurisdiction(markets()[name].regulator, name) for name in channel.markets]
    regulators = [regulator_of(rule, registry) for use in channel.uses for rule in use.rules]
    regulators += (
        markets()[name].regulator
        for rule in channel.transmitter.power_rules
        for name in _markets_with(rule)
    )
    with_a_market = {jurisdiction.regulator for jurisdiction in written}
    others = (name for name in dict.fromkeys(regulators) if name not in with_a_market)
    return [*written, *map(Jurisdiction, others)]


class Sales(NamedTuple):
    """The markets that one mode or channel is for."""

    names: tuple[str, ...]
    #: They are written as `markets`, and do not only follow from `rules`.
    are_written: bool
    #: All that the declaration is for. A written rule of any other market holds on every channel.
    known: Collection[str]


def sales_of(
    written: Sequence[str] | None, uses: Iterable[Use], named: Collection[str], registry: Registry
) -> Sales:
    if written:
        return Sales(tuple(written), True, named)
    regulators = {registry.rule(rule).regulator for use in uses for rule in use.rules}
    first_of = {market.regulator: name for name, market in reversed(markets().items())}
    names = tuple(name for name in markets() if name in map(first_of.get, regulators))
    # A rule of one's own has no market. It is held on the bands of several.
    implied = tuple(name for name, market in markets().items() if market.is_implied)
    return Sales(names or implied, False, names)


def bands_of(protocol: str, sales: Sales, edition: int) -> list[Band]:
    """Each once, however many of the markets have it."""
    bands = protocols(edition)[protocol].bands
    return sorted({band.mhz for band in bands if band.market in sales.names})


def without_a_band(protocol: str, sales: Sales, edition: int) -> list[str]:
    """The titles of the markets in which the catalogue does not know where the protocol sends."""
    known = {band.market for band in protocols(edition)[protocol].bands}
    return [markets()[name].title for name in sales.names if name not in known]


def in_markets(
    transmitter: Transmitter,
    uses: Sequence[Use],
    channel: Band,
    sales: Sales,
    is_supplied: bool,
    registry: Registry,
    edition: int,
) -> tuple[Transmitter, tuple[Use, ...], tuple[str, ...]]:
    """A channel's parts with its markets' rules, and which of the written markets it is for.

    One that `is_supplied` by the protocol is only for the markets that have it.
    """
    settings = transmitter.settings
    protocol = PROTOCOL.get(settings)
    known = protocols(edition)[protocol].bands if protocol else ()
    bands = {name: _band_for(known, name, channel, is_supplied) for name in sales.names}
    its_markets = [markets()[name] for name, band in bands.items() if band or not is_supplied]
    written = POWER_RULES.get(settings)
    power_rules = [
        rule for rule in written or () if _is_for(_markets_with(rule), its_markets, sales)
    ]
    assumed: dict[str, dict[str, Any]] = {}
    unlimited: list[Market] = []
    for market in its_markets:
        band = bands[market.name]
        chosen = [rule for rule in power_rules if rule in market.power_rules]
        if not chosen and sales.are_written and written != ():
            chosen = [band.rule] if band and band.rule else []
            power_rules += [rule for rule in chosen if rule not in power_rules]
            unlimited += [] if chosen else [market]
        if band:
            assumed |= {rule: _assumed(band, rule, transmitter) for rule in chosen}
    origin = settings.get(MARKETS.slot) or settings[PROTOCOL.slot]
    supplied: dict[str, Setting[Any]] = {
        POWER_RULES.slot: settings.get(POWER_RULES.slot, origin).holding(tuple(power_rules)),
        ASSUMED.slot: origin.holding(Assumed(is_supplied, assumed)),
    }
    return (
        transmitter_of({**settings, **supplied}),
        tuple(
            _use_in(use, its_markets, unlimited, sales, origin, protocol, registry) for use in uses
        ),
        tuple(market.name for market in its_markets if sales.are_written),
    )


def _band_for(
    known: Sequence[MarketBand], market: str, channel: Band, is_supplied: bool
) -> MarketBand | None:
    """The market's band that the channel is, or lies in, or else lies nearest to."""
    bands = [band for band in known if band.market == market]
    if is_supplied:
        return next((band for band in bands if band.mhz == channel), None)
    return min(
        bands,
        key=lambda band: (
            not holds(band.mhz, channel),
            not overlaps(band.mhz, channel),
            0 if overlaps(band.mhz, channel) else abs(band.mhz[0] - channel[0]),
        ),
        default=None,
    )


def _markets_with(power_rule: str) -> set[str]:
    return {name for name, market in markets().items() if power_rule in market.power_rules}


def _is_for(markets_of_rule: set[str], its_markets: Sequence[Market], sales: Sales) -> bool:
    """Whether a written rule holds on a channel that is for `its_markets`."""
    has_a_home = not markets_of_rule.isdisjoint(sales.known)
    return not has_a_home or any(market.name in markets_of_rule for market in its_markets)


def _assumed(band: MarketBand, rule: str, transmitter: Transmitter) -> dict[str, Any]:
    """What the protocol tells a rule, less what is written."""
    written = {slot for slot, setting in transmitter.settings.items() if setting.quotes}
    if "hopping_channels" in written or rule != band.rule:  # then it is no hybrid system
        written.add("provisions")
    return {
        field: value
        for field, value in band.assumed.items()
        if _WRITTEN_AS.get(field, field) not in written
    }


def _use_in(
    use: Use,
    its_markets: Sequence[Market],
    unlimited: Sequence[Market],
    sales: Sales,
    origin: Setting[Any],
    protocol: str | None,
    registry: Registry,
) -> Use:
    """A use with the exposure rules of a channel's markets, and a note where no power rule
    applies.
    """

    def markets_of(rule: str) -> set[str]:
        regulator = registry.rule(rule).regulator
        return {name for name, market in markets().items() if market.regulator == regulator}

    setting = RULES.of(use.settings)
    written = use.rules if setting.quotes or not sales.are_written else ()
    rules = [rule for rule in written if _is_for(markets_of(rule), its_markets, sales)]
    for market in its_markets if sales.are_written else ():
        if not any(market.name in markets_of(rule) for rule in rules):
            rules.append(market.exposure)
    notes = {
        rule: tuple(
            _no_limit(unchecked, protocol)
            for unchecked in unlimited
            if unchecked.name in markets_of(rule)
        )
        for rule in rules
    }
    chosen = (setting if setting.quotes else origin).holding(tuple(rules))
    return replace(use, rules=tuple(rules), settings={**use.settings, "rules": chosen}, notes=notes)


def _no_limit(market: Market, protocol: str | None) -> str:
    cause = (
        f"the plugin has no power rule for {protocol} on this band there"
        if protocol
        else "the radio has no `protocol`. Add one, or `power_rules`"
    )
    return (
        f"No power limit was checked for {market.title}: {cause}. If that is meant, write "
        "power_rules = []."
    )
