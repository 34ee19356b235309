"""What a radio sends, and the names by which a firmware tells which radio it means."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from ..text.words import words
from .tables import table


class Link(NamedTuple):
    """A row of [link] in links.toml, which explains the fields."""

    name: str = ""
    mhz: str = ""
    by_chip: bool = False
    carries: str = ""
    beside: str = ""


class Links:
    """links.toml, as one edition has it."""

    def __init__(self, edition: int) -> None:
        self.facts = facts = table("links", edition)
        self.vendors: Mapping[str, Mapping[str, str]] = facts["vendor"]
        self._radios: Mapping[str, Mapping[str, Any]] = facts["radio"]
        self._by_word = {
            word: self.of_radio(radio)
            for radio, row in self._radios.items()
            for word in row.get("words", "").split()
        }

    def about(self, link: str) -> Link:
        return Link(**{"name": link, **self.facts["link"].get(link, {})})

    def of_radio(self, radio: str) -> tuple[str, ...]:
        """The links that a setter's `radio` stands for."""
        return tuple(self._radios[radio]["links"].split())

    def named_in(self, *names: str) -> tuple[str, ...]:
        """The links that the first telling word stands for, as `ble` does in `ble_tx_power`."""
        found = (self._by_word.get(word) for name in names for word in words(name))
        return next(filter(None, found), ())

    def shown_by(self, key: str, names: Iterable[str]) -> tuple[str, ...]:
        """The links of the first name that starts as a radio's "constant" or "peripheral" does."""
        starts = {row[key]: radio for radio, row in self._radios.items() if key in row}
        radios = (starts[start] for name in names for start in starts if name.startswith(start))
        return next(map(self.of_radio, radios), ())

    def level_of(self, constant: str) -> float | None:
        """The dBm that a name such as `WIFI_POWER_8_5dBm`, or a choice of Kconfig, stands for."""
        for row in self.facts["misnamed"]:
            if constant in row["dbm"]:
                return float(row["dbm"][constant])
        for row in self.facts["level"]:
            if found := re.fullmatch(row["pattern"], constant):
                return float(f"{'-' if found[1] else ''}{found[2]}.{found[3] or 0}")
        return None


links_of = cache(Links)
