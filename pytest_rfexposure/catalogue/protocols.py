"""Markets, and each protocol's bands in them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from .tables import Band, bands_in, table


class Market(NamedTuple):
    name: str
    title: str
    regulator: str
    #: The exposure rule that it takes, unless another of its regulator's is named.
    exposure: str
    power_rules: Sequence[str]
    #: Whether a rule with no market is held on its bands.
    is_implied: bool = True


class MarketBand(NamedTuple):
    market: str
    mhz: Band
    #: Its power rule, if there is one; and what that rule is told, by the fields of `Emission`.
    rule: str | None
    assumed: Mapping[str, Any]


class Protocol(NamedTuple):
    name: str
    title: str
    source: str
    bands: tuple[MarketBand, ...]


@cache
def markets() -> dict[str, Market]:
    return {name: Market(name, **fields) for name, fields in table("markets").items()}


@cache
def protocols(edition: int | None = None) -> dict[str, Protocol]:
    """The newest edition's; each as an earlier edition has it, if that is given and has it."""
    return {
        name: Protocol(name, fields["title"], fields["source"], _bands(fields["bands"]))
        for name, fields in (table("protocols") | table("protocols", edition)).items()
    }


def _bands(rows: list[dict[str, Any]]) -> tuple[MarketBand, ...]:
    found = []
    for row in rows:
        assumed = {
            key: value for key, value in row.items() if key not in ("markets", "mhz", "rule")
        }
        for market in row["markets"].split():
            found += [
                MarketBand(market, mhz, row.get("rule"), assumed) for mhz in bands_in(row["mhz"])
            ]
    return tuple(found)
