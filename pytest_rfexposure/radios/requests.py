"""What the firmware asks of its radios: each setter, with its level in dBm where that is plain."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..catalogue.links import links_of
from ..catalogue.tables import table
from ..catalogue.watch_rules import Rank, Subject
from ..firmware import values
from ..firmware.builds import Build
from ..firmware.evidence import Evidence
from ..firmware.parse.mentions import (
    DEFAULTS_TO,
    HAS_THE_RANGE,
    Tokens,
    has_number,
    is_off,
)
from ..text.c_tokens import is_name
from ..text.words import words
from ..watch.decide.names import Names
from ..watch.places import Place

_FACTOR = r"-?\d[\w.]*|[A-Za-z_]\w*"
_PRODUCT = re.compile(rf"(?:{_FACTOR})(?:\*(?:{_FACTOR}))*")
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
    #: The SDK sends more than the figure on that line.
    is_raised: bool = False
    #: It is no power but a switch, so `true` and `false` are figures.
    is_a_switch: bool = False


class Requests:
    """Finds the requests among a firmware's places, and works out their levels."""

    def __init__(
        self, places: Sequence[Place], names: Names, is_own_code: Callable[[str], bool]
    ) -> None:
        self._names, self._is_own_code = names, is_own_code
        self._links, self._projects = (
            links_of(names.rules.edition),
            table("projects", names.rules.edition),
        )
        self._definitions: dict[str, list[Place]] = defaultdict(list)
        places = [place for place in places if place.mention.operator != HAS_THE_RANGE]
        for place in places:
            if place.mention.kind in ("define", "assign"):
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
            dbm = self._links.level_of(place.name)
            return (
                None
                if dbm is None
                else [Level(dbm, request.evidence, setter.pattern, "dBm", place=place)]
            )
        mention = place.mention
        if len(mention.parts) > 1 and not place.reason.positions and not request.is_known:
            return None
        # What a function of the project's own counts in is not known. Most count in dBm.
        unit = setter.unit if setter else "dBm" if place.reason.target is None else ""
        key = "" if mention.kind == "call" else place.name
        return self._levels(
            request.value, Level(0, request.evidence, key, unit, place=place), build, _DEEPEST
        )

    def is_assigned(self, name: str) -> bool:
        """Whether some function gives the name a value."""
        return any(place.function for place in self._definitions.get(name, ()))

    def numbers(self, value: Tokens, place: Place, build: Build) -> list[tuple[float, Evidence]]:
        """The numbers that a value at a place may be, each with the line that has it."""
        found = self._levels(
            value,
            Level(0, place.evidence, "", "dBm", place=place, is_a_switch=True),
            build,
            _DEEPEST,
        )
        return [(level.dbm, level.origin) for level in found or ()]

    def _levels(self, value: Tokens, at: Level, build: Build, depth: int) -> list[Level] | None:
        """The levels that a value may have.

        `at` is where it stands, and what its counts are worth.
        """
        is_a_cell = value[:1] == ["<"] and value[-1] == ">"
        tokens = values.plain_form(value[1:-1] if is_a_cell else value)
        constant = "".join(tokens).rpartition("::")[2]
        if is_name(constant) and (dbm := self._links.level_of(constant)) is not None:
            return [at._replace(dbm=dbm, constant=constant)]
        names, step_dbm = values.variables_in(tokens), _step_dbm(at.unit)
        is_a_product = len(names) < 2 and _PRODUCT.fullmatch(re.sub("[()]", "", "".join(tokens)))
        is_plain = is_a_product and {"as", "static_cast"}.isdisjoint(value)
        if not depth or not (is_plain or "arithmetic" in self._names.rules):
            return None
        if len(choices := values.alternatives(tokens)) > 1:
            each = [self._levels(choice, at, build, depth - 1) for choice in choices]
            return [level for found in each for level in found or ()] if all(each) else None
        if step_dbm is None:
            return None
        if names and is_a_product:  # a source can read the constant, in these steps
            factors = values.possible_numbers(tokens, lambda name: [1]) or ()
            units = (f"{step_dbm * factor:g} dBm".removeprefix("1 ") for factor in factors)
            unit = next(units, "")
            return self._of_name(names[0], at._replace(unit=unit), build, depth - 1)

        def counts_of(name: str) -> list[float]:
            found = self._of_name(name, at._replace(unit="dBm"), build, depth - 1) or []
            counts = [int(level.dbm) if level.dbm.is_integer() else level.dbm for level in found]
            return [] if any(level.constant for level in found) else counts

        counts = values.possible_numbers(tokens, counts_of)
        return None if counts is None else [at._replace(dbm=step_dbm * n) for n in counts]

    def _of_name(self, name: str, user: Level, build: Build, depth: int) -> list[Level] | None:
        """The levels of a constant in a build. None for a variable, or if one cannot be read."""
        if user.is_a_switch and name.lower() in ("true", "false"):
            return [user._replace(dbm=float(name.lower() == "true"))]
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
        for place in local or self._overriding(known):
            at = user._replace(origin=place.evidence, key=name, place=place)
            is_circular = place is user.place and name in place.mention.value
            is_given = place.mention.operator in ("=", DEFAULTS_TO) and not is_circular
            if not is_given or not (found := self._levels(place.mention.value, at, build, depth)):
                return None
            levels += found
        return levels or None

    def _overriding(self, definitions: list[Place]) -> list[Place]:
        """The definitions, less the defaults if a project's main configuration sets the name."""
        is_main = self._projects.pattern("main_configurations").search
        if not any(is_main(place.file) for place in definitions):
            return definitions
        return [
            place
            for place in definitions
            if place.mention.operator != DEFAULTS_TO and not place.mention.is_under("default")
        ]


def _step_dbm(unit: str) -> float | None:
    """What one count is worth, as 0.25 is of "0.25 dBm". None for steps that are not known."""
    return float(unit.removesuffix("dBm") or 1) if unit.endswith("dBm") else None


def _is_constant(place: Place) -> bool:
    return not place.mention.function and bool(
        {"const", "constexpr"} & set(place.mention.type_words)
    )
