"""What the firmware asks of its radios: each setter, with its level in dBm where that is plain."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..catalogue.links import links_of
from ..catalogue.watch_rules import Rank, Subject
from ..firmware.builds import Build
from ..firmware.evidence import Evidence
from ..firmware.files.index import File
from ..firmware.parse.mentions import HAS_THE_RANGE, Tokens, has_number, is_off
from ..text.words import words
from ..watch.decide.names import Names
from ..watch.places import Place
from .levels import DEEPEST, Level, Levels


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
        return self.place.evidence

    @property
    def value(self) -> Tokens:
        """The tokens that give its level."""
        parts, position = self.place.mention.parts, (self.place.reason.positions or (0,))[0]
        is_a_call = self.place.mention.kind == "call"
        return (
            self.place.mention.value
            if not is_a_call
            else parts[position]
            if 0 <= position < len(parts)
            else ()
        )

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


class Requests:
    """Finds the requests among a firmware's places, and works out their levels."""

    def __init__(
        self,
        places: Sequence[Place],
        names: Names,
        files: Mapping[str, File],
        is_own_code: Callable[[str], bool],
    ) -> None:
        self._names, self._is_own_code = names, is_own_code
        self._links = links_of(names.rules.edition)
        places = [place for place in places if place.mention.operator != HAS_THE_RANGE]
        self.values = Levels(places, names, files)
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
        mention, setter = place.mention, place.reason.setter
        if mention.kind in ("step", "return") or setter in place.reason.tunings:
            return None
        if setter and setter.radio:
            is_switched_off = not setter.unit and mention.kind == "define" and is_off(mention.value)
            return None if is_switched_off else Request(place, self._links.of_radio(setter.radio))
        # A product that writes the radio's registers has a protocol of its own.
        written = mention.value[:1] if mention.kind == "call" else mention.path[-1:]
        links = self._links.shown_by("peripheral", written)
        if setter and links and self._is_own_code(place.file):
            return Request(place, links, is_direct=True)
        # Whatever is given an SDK's constant for a level sets that radio, by some way or other.
        links = self._links.shown_by(
            "constant", (token for part in mention.parts for token in part)
        )
        return Request(place, links) if links and mention.kind != "define" else self._by_name(place)

    def _by_name(self, place: Place) -> Request | None:
        """The request of a place that only its name says is a power."""
        mention, reason, setter = place.mention, place.reason, place.reason.setter
        rule = self._names.rules.by_id.get(reason.rule)
        is_a_level = reason.is_level and self._names.subject(mention.name) == Subject.POWER
        if not rule or rule.step == "follow" or not is_a_level or reason.rank < Rank.SURE:
            return None
        if setter and setter.kind == "name" and mention.kind == "define":
            return None  # a vendor's setting that is no level of a radio
        nearest = (condition.text for condition in place.conditions[-1:])
        around = (mention.name, *mention.path, *nearest, place.function, place.file)
        is_loose = mention.kind in ("define", "key") or (
            mention.kind == "assign" and not mention.function
        )
        no_levels = self._links.facts.words("no_levels")
        is_a_level = has_number(mention.value) and no_levels.isdisjoint(words(mention.name))
        if is_loose and (reason.rank < Rank.STRONG or not is_a_level):
            return None
        return Request(place, self._links.named_in(*around), is_loose)

    def _feeding(self, place: Place, depth: int = DEEPEST) -> Iterator[str]:
        """The constants in its value, and those in theirs."""
        for name in (
            token for part in place.mention.parts for token in part if token.isupper() and depth
        ):
            yield name
            for definition in self.values.definitions.get(name, ())[:3]:
                yield from self._feeding(definition, depth // 2)

    def levels(self, request: Request, build: Build) -> list[Level] | None:
        """All that it may ask for in a build. None unless each is plain."""
        place, setter = request.place, request.place.reason.setter
        if setter and setter.choice:
            dbm = self._links.level_of(place.name)
            return (
                None
                if dbm is None
                else [Level(dbm, request.evidence, setter.pattern, "dBm", place=place)]
            )
        has_other_arguments = len(place.mention.parts) > 1 and not place.reason.positions
        if place.reason.is_handed_on or (has_other_arguments and not request.is_known):
            return None
        if setter and setter.field:
            return self.values.of_field(setter.field, place, _counted_at(place), build)
        return self.values.of(request.value, _counted_at(place), build)

    def handed_through(self, request: Request, build: Build) -> Iterator[Level]:
        """The levels that a setter in a function gets from that function's callers."""
        return self.values.handed_through(request.value, _counted_at(request.place), build)

    def numbers(self, value: Tokens, place: Place, build: Build) -> list[tuple[float, Evidence]]:
        """The numbers that a value at a place is seen to take, each with the line that has it."""
        at = Level(0, place.evidence, "", "dBm", place=place, is_a_tuning=True)
        return [(level.dbm, level.origin) for level in self.values.of(value, at, build) or ()]


def _counted_at(place: Place) -> Level:
    """What a function of the project's own counts in is not known. Most count in dBm."""
    setter = place.reason.setter
    unit = setter.unit if setter else "dBm" if place.reason.target is None else ""
    key = "" if place.mention.kind == "call" else place.name
    return Level(0, place.evidence, key, unit, place=place)
