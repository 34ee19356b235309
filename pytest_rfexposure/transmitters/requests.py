"""What the firmware asks of its radios: each setter, with its level in dBm where that is plain."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..catalogue.watch_rules import Rank
from ..text.c_tokens import is_name
from ..text.words import words
from ..watch.decide.names import POWER, Names
from ..watch.parse.mentions import ONLY_IF_UNSET, Tokens, has_number, is_off
from ..watch.places import Place
from .builds import Build
from .evidence import Evidence

#: The links that a setter is for: by the catalogue's `radio`, or by a word near it.
_BY_RULE = {
    "ble": ("ble",),
    "classic": ("bluetooth-classic",),
    "wifi": ("wifi-2.4", "wifi-5"),
    "wifi5": ("wifi-5",),
    "ieee802154": ("802.15.4",),
    "nrf": ("2.4-ghz",),
    "lora": ("lora", "lorawan"),
    "subghz": ("lora", "lorawan", "fsk", "2.4-ghz"),
    "rail": ("2.4-ghz", "fsk", "802.15.4"),
    "telink": ("ble", "802.15.4", "2.4-ghz"),
}
_BY_WORD = {
    **dict.fromkeys(("ble", "bt", "bluetooth", "nimble", "adv", "bluefruit"), _BY_RULE["ble"]),
    **dict.fromkeys(("wifi", "wlan", "espnow"), _BY_RULE["wifi"]),
    **dict.fromkeys(("lora", "lorawan", "lmic", "sx"), _BY_RULE["subghz"]),
    **dict.fromkeys(("zigbee", "thread", "openthread", "ieee"), _BY_RULE["ieee802154"]),
    **dict.fromkeys(("esb", "nrf24"), _BY_RULE["nrf"]),
}
_BY_CONSTANT = {"ESP_PWR_LVL_": _BY_RULE["ble"], "WIFI_POWER_": _BY_RULE["wifi"]}
#: A product that writes the radio's registers has a protocol of its own, whatever else is started.
_BY_PERIPHERAL = {"NRF_RADIO": _BY_RULE["nrf"]}
#: A setter of these vendors is for their own chips alone.
CHIP_VENDORS = ("nordic", "espressif", "silabs", "telink")
_CAST = re.compile(r"\( (?:\w+ )*(?:\w+_t|int|char|short|long|float|byte) \) ")
_LEVEL = re.compile(
    r"(?i).*?(?:(minus_?|neg_?|(?<![a-z])n)|pos|(?<![a-z])p|_)(\d+)(?:[_p](\d\d?))?_?dbm"
)
_ESP_LEVEL = re.compile(
    r"(?:ESP_PWR_LVL|.*_DFT_TX_POWER_LEVEL)_(?:(N)|P)(\d+)|.*_TX_PWR_(?:(MINUS_)|PLUS_)?(\d+)"
)
#: The ESP32's old names give 2 dB more than they say.
_MISNAMED = {"ESP_PWR_LVL_P1": 3.0, "ESP_PWR_LVL_P4": 6.0, "ESP_PWR_LVL_P7": 9.0}
_NUMBER = re.compile(r"(-?(?:0x[\da-f]+|\d+(?:\.\d*)?))[ulf]*", re.IGNORECASE)
_NO_LEVELS = frozenset(["offset", "reported", "measured", "min", "minimum", "step", "auto"])
_DEEPEST = 8


class Request(NamedTuple):
    """A place that asks a radio for a level."""

    place: Place
    #: Empty if nothing says which radio it is for.
    links: tuple[str, ...]
    #: It is only a constant named as a power. What reads it is not in sight.
    is_loose: bool = False
    #: The product's own code writes the radio's register.
    is_direct: bool = False

    @property
    def evidence(self) -> Evidence:
        return Evidence.of_place(self.place)

    @property
    def is_ceiling(self) -> bool:
        return bool(self.place.reason.setter and self.place.reason.setter.sdk)

    @property
    def is_known(self) -> bool:
        """Whether a vendor's rule says which radio it sets."""
        setter = self.place.reason.setter
        return bool(setter and (setter.radio or self.is_direct))

    @property
    def vendor(self) -> str:
        return self.place.reason.setter.vendor if self.place.reason.setter else ""


