"""What a name means to the watch: by the declaration, by a vendor's rule, or by its words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fnmatch import translate
from functools import cache, cached_property
from typing import NamedTuple

from ...catalogue.watch_rules import Rank, Subject, WatchRule, WatchRules
from ...firmware.files.index import File
from ...firmware.parse.mentions import Mention
from ...text.c_tokens import is_name
from ...text.secrets import is_secret
from ...text.words import words
from . import name_ignores, name_rules
from .name_rules import FIGURE_WITH_UNIT, RADIO_LISTS, REGION_CODE, Name, WordLists
from .word_search import WordSearch

_COUNTRY_OR_BAND = re.compile(
    r"""["']?(?:[A-Z]{2}|00)["']?|(?:433|470|86\d|9[012]\d)(?:\.0|[eE]6|000000)?"""
)


#: A frequency in a free band below 1 GHz: in MHz, in Hz, or as a constant such as `RF69_915MHZ`.
_CHANNEL = re.compile(
    r"(?i)(?:\w+_(?=\d+_?mhz))?(?P<mhz>(?:315|43[34]|86\d|9[012]\d)(?:\.\d+)?)"
    r"(?P<unit>e6|\d{6}|_?mhz)?[ful]*"
)


class Meaning(NamedTuple):
    """The rule that a name matches, and the one that ignores it."""

    rule: WatchRule
    ignored_by: WatchRule | None = None


_search_for = cache(WordSearch)


