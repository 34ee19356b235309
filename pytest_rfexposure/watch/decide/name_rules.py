"""The rules that match a name by its words. The catalogue has each one's reason and examples."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cached_property

from ...text.words import words

#: `14dBm`, `100_mW`.
FIGURE_WITH_UNIT = re.compile(r"(?i)\d_?(?:dbm|mw)(?![a-z])")
REGION_CODE = re.compile(
    r"(?i)(?<![a-z])(?:(?:EU|US|AU|AS|CN|IN|KR|RU|JP|FCC|ANZ|ISM|CE)_?(?:\d{3,4})(?!\d)|FCC|ETSI)"
)
#: Port A of a processor: one of its pins, or its clock.
_PORT_A = re.compile(r"(?:^|_)pa_\d\d?$|^R(?:CU|CC)_.*_PA(?:EN|RST)$")
#: The lists of words that tell of a radio.
RADIO_LISTS = ("radio", "everyday_radio", "maybe_radio")


class WordLists(dict[str, frozenset[str]]):
    """The catalogue's lists of words, by title."""

    @cached_property
    def titles_of(self) -> dict[str, frozenset[str]]:
        """The titles of the lists that each word is in."""
        every_word = {word for entries in self.values() for word in entries}
        return {
            word: frozenset(title for title in self if word in self[title]) for word in every_word
        }


class Name:
    """A name, to be held against the lists of words."""

    def __init__(self, text: str, lists: WordLists) -> None:
        self.text = text
        self.words = [word for word in words(text) if not word.isdigit()]
        self.letters = "".join(words(text))
        self.lists = lists
        self._titles = {title for word in self.words for title in lists.titles_of.get(word, ())}

    def is_in(self, word: str, *titles: str) -> bool:
        return not self.lists.titles_of.get(word, frozenset()).isdisjoint(titles)

    def has(self, *titles: str) -> bool:
        return not self._titles.isdisjoint(titles)

    def ends_in(self, *titles: str) -> bool:
        return bool(self.words) and self.is_in(self.words[-1], *titles)

    def spells(self, title: str) -> bool:
        """Whether an entry of the list stands in the name, across the ends of its words."""
        return any(map(self.letters.__contains__, self.lists[title]))

    def around_power(self) -> Iterator[tuple[list[str], list[str]]]:
        """The words before and after each power word, the nearest first."""
        for index, word in enumerate(self.words):
            if word in self.lists["power"]:
                yield self.words[:index][::-1], self.words[index + 1 :]

    def has_near_power(self, reach: int, *titles: str) -> bool:
        return self.has(*titles) and any(
            self.is_in(word, *titles)
            for before, after in self.around_power()
            for word in (*before[:reach], *after[:reach])
        )

    def has_next_to_power(self, *titles: str) -> bool:
        """Whether such a word is next to the power, with at most words such as `max` between."""
        nearest = (
            next((word for word in side if not self.is_in(word, "limit")), "")
            for sides in self.around_power()
            for side in sides
        )
        return self.has(*titles) and any(self.is_in(word, *titles) for word in nearest)

    @property
    def is_amplifier(self) -> bool:
        """An `amp` is a radio's only beside a radio's word."""
        if _PORT_A.search(self.text):
            return False
        is_radios = self.has(*RADIO_LISTS, "transmit")
        return (self.has("amplifier") and is_radios) or self.spells("amplifier_parts")


def says_transmit_power(name: Name) -> bool:
    if name.words == ["tx", "pow"] and "pow" not in name.text.lower():  # `txp` may be a pointer
        return False
    is_glued = name.spells("sending") and any(
        f"{sending}{power}" in word
        for word in name.words
        for sending in name.lists["sending"]
        for power in name.lists["power"]
    )
    return is_glued or name.has_near_power(3, "sending")


def power_of_a_radio(name: Name) -> bool:
    is_amplifiers = "pa" in name.words or "fem" in name.words
    return (
        not is_amplifiers
        and name.has_next_to_power("transmit", "radio", "everyday_radio")
        and (name.words != ["tx", "pow"])
    )


def level_in_dbm(name: Name) -> bool:
    """Whether it has a figure and its unit. A variable such as `s9_dbm` needs to say more."""
    others = [word for word in name.words if word != "dbm" or name.text[:1].isupper()]
    says_what = any(name.is_in(word, "power", "transmit", "limit") for word in others)
    return bool(FIGURE_WITH_UNIT.search(name.text)) and name.has("power", "transmit") and says_what