class Level(NamedTuple):
    """One value that a request may have."""

    dbm: float
    #: The line that has the figure, and the name that it has there: none if it stands in the call.
    origin: Evidence
    key: str = ""
    #: What one count is worth there; or the constant that stands for the level.
    unit: str = ""
    constant: str = ""
    #: The place that has it; None for a define of a PlatformIO environment.
    place: Place | None = None


def links_named_in(*names: str) -> tuple[str, ...]:
    """The links that the first telling word stands for, as `ble` does in `ble_tx_power`."""
    return next((_BY_WORD[word] for name in names for word in words(name) if word in _BY_WORD), ())


def _links_of_peripheral(place: Place) -> tuple[str, ...]:
    """The links of the radio whose register it writes, as `NRF_RADIO->TXPOWER = 4` does."""
    mention = place.mention
    named = mention.value[:1] if mention.kind == "call" else mention.path[-1:]
    return next((_BY_PERIPHERAL[name] for name in named if name in _BY_PERIPHERAL), ())


def _link_of_constant(parts: Sequence[Tokens]) -> tuple[str, ...]:
    """Whatever is given an SDK's constant for a level sets that radio, by some way or other."""
    tokens = (token for part in parts for token in part)
    starts = (
        _BY_CONSTANT[prefix]
        for token in tokens
        for prefix in _BY_CONSTANT
        if token.startswith(prefix)
    )
    return next(starts, ())


def level_of_constant(name: str) -> float | None:
    """What a constant such as `WIFI_POWER_8_5dBm`, or a choice of Kconfig, stands for."""
    if found := _ESP_LEVEL.fullmatch(name):
        dbm = float(found[2] or found[4])
        return _MISNAMED.get(name, -dbm if found[1] or found[3] else dbm)
    found = _LEVEL.fullmatch(name)
    return float(f"{'-' if found[1] else ''}{found[2]}.{found[3] or 0}") if found else None