class Names:
    """Answers what a name means, and remembers the answer."""

    #: Whether the flag around a whole driver counts for a level in it.
    follows_far_flags = True

    def __init__(self, rules: WatchRules, listed: Sequence[str] = ()) -> None:
        """Take the rules, and the patterns of `names` in the declaration."""
        self.rules = rules
        self.listed = tuple(listed)
        self.lists = WordLists(rules.words)
        self._listed = re.compile("|".join(map(translate, listed)) or "(?!)")
        self._meanings: dict[str, Meaning | None] = {}
        self._switches: dict[str, bool] = {}
        self.is_in = cache(self._is_in)
        self.is_radios = cache(self._is_radios)

    def _is_in(self, file: File, title: str) -> bool:
        """Whether the file has a word of the catalogue's list, outside its comments."""
        found = _search_for(self.lists[title]).names_in(file.words)
        return any(self.has(name, title) and any(file.uses(name)) for name in found)

    def _is_radios(self, file: File) -> bool:
        """Whether it is a radio's driver or settings, where a plain `power` is a radio's."""
        setters = (name for name in file.matchable if self.has(name, "setting"))
        return not file.is_test and (
            self.is_radio(file.name.split("/")[-2:])
            or any(self._sets_a_radio(name, file) for name in setters)
        )

    def _sets_a_radio(self, setter: str, file: File) -> bool:
        rank = self.rank(setter)
        if rank >= Rank.STRONG or (rank == Rank.SURE and self.is_radio([setter])):
            return True
        return rank == Rank.WEAK and "output" in words(setter) and self.is_in(file, "radio")

    def of(self, text: str) -> Name:
        return Name(text, self.lists)

    def has(self, name: str, *titles: str) -> bool:
        """Whether a word of the name is in one of the catalogue's lists."""
        own_words = words(name)
        return any(not self.lists[title].isdisjoint(own_words) for title in titles)

    def is_listed(self, name: str) -> bool:
        return bool(self._listed.match(name) or self._listed.match(name.removeprefix("CONFIG_")))

    def meaning(self, name: str) -> Meaning | None:
        if name not in self._meanings:
            self._meanings[name] = self._meaning(name)
        return self._meanings[name]

    def _meaning(self, text: str) -> Meaning | None:
        if self.is_listed(text):
            return Meaning(self.rules.by_id["listed-in-names"])
        for setter in self.rules.setters(text):
            if setter.kind in ("name", "level"):
                return Meaning(setter)
        name, first_ignored = self.of(text), None
        for rule, looked_for in self._name_rules.items():
            if looked_for.search(name.letters) and name_rules.MATCHES[rule.id](name):
                meaning = Meaning(rule, self._ignore_for(name, rule))
                if not meaning.ignored_by:
                    return meaning
                first_ignored = first_ignored or meaning
        return first_ignored

    @cached_property
    def _name_rules(self) -> dict[WatchRule, re.Pattern[str]]:
        """Each with a pattern for the words that it looks for."""
        return {
            rule: re.compile("|".join(map(re.escape, self._looked_for(rule))))
            for rule in self.rules.of_step("name")
        }

    def _looked_for(self, rule: WatchRule) -> list[str]:
        return [word for title in rule.looks_for for word in self.lists[title]]

    def _ignore_for(self, name: Name, match: WatchRule) -> WatchRule | None:
        for rule_id, holds in name_ignores.IGNORES.items():
            ignore = self.rules.by_id.get(rule_id)
            if ignore and ignore.rank >= match.rank and holds(name):
                return ignore
        return None

    def rank(self, name: str) -> Rank:
        meaning = self.meaning(name)
        return meaning.rule.rank if meaning and not meaning.ignored_by else Rank.NONE

    def subject(self, name: str) -> Subject:
        """What the name chooses."""
        if (meaning := self.meaning(name)) and meaning.rule.about == Subject.FREQUENCY:
            return Subject.FREQUENCY
        if self.has(name, "power", "radiated"):
            return Subject.POWER
        if self.has(name, "antenna"):
            return Subject.ANTENNA
        if self.has(name, "region") or "regulatory" in words(name):
            return Subject.REGION
        if self.has(name, "amplifier") or "gain" in words(name):
            return Subject.AMPLIFIER
        return meaning.rule.about if meaning else Subject.POWER

    def is_power(self, name: str) -> bool:
        """Whether it speaks of a level, and not of a choice such as the region."""
        rank = self.rank(name)
        is_plain = rank > Rank.BARE or (rank == Rank.BARE and len(words(name)) <= 3)
        return is_plain and (self.subject(name) == Subject.POWER or "gain" in words(name))

    def is_a_power_variable(self, token: str) -> bool:
        return is_name(token) and not token.isupper() and self.is_power(token)

    def is_a_key(self, text: str) -> bool:
        """Whether the text of a string is the name of a setting, as `rf24_power` is."""
        return is_name(text) and self.rank(text) >= Rank.SURE

    def is_level(self, name: str) -> bool:
        """Whether it is a constant such as `WIFI_POWER_19_5dBm`."""
        is_figure = FIGURE_WITH_UNIT.search(name) and self.rank(name)
        return bool(is_figure or self.rules.setters(name, "level"))

    def is_radio(self, names: Iterable[str]) -> bool:
        return any(self.has(name, *RADIO_LISTS) for name in names)

    def is_of_a_radios_type(self, variable: str, file: File) -> bool:
        """Whether the file declares it with a type such as `ConfigLoRa_t`."""
        is_asked = "field-of-a-radios-type" in self.rules and file.is_program
        return is_asked and self.has(file.type_of(variable), "radio", "modulation")

    def states_a_channel(self, tokens: Iterable[str]) -> bool:
        """Whether a figure among them is in a free band below 1 GHz, in MHz or Hz."""
        return "some-frequency" in self.rules and any(map(_CHANNEL.fullmatch, tokens))

    def channels_in(self, tokens: Iterable[str]) -> list[float]:
        """Those of such figures that have their unit, and so can be nothing else, in MHz."""
        found = (_CHANNEL.fullmatch(token) for token in tokens if "some-frequency" in self.rules)
        return [
            float(one["mhz"]) + (int(one["unit"]) / 1e6 if one["unit"].isdigit() else 0)
            for one in found
            if one and one["unit"]
        ]

    def is_switch(self, text: str) -> bool:
        """Whether it may be the pin of an amplifier or of an antenna switch."""
        if text not in self._switches:
            name = self.of(text)
            is_part = name.has("antenna") or name.is_amplifier
            self._switches[text] = is_part and not (
                name_ignores.receiver(name) or name.has("hardware")
            )
        return self._switches[text]

    def is_pin_setup(self, function: str) -> bool:
        """Whether a function sets a pin up, and does not drive it."""
        return self.has(function, "pin_setup") or function.lower().endswith("put_en")

    def is_register(self, name: str) -> bool:
        """Whether to write it is to set the power, as with `REG_TX_POWER`."""
        rest = [word for word in words(name) if word not in self.lists["register"]]
        is_named_so = len(rest) < len(words(name)) and self.lists["asking"].isdisjoint(rest)
        return bool(self.rules.setters(name, "register")) or (
            is_named_so and self.rank("_".join(rest)) >= Rank.SURE
        )

    def is_getter(self, name: str) -> bool:
        """Whether a function of this name reads or reports, and sets nothing."""
        own_words = words(name)
        if "set" in own_words:
            return False
        ends = own_words[:1] + own_words[-1:]
        reports = not self.lists["reading"].isdisjoint(ends) and not self.has(name, "setting")
        is_question = own_words[:1] in (("is",), ("has",))
        return reports or is_question or self.has(name, "only_reading")

    def looks_like_region(self, value: Iterable[str]) -> bool:
        return any(
            REGION_CODE.search(token) or _COUNTRY_OR_BAND.fullmatch(token) for token in value
        )

    def is_beside_the_point(self, name: str, is_whole_level: bool) -> bool:
        """Whether a name in a place's value is a key, a pin or the like, which feeds no level."""
        if self.rules.setters(name, "register"):
            return True
        if is_whole_level or self.rank(name):
            return False
        if name.isupper():
            return self.has(name, "wiring") or is_secret(name)
        others = ("hardware", "appliance", "audio", "receiving", "not_a_level", "wiring")
        return self.has(name, *others) or is_secret(name)

    def is_other_quantity(self, text: str) -> bool:
        """Whether it holds a frequency, a rate or the like. `step_per_channel` does not."""
        name = self.of(text)
        return name.ends_in("quantity") and not name.has("linking", "power", "boost")

    def is_figure_in_quotes(self, string: str) -> bool:
        """Whether a string has a figure. The name of a setting, as "rf24_power", has none."""
        text = string[1:-1]
        return bool(re.search(r"\d", text)) and (not self.is_a_key(text) or self.is_level(text))

    def is_translation(self, path: str) -> bool:
        """Whether a word of the path says so, or a whole folder: `i18n` is no one word."""
        return not self.lists["translations"].isdisjoint((*words(path), *path.lower().split("/")))

    def is_buffer(self, name: str) -> bool:
        """Whether a variable holds what comes from outside the firmware."""
        is_named_so = self.of(name).ends_in("input") or name.endswith(("buf", "buffer"))
        return is_named_so and not name.isupper() and not self.rank(name)

    def is_level_name(self, string: str) -> bool:
        """Whether a string in quotes is a level in words, such as "high"."""
        return string[1:-1].lower() in self.lists["level_names"]

    def is_surely_a_level(self, mention: Mention, positions: object, is_level: bool) -> bool:
        """Whether what counts of a mention is one level, with no handle, pin or key beside it."""
        is_one_value = len(mention.parts) == 1 or positions is not None
        return is_level and is_one_value and not mention.row_lines and mention.kind != "line"

    def holds_a_copy(self, owner: str, wanted_owner: str) -> bool:
        """Whether a field of `owner` is only a copy of the one that `wanted_owner` has."""
        return owner != wanted_owner and self.has(owner, "reporting")

    def may_take_a_power(self, function: str) -> bool:
        """Whether a parameter that it calls `tx_power` is one to transmit with."""
        is_for_people = self.has(function, "announcing") or self.of(function).ends_in("text")
        return not (self.is_getter(function) or is_for_people or self.has(function, "receiving"))

    def matchable_among(self, vocabulary: bytes, with_ignored: bool) -> set[str]:
        """The names that a rule may match. `vocabulary` has a space before and after each."""
        return {
            name
            for name in self._search.names_in(vocabulary)
            if (self.meaning(name) if with_ignored else self.rank(name))
            or self.is_switch(name)
            or self.rules.setters(name)
            or self.is_register(name)
            or name.lower() in self._anchors  # a part of a name such as `tx-gain`
        }

    @cached_property
    def _anchors(self) -> set[str]:
        """The words to search for. They come from the rules, so one that is added takes effect."""
        listed = {word for rule in self._name_rules for word in self._looked_for(rule)}
        return listed | {part.lower() for part in self.plain_parts}

    @cached_property
    def _search(self) -> WordSearch:
        return WordSearch(self._anchors)

    @cached_property
    def plain_parts(self) -> set[str]:
        """The longest part of each setter's pattern, and of each listed name, with no wildcard."""
        patterns = (*(rule.pattern for rule in self.rules.named), *self.listed)
        return {max(re.split(r"\[.*?\]|\W", pattern), key=len) for pattern in patterns}
