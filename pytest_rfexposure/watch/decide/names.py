"""How surely a name speaks of transmit power, from the words that it is made of."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from fnmatch import translate
from functools import lru_cache

from ..catalogue import Catalogue

POWER = "transmit power"
_UNITS = re.compile(
    r"dBm|dBi|(?<=\d)mW|LoRa|WiFi|NimBLE|(?i:us_?9\d\d|nrf24|i2[cs]|(?<![a-z])s3(?!\d))"
)
_PORT_PIN = re.compile(r"(?<![A-Za-z])PA_?\d\d?(?!\d|_?[dD][bB])")
_WORD = re.compile(r"us9\d\d|nrf24|i2[cs]|s3|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_GLUED = re.compile(
    r"(max|min|set|get|default)?(tx|rf|pa|output|radio|wifi|ble|lora|ant|max|low|high)"
    r"(power|pwr|pow|gain|boost|level|config|dac|en|table|eirp|sel|p)(limit|lmt|level)?"
)
_TX_POWER = re.compile(r"\b(?:tx|transmit|transmission) (?:output |max )?(?:power|pwr|pow|dbm)\b")
_LEVEL = re.compile(r"(?i)\d_?(?:dbm|mw)(?![a-z])")
_REGION = re.compile(
    r"(?i)(?<![a-z])(?:(?:EU|US|AU|AS|CN|IN|KR|RU|JP|FCC|ANZ|ISM|CE)_?(?:\d{3,4})(?!\d)|FCC|ETSI)"
)
_COUNTRY = re.compile(
    r"""["']?(?:[A-Z]{2}|00)["']?|(?:433|470|86\d|9[012]\d)(?:\.0|[eE]6|000000)?"""
)
#: A name says nothing by itself unless it has one of these in any case, or a short one as a word.
STEMS = (
    "pow", "pwr", "dbm", "eirp", "gain", "boost", "txp", "atten", "antenna", "ampl", "region",
    "dom", "country", "ccode", "band", "mw", "paconfig", "padac", "paen", "patable", "palevel",
)  # fmt: skip
SHORT_STEMS = ("pa", "fem", "amp", "ant", "erp")


class Rank(IntEnum):
    NONE = 0
    #: `power`, `region`: it counts where what is around it is a radio's.
    WEAK = 1
    #: `MAX_POWER`
    LIKELY = 2
    #: `tx_power`
    SURE = 3


@lru_cache(maxsize=50_000)
def words(name: str) -> tuple[str, ...]:
    found: list[str] = []
    spaced = _UNITS.sub(
        lambda unit: f"_{unit[0].lower().replace('_', '')}_", _PORT_PIN.sub("_pin_", name[:200])
    )
    for word in _WORD.findall(spaced):
        glued = _GLUED.fullmatch(word.lower())
        if glued and glued[3] == "p":
            found += ["tx", "pow"] if glued[2] == "tx" else [word.lower()]
        else:
            found += filter(None, glued.groups()) if glued else [word.lower()]
    return tuple(found)