class Requests:
    """Finds the requests among a firmware's places, and works out their levels."""

    def __init__(
        self, places: Sequence[Place], names: Names, is_own_code: Callable[[str], bool]
    ) -> None:
        self._names, self._is_own_code = names, is_own_code
        self._definitions: dict[str, list[Place]] = defaultdict(list)
        for place in places:
            if (
                place.mention.kind in ("define", "assign")
                and place.mention.operator != "has the range"
            ):
                self._definitions[place.name].append(place)
        self.found = [request for place in places if (request := self._request(place))]
        used = {
            name
            for request in self.found
            if not request.is_loose
            for name in self._feeding(request.place)
        }
        self.found = [
            request
            for request in self.found
            if not (request.is_loose and request.place.name in used)
        ]

    def _request(self, place: Place) -> Request | None:
        """The request that a place makes, if it makes one."""
        mention, reason, setter = place.mention, place.reason, place.reason.setter
        if mention.operator == "has the range" or mention.kind in ("step", "return"):
            return None
        if setter and setter.radio:
            is_switched_off = not setter.unit and mention.kind == "define" and is_off(mention.value)
            return None if is_switched_off else Request(place, _BY_RULE[setter.radio])
        if setter and (links := _links_of_peripheral(place)) and self._is_own_code(place.file):
            return Request(place, links, is_direct=True)
        if mention.kind != "define" and (link := _link_of_constant(mention.parts)):
            return Request(place, link)
        rule = self._names.rules.by_id.get(reason.rule)
        is_a_level = reason.is_level and self._names.subject(mention.name) == POWER
        if not rule or rule.step == "follow" or not is_a_level or reason.rank < Rank.SURE:
            return None
        if setter and setter.kind == "name" and mention.kind == "define":
            return None  # a vendor's setting that is no level of a radio
        around = (mention.name, *mention.path, *place.conditions[-1:], place.function, place.file)
        is_loose = mention.kind in ("define", "key") or (
            mention.kind == "assign" and not mention.function
        )
        is_a_level = has_number(mention.value) and _NO_LEVELS.isdisjoint(words(mention.name))
        if is_loose and (reason.rank < Rank.STRONG or not is_a_level):
            return None
        return Request(place, links_named_in(*around), is_loose)

    def _feeding(self, place: Place, depth: int = _DEEPEST) -> Iterator[str]:
        """The constants in its value, and those in theirs."""
        for name in (
            token for part in place.mention.parts for token in part if token.isupper() and depth
        ):
            yield name
            for definition in self._definitions.get(name, ())[:3]:
                yield from self._feeding(definition, depth // 2)

    def levels(self, request: Request, build: Build) -> list[Level] | None:
        """All that it may ask for in a build. None unless each is plain."""
        place, setter = request.place, request.place.reason.setter
        if setter and setter.choice:
            dbm = level_of_constant(place.name)
            return (
                None
                if dbm is None
                else [Level(dbm, request.evidence, setter.pattern, "dBm", place=place)]
            )
        mention = place.mention
        if mention.kind == "call":
            positions = place.reason.positions or range(len(mention.parts))
            value = (
                mention.parts[positions[0]]
                if mention.parts and 0 <= positions[0] < len(mention.parts)
                else ()
            )
            if len(mention.parts) > 1 and not place.reason.positions and not request.is_known:
                return None
        else:
            value = mention.value
        # What a function of the project's own counts in is not known. Most count in dBm.
        unit = setter.unit if setter else "dBm" if place.reason.target is None else ""
        key = "" if mention.kind == "call" else place.name
        return self._levels(
            value, Level(0, request.evidence, key, unit, place=place), build, _DEEPEST
        )

    def _levels(self, value: Tokens, at: Level, build: Build, depth: int) -> list[Level] | None:
        """The levels that a value may have.

        `at` is where it stands, and what its counts are worth.
        """
        tokens = [
            token for token in _CAST.sub("", " ".join(value) + " ").split() if token not in "()<>"
        ]
        constant = "".join(tokens).rpartition("::")[2]
        if is_name(constant) and (dbm := level_of_constant(constant)) is not None:
            return [at._replace(dbm=dbm, constant=constant)]
        factors = [
            _NUMBER.fullmatch(factor_text) or factor_text
            for factor_text in "".join(tokens).split("*")
        ]
        names = [factor for factor in factors if isinstance(factor, str)]
        if not at.unit.endswith("dBm") or len(names) > 1 or not depth:
            return None
        count = float(at.unit.removesuffix("dBm") or 1)
        for number in (factor[1] for factor in factors if not isinstance(factor, str)):
            count *= int(number, 16) if "x" in number.lower() else float(number)
        if not names:
            return [at._replace(dbm=count)]
        unit = f"{count:g} dBm".removeprefix("1 ")
        return self._of_name(names[0], at._replace(unit=unit), build, depth - 1)

    def _of_name(self, name: str, user: Level, build: Build, depth: int) -> list[Level] | None:
        """The levels of a constant in a build. None for a variable, or if one cannot be read."""
        if define := build.defines.get(name):
            at = user._replace(origin=define.evidence, key=name, place=None)
            return self._levels(define.value, at, build, depth)
        function = user.place.mention.function if user.place else None
        if function and any(parameter.name == name for parameter in function.parameters):
            return None
        known = [
            definition
            for definition in self._definitions.get(name, ())
            if build.has(definition.file)
        ]
        local = [
            definition
            for definition in known
            if function and definition.mention.function is function
        ]
        if not local and any(
            definition.mention.kind == "assign" and not _is_constant(definition)
            for definition in known
        ):
            return None
        levels: list[Level] = []
        for place in local or _overriding(known):
            evidence = Evidence.of_place(place)
            at = user._replace(origin=evidence, key=name, place=place)
            is_given = place.mention.operator in ("=", "defaults to")
            if not is_given or not (found := self._levels(place.mention.value, at, build, depth)):
                return None
            levels += found
        return levels or None


def _is_constant(place: Place) -> bool:
    return not place.mention.function and bool(
        {"const", "constexpr"} & set(place.mention.type_words)
    )


def _overriding(definitions: list[Place]) -> list[Place]:
    """The definitions, less Kconfig's defaults where a project's main configuration sets the
    symbol.
    """
    main = [
        place
        for place in definitions
        if re.search(r"(?:^|/)(?:sdkconfig(?:\.defaults)?|prj\.conf)$", place.file)
    ]
    is_default = (
        place.mention.operator == "defaults to" or ONLY_IF_UNSET in place.conditions
        for place in definitions
    )
    return [
        place
        for place, default in zip(definitions, is_default, strict=True)
        if not (main and default)
    ]
