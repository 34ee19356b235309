"""The frequencies and regions that a firmware names, for a radio whose protocol does not say."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from ..catalogue.links import links_of
from ..catalogue.watch_rules import Subject, WatchRule
from ..firmware.builds import Build
from ..firmware.evidence import Evidence
from ..firmware.parse.lines import numbered
from ..firmware.parse.mentions import is_off
from ..text.languages import without_comments
from ..text.words import words
from ..watch.decide.names import Names
from ..watch.places import Place
from .found import Shown

_A_FIELD = WatchRule("field", "setter", about=Subject.FREQUENCY, radio="subghz")
_STATED = re.compile(
    r"""(\w*(?:[Ff]req|FREQ|BAND|[Bb]and|MHZ)\w*|\bbegin(?:[A-Z]{3,4})?)["']?[\s=:(]+(\d+(?:\.\d+)?(?:[eE]6)?)[UuLlFf]*\b"""
)


class Tuned(NamedTuple):
    """A frequency or a bandwidth in MHz; or a limit on airtime that is on, as 1, or off."""

    subject: Subject
    value: float
    links: tuple[str, ...]
    evidence: Evidence


class Bands:
    """Finds the frequencies and the regions that each build names."""

    def __init__(self, shown: Shown, places: Sequence[Place], names: Names) -> None:
        self._shown, self._names, self._links = shown, names, links_of(shown.edition)
        self._files = list(filter(shown.is_run, shown.files.values()))
        self._facts, built = self._links.facts, {file.name for file in self._files}
        self._places = [place for place in places if place.file in built]
        self.tuned = cache(self._tuned)

    def _tuned(self, build: Build) -> list[Tuned]:
        """What a build gives its radios' setters and fields, where that can be read."""
        live = (place for place in self._tuning if self._shown.is_live(place.evidence, build))
        found = [tuned for place in live for tuned in self._tuned_at(place, build)]
        return [tuned for tuned in found if self._may_be_built(tuned.evidence, build)]

    def _may_be_built(self, line: Evidence, build: Build) -> bool:
        is_a_define = any(define.evidence == line for define in build.defines.values())
        return is_a_define or self._shown.is_live(line, build)

    @cached_property
    def _tuning(self) -> list[Place]:
        return [
            place
            for place in self._places
            if place.reason.tunings or self._is_a_radios_frequency(place)
        ]

    def _is_a_radios_frequency(self, place: Place) -> bool:
        """Whether it is a field that a radio is set up with, as `lora.frequency` is."""
        is_a_field = (
            place.mention.kind == "assign" and place.mention.path and len(words(place.name)) == 1
        )
        return bool(is_a_field) and self._names.subject(place.name) == Subject.FREQUENCY

    def named(self, build: Build) -> dict[float, Evidence]:
        """The channels below 1 GHz in its watched constants and keys, whatever reads those."""
        return {
            mhz: place.evidence
            for place, channels in reversed(self._naming)
            if place.name not in build.defines and self._shown.is_live(place.evidence, build)
            for mhz in channels
        }

    @cached_property
    def _naming(self) -> list[tuple[Place, list[float]]]:
        def channels(place: Place) -> Iterator[float]:
            value = place.mention.value[:3]
            stated = self._names.channels_in(value) or [
                float(token.rstrip("fF"))
                for token in value
                if self._names.states_a_channel([token])
            ]
            return (mhz for mhz in stated if self._megahertz(place.name, str(mhz)))

        return [
            (place, list(channels(place)))
            for place in self._places
            if self._names.subject(place.name) == Subject.FREQUENCY and place.mention.kind != "call"
        ]

    def _tuned_at(self, place: Place, build: Build) -> Iterator[Tuned]:
        parts, numbers = place.mention.parts, self._shown.requests.numbers
        for rule in place.reason.tunings or [_A_FIELD]:
            positions = rule.positions(len(parts)) or (0,)
            value = next((parts[n] for n in positions if n < len(parts)), ())
            for number, line in numbers(value, place, build):
                figure = self._in_its_unit(number, rule)
                if figure is not None:
                    yield Tuned(rule.about, figure, self._links.of_radio(rule.radio), line)

    def _in_its_unit(self, number: float, rule: WatchRule) -> float | None:
        if rule.unit == "channel":
            plan = self._facts["channel_numbers"][rule.radio]
            is_known = plan["first"] <= number <= plan["last"]
            mhz: float = plan["mhz"] + plan["step"] * (number - plan["first"])
            return plan.get("except", {}).get(f"{number:g}", mhz) if is_known else None
        if rule.about != Subject.FREQUENCY:
            return number / {"kHz": 1e3, "Hz": 1e6}.get(rule.unit, 1)
        mhz = round(number / (1e6 if number > 1e6 else 1), 6)
        return mhz if 130 < mhz < 2600 else None

    def _megahertz(self, name: str, number: str) -> float | None:
        """A figure in MHz or Hz as MHz, if it is a channel below 1 GHz."""
        mhz = float(number) / (1e6 if float(number) > 1e6 else 1)
        is_a_round_count = number.isdecimal() and mhz == float(number) and mhz % 10 == 0
        is_a_channel = self._facts.words("not_a_channel").isdisjoint(words(name))
        return mhz if is_a_channel and 300 < mhz < 960 and not is_a_round_count else None

    def frequencies(self, build: Build) -> dict[float, Evidence]:
        """Those that it tunes to; and its own defines, or else all that its files state."""
        below_1_ghz = (
            one
            for one in self.tuned(build)
            if one.subject == Subject.FREQUENCY and one.value < 1100
        )
        tuned = {one.value: one.evidence for one in below_1_ghz}
        defined = {
            mhz: define.evidence
            for name, define in build.defines.items()
            if (found := _STATED.fullmatch(f"{name}={''.join(define.value)}"))
            and (mhz := self._megahertz(found[1], found[2]))
        }
        stated = {mhz: line for mhz, line in reversed(self._stated) if build.has(line.file)}
        return tuned | (defined or self.named(build) | stated)

    @cached_property
    def _stated(self) -> list[tuple[float, Evidence]]:
        return list(self._search())

    def _search(self) -> Iterator[tuple[float, Evidence]]:
        for file in self._files:
            has_the_words = re.search(rb"req|REQ|BAND|and |MHZ| begin", file.words)
            if has_the_words and file.kind != "other" and _STATED.search(file.text):
                for number, line in numbered(without_comments(file.text, file.language)):
                    for name, figure in _STATED.findall(line):
                        if mhz := self._megahertz(name, figure):
                            yield mhz, Evidence(file.name, number, name)

    def regions(self, build: Build) -> list[tuple[Mapping[str, str], Evidence]]:
        """The rows of the LoRaWAN regions that a build chooses, by a macro or an argument."""
        chosen = [(name, define.value, define.evidence) for name, define in build.defines.items()]
        chosen += (
            (place.name, value, place.evidence)
            for place in self._of_regions
            if place.name not in build.defines and self._shown.is_live(place.evidence, build)
            for value in place.mention.parts
        )
        return [
            (region, evidence)
            for name, value, evidence in chosen
            if not is_off(value) and len(value) < 3
            for region in self._facts["region"]
            if re.search(region["pattern"], f"{name} {' '.join(value)}")
        ]

    @cached_property
    def _of_regions(self) -> list[Place]:
        return [
            place
            for place in self._places
            if place.mention.operator == "=" and not place.mention.is_enumerator
            if self._names.subject(place.name) == Subject.REGION or _is_given_a_constant(place)
        ]


def _is_given_a_constant(place: Place) -> bool:
    """Whether a region may stand as its value, as in `modem.begin(US915)`."""
    return place.reason.rule == "choice-in-a-value" or bool(place.reason.tunings)