class Names:
    def __init__(self, edition: int, extra: Sequence[str] = ()) -> None:
        """`extra` are the patterns of `names` in the declaration."""
        self.catalogue = Catalogue(edition)
        self.extra = tuple(extra)
        self._groups = self.catalogue.words
        self._groups["never"] |= self._groups["no_level"]
        self._extra = re.compile("|".join(map(translate, extra)) or "(?!)")
        patterns = (*self.catalogue.patterns, *extra, *(f"CONFIG_{one}" for one in extra))
        #: The longest plain part of each listed name, as it stands in a word of a file.
        self.listed_parts = {max(re.split(r"\[.*?\]|\W", one), key=len) for one in patterns}
        self._ranks: dict[str, Rank] = {}

    def has(self, name: str, *groups: str) -> bool:
        """Whether a word of the name is in one of the catalogue's groups."""
        own = words(name)
        return any(not self._groups[group].isdisjoint(own) for group in groups)

    def is_own(self, name: str) -> bool:
        return bool(self._extra.match(name) or self._extra.match(name.removeprefix("CONFIG_")))

    def is_radio(self, names: Iterable[str]) -> bool:
        radio = self._groups["radio"] - {"output", "lr", "rail", "phy", "beacon"} | {"tx", "fem"}
        return any(not radio.isdisjoint(words(name)) for name in names)

    def is_level(self, name: str) -> bool:
        """A constant such as `WIFI_POWER_19_5dBm`."""
        if self.catalogue.entries(name, "level"):
            return True
        return bool(_LEVEL.search(name)) and not self.has(name.replace("Pos", ""), "never")

    def is_switch(self, name: str) -> bool:
        """The pin of an amplifier or an antenna switch."""
        return self.has(name, "antenna") or (self._is_amplifier(name) and not self._is_other(name))

    def rank(self, name: str) -> Rank:
        if name not in self._ranks:
            is_listed = self.is_own(name) or self.catalogue.entries(name, "name")
            self._ranks[name] = Rank.SURE if is_listed else self._by_words(name)
        return self._ranks[name]

    def is_power(self, name: str) -> bool:
        """Whether it speaks of a level, and not of a choice such as the region."""
        rank = self.rank(name)
        is_plain = rank > Rank.WEAK or (rank == Rank.WEAK and len(words(name)) <= 3)
        return is_plain and (self.subject(name) == POWER or "gain" in words(name))

    def subject(self, name: str) -> str:
        """What the name chooses, for a message."""
        if self.has(name, "power") or not {"eirp", "erp"}.isdisjoint(words(name)):
            return POWER
        if self.has(name, "antenna"):
            return "the antenna"
        if self.has(name, "region") or "regulatory" in words(name):
            return "the region"
        return "an amplifier" if self.has(name, "amplifier") or "gain" in words(name) else POWER

    def _by_words(self, name: str) -> Rank:
        own = set(words(name))
        if self.is_level(name):
            return Rank.SURE if self.has(name, "power", "transmit") else Rank.WEAK
        if {"regulatory", "domain"} <= own or {"reg", "domain"} <= own:
            return Rank.SURE
        if _TX_POWER.search(" ".join(words(name))) and name.lower() != "txp":
            # A product may be named for anything, as in SENSOR_TX_POWER.
            return Rank.NONE if self.has(name, "no_level") or "type" in own else Rank.SURE
        if self.has(name.removesuffix("_US"), "never", "secret"):
            return Rank.NONE
        if own & {"eirp", "erp"}:
            return Rank.SURE
        if self.has(name, "power"):
            return self._of_power(name)
        if self.has(name, "antenna"):
            return Rank.SURE if self.has(name, "choosing") and "sw" not in own else self._bare(name)
        if self._is_amplifier(name):
            return (
                Rank.SURE
                if self.has(name, "amplifying") and not self._is_other(name)
                else Rank.NONE
            )
        if own & {"tx", "transmit"} and own & {"gain", "boost", "atten", "attenuation"}:
            return Rank.SURE
        return self._of_region(name) if self.has(name, "region") else Rank.NONE

    def _of_power(self, name: str) -> Rank:
        own = [word for word in words(name) if not word.isdigit()]
        powers = [place for place, word in enumerate(own) if word in self._groups["power"]]

        def is_near(group: str, reach: int) -> bool:
            around = (own[max(0, at - reach) : at] + own[at + 1 : at + 1 + reach] for at in powers)
            return any(not self._groups[group].isdisjoint(near) for near in around)

        if name.lower() == "txp":  # or a pointer
            return Rank.WEAK
        if is_near("transmit", 3):
            is_supply = own[-1] in ("on", "off", "down", "up", "en", "enable") and "rf" in own
            return Rank.NONE if is_supply or "type" in own else Rank.SURE
        if self.has(name, "unless_transmit"):
            return Rank.NONE
        if is_near("radio", 3):
            return Rank.SURE
        # What else has a highest power is named after it, as in `max_power_white_channels`.
        ends_well = own[-1] in self._groups["power"] | self._groups["limit"] | {
            "hf",
            "lf",
            "hp",
            "lp",
            "dual",
        }
        is_supply = own[0] == "pwr" and (len(own) > 2 or "offset" in own)
        return Rank.LIKELY if is_near("limit", 1) and ends_well and not is_supply else Rank.WEAK

    def _is_amplifier(self, name: str) -> bool:
        """An amp is a radio's only beside a radio's word."""
        return not {"pa", "fem"}.isdisjoint(words(name)) or (
            self.has(name, "amplifier") and self.has(name, "radio", "transmit")
        )

    def _is_other(self, name: str) -> bool:
        return not {"audio", "speaker", "codec", "i2s", "lna", "rx", "pressure", "sync"}.isdisjoint(
            words(name)
        )

    def _bare(self, name: str) -> Rank:
        own = words(name)
        return Rank.LIKELY if own[-1] == "antenna" else Rank.WEAK if own[-1] == "ant" else Rank.NONE

    def _of_region(self, name: str) -> Rank:
        own = words(name)
        last = max(place for place, word in enumerate(own) if word in self._groups["region"])
        after = [one for one in own[last + 1 :] if one not in ("code", "select", "default", "set")]
        is_code = _REGION.fullmatch("".join(after)) or (len(after) == 1 and len(after[0]) == 2)
        if self.has(name, "not_a_region") or (after and not is_code):
            return Rank.NONE
        if after or self.is_radio([name]) or own[last] in ("regdomain", "regdom", "ccode"):
            return Rank.SURE
        return Rank.LIKELY if self.has(name, "regulatory") else Rank.WEAK

    def looks_like_region(self, value: Iterable[str]) -> bool:
        return any(_REGION.search(token) or _COUNTRY.fullmatch(token) for token in value)