def power_beside_a_radio(name: Name) -> bool:
    is_near = name.has_near_power(3, "transmit", *RADIO_LISTS, "radio_part")
    ends_well = name.ends_in("power", "limit", "radio_path", "transmit", *RADIO_LISTS)
    return is_near and ends_well and name.words != ["tx", "pow"]


def antenna_choice(name: Name) -> bool:
    """Whether it chooses an antenna. `ANT_SW` does not: it turns between sending and receiving."""
    return name.has("antenna") and name.has("choosing") and "sw" not in name.words


def amplifier_setting(name: Name) -> bool:
    return name.is_amplifier and name.has("amplifying")


def transmit_gain(name: Name) -> bool:
    return name.has("sending") and name.has("boost")


def _after_region(name: Name) -> list[str] | None:
    """What follows the region's word, if that is nothing or a region's code."""
    all_words = words(name.text)
    places = [index for index, word in enumerate(all_words) if name.is_in(word, "region")]
    if not places:
        return None
    rest = [word for word in all_words[places[-1] + 1 :] if not name.is_in(word, "region_filler")]
    is_a_number = name.ends_in("no_country") or all_words[-2:] in (
        ("band", "no"),
        ("band", "nr"),
    )
    is_country = len(rest) == 1 and len(rest[0]) == 2 and rest[0].isalpha() and not is_a_number
    return rest if not rest or is_country or REGION_CODE.fullmatch("".join(rest)) else None


def radio_region(name: Name) -> bool:
    if "domain" in name.words and ("regulatory" in name.words or "reg" in name.words):
        return True
    code = _after_region(name)
    is_radios = name.has(*RADIO_LISTS) or name.has("regulatory_domain")
    return code is not None and (bool(code) or is_radios)


def band_plan(name: Name) -> bool:
    return "".join(words(name.text)).endswith(tuple(name.lists["band_plans"]))


def power_limit(name: Name) -> bool:
    """What else has a highest power is named after it, as in `max_power_white_channels`."""
    return name.has_near_power(1, "limit") and name.ends_in("power", "limit", "radio_path")


def some_country(name: Name) -> bool:
    is_country = "country" in name.words or "ccode" in name.words
    return _after_region(name) is not None and (is_country or name.has("regulatory"))


def airtime_limit(name: Name) -> bool:
    if "airtime" in name.words:
        return name.has("allowance")
    return (
        name.has("duty")
        and name.has("transmit", *RADIO_LISTS)
        and not name.has("pulses", "receiving")
    )


def some_duty_cycle(name: Name) -> bool:
    is_a_cycle = "dutycycle" in name.letters or ("duty" in name.words and name.has("allowance"))
    return is_a_cycle and not name.has("pulses", "hardware", "appliance", "audio", "receiving")


def radio_bandwidth(name: Name) -> bool:
    return some_bandwidth(name) and name.has("transmit", *RADIO_LISTS)


def some_bandwidth(name: Name) -> bool:
    return name.has("bandwidth") and not name.has("receiving") and "afc" not in name.words


def some_frequency(name: Name) -> bool:
    others = ("other_frequency", "hardware", "audio", "pulses", "receiving", "power", "region")
    return name.has("frequency") and not name.has(*others)


def radio_frequency(name: Name) -> bool:
    ends_well = name.ends_in("frequency", "quantity", "limit", "transmit")
    return some_frequency(name) and name.has("radio", "sending") and ends_well


MATCHES: dict[str, Callable[[Name], bool]] = {
    "airtime-limit": airtime_limit,
    "some-duty-cycle": some_duty_cycle,
    "radio-bandwidth": radio_bandwidth,
    "some-bandwidth": some_bandwidth,
    "says-transmit-power": says_transmit_power,
    "power-of-a-radio": power_of_a_radio,
    "radiated-power": lambda name: name.has("radiated") and name.text != "erp",
    "level-in-dbm": level_in_dbm,
    "power-beside-a-radio": power_beside_a_radio,
    "antenna-choice": antenna_choice,
    "amplifier-setting": amplifier_setting,
    "transmit-gain": transmit_gain,
    "radio-region": radio_region,
    "band-plan": band_plan,
    "power-limit": power_limit,
    "radio-frequency": radio_frequency,
    "some-frequency": some_frequency,
    "numbered-antenna": lambda name: bool(re.search(r"_ANTENNA_\d$", name.text)),
    "some-antenna": lambda name: words(name.text)[-1:] == ("antenna",),
    "some-country": some_country,
    "bare-power": lambda name: name.has("power"),
    "bare-region": lambda name: _after_region(name) is not None,
}
