"""The values that an expression at a place may have in a build, each with its line."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..catalogue.links import links_of
from ..catalogue.tables import table
from ..firmware import values
from ..firmware.builds import Build
from ..firmware.evidence import Evidence
from ..firmware.files.index import File
from ..firmware.parse.code import Code
from ..firmware.parse.mentions import DEFAULTS_TO, Function, Mention, Tokens, items
from ..firmware.variables import local_assignments, may_be_written_by, uses_beside
from ..text.c_tokens import closers, is_name
from ..watch.decide.names import Names
from ..watch.follow.sameness import is_distinct
from ..watch.places import Place

_FACTOR = r"-?\d[\w.]*|[A-Za-z_]\w*"
_PRODUCT = re.compile(rf"(?:{_FACTOR})(?:\*(?:{_FACTOR}))*")
#: How many definitions deep a value is followed.
DEEPEST = 8
#: Names with many definitions multiply. A value that takes more steps than this is not read.
_MOST_STEPS = 3_000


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
    #: It is no power but a frequency or a switch. Each value in sight counts, though the firmware
    #: may give it others.
    is_a_tuning: bool = False

    def at(self, place: Place, key: str) -> Level:
        return self._replace(origin=place.evidence, key=key, place=place)


class Levels:
    """Works a value out from the places that define its names. None means that it cannot."""

    def __init__(self, places: Sequence[Place], names: Names, files: Mapping[str, File]) -> None:
        self._names, self._files, edition = names, files, names.rules.edition
        self._links, self._projects = links_of(edition), table("projects", edition)
        self._knows_variables = "variable-in-sight" in names.rules
        self._steps_left = _MOST_STEPS
        self.definitions: dict[str, list[Place]] = defaultdict(list)
        self._calls: dict[str, list[Place]] = defaultdict(list)
        for place in places:
            if place.mention.kind in ("define", "assign"):
                self.definitions[place.name].append(place)
            elif place.mention.kind == "call":
                self._calls[place.name].append(place)

    def of(
        self, value: Tokens, at: Level, build: Build, depth: int = DEEPEST
    ) -> list[Level] | None:
        """All that a value may be. `at` is where it stands, and what its counts are worth."""
        self._steps_left = _MOST_STEPS if depth == DEEPEST else self._steps_left - 1
        if self._steps_left < 0:
            return None
        is_a_cell = value[:1] == ["<"] and value[-1] == ">"
        tokens = values.plain_form(self._expanded(value[1:-1] if is_a_cell else value))
        constant = "".join(tokens).rpartition("::")[2]
        if is_name(constant) and (dbm := self._links.level_of(constant)) is not None:
            return [at._replace(dbm=dbm, constant=constant)]
        is_plain = _is_a_product(tokens) and {"as", "static_cast"}.isdisjoint(value)
        if not depth or not (is_plain or "arithmetic" in self._names.rules):
            return None
        if len(choices := values.alternatives(tokens)) > 1:
            return _all(at, (self.of(choice, at, build, depth - 1) for choice in choices))
        if tokens[1:2] == ["["] and closers(tokens).get(1) == len(tokens) - 1:
            return self._of_table(tokens[0], at, build, depth - 1)
        return self._of_arithmetic(tokens, at, build, depth - 1)

    def _of_arithmetic(
        self, tokens: Tokens, at: Level, build: Build, depth: int
    ) -> list[Level] | None:
        if (step_dbm := _step_dbm(at.unit)) is None:
            return None
        names = values.variables_in(tokens)
        if names and _is_a_product(tokens):  # a source can read the constant, in these steps
            factors = values.possible_numbers(tokens, lambda name: [1]) or ()
            units = (f"{step_dbm * factor:g} dBm".removeprefix("1 ") for factor in factors)
            return self._of_name(names[0], at._replace(unit=next(units, "")), build, depth)

        def counts_of(name: str) -> list[float]:
            as_a_term = at._replace(unit="dBm", is_a_tuning=False)
            found = self._of_name(name, as_a_term, build, depth) or []
            counts = [int(level.dbm) if level.dbm.is_integer() else level.dbm for level in found]
            return [] if any(level.constant for level in found) else counts

        counts = values.possible_numbers(tokens, counts_of)
        return None if counts is None else [at._replace(dbm=step_dbm * n) for n in counts]

    def of_field(self, field: str, call: Place, at: Level, build: Build) -> list[Level] | None:
        """The same for a field of the struct that a call is given, if its function fills it in."""
        file, struct = self._files[call.file], "".join(call.mention.value)
        whole = local_assignments(struct, call.mention, file)
        if whole is None or any(one.value[:2] != ["{", "."] for one in whole):
            return None
        uses = [use for use in uses_beside(call.mention, struct, file) if use is not call.mention]
        given = [use for use in uses if (use.name, use.path) == (field, (struct,))]
        is_surely_given = any(
            use.position < call.mention.position
            and all(one in call.conditions or one.kind == "initializer" for one in use.conditions)
            for use in given
        )
        if not is_surely_given or self._may_be_written(struct, uses, file):
            return None
        return self._of_definitions(self._places_of(given, call.file), at, build, DEEPEST)

    def handed_through(self, value: Tokens, at: Level, build: Build) -> Iterator[Level]:
        """What callers in sight give for a parameter, if their function only hands that on."""
        place, name = at.place, "".join(values.plain_form(value))
        if not place or not (function := place.mention.function) or function.name.isupper():
            return
        parameters = [parameter.name for parameter in function.parameters]
        code = self._files[place.file].parsed
        in_its_code = code.tokens_of(function) if isinstance(code, Code) else []
        is_untouched = name in parameters and in_its_code.count(name) == 2  # declared, and used
        for call in self._calls.get(function.name, ()) if is_untouched else ():
            for argument in call.mention.parts[parameters.index(name) :][:1]:
                yield from self.of(argument, at.at(call, ""), build) or ()

    def may_vary(self, name: str) -> bool:
        """Whether some function gives the name a value, or lets another do so."""
        if any(place.function for place in self.definitions.get(name, ())):
            return True
        is_a_variable = not all(map(_is_constant, self.definitions.get(name, ())))
        return is_a_variable and any(
            self._may_be_written(name, file.parsed.mentioning(name), file)
            for file in self._files.values()
            if file.is_program and file.has_word(name)
        )

    def _may_be_written(self, name: str, uses: Iterable[Mention], file: File) -> bool:
        def only_reads(function: str) -> bool:
            return bool(self._names.rules.setters(function)) or self._names.has(function, "logging")

        return any(may_be_written_by(use, name, file, only_reads) for use in uses)

    def _expanded(self, value: Tokens) -> Tokens:
        """A value that is one use of a macro with parameters, as the preprocessor leaves it."""
        is_a_call = value[1:2] == ["("] and closers(value).get(1) == len(value) - 1
        macros = self.definitions.get(value[0], []) if is_a_call and self._knows_variables else []
        if len(macros) != 1 or len(macros[0].mention.parameters) != len(items(value[1:])):
            return value
        parameters = (parameter.name for parameter in macros[0].mention.parameters)
        arguments = dict(zip(parameters, items(value[1:]), strict=True))
        return [one for token in macros[0].mention.value for one in arguments.get(token, [token])]

    def _of_table(self, name: str, user: Level, build: Build, depth: int) -> list[Level] | None:
        """Any entry may be taken."""
        tables = [place for place in self.definitions.get(name, ()) if build.has(place.file)]
        is_fixed = user.is_a_tuning or all(map(_is_constant, tables))
        if not is_fixed or not all(place.mention.row_lines for place in tables):
            return None
        entries = ((place, entry) for place in tables for entry in items(place.mention.value))
        return _all(user, (self.of(one, user.at(at, name), build, depth) for at, one in entries))

    def _of_name(self, name: str, user: Level, build: Build, depth: int) -> list[Level] | None:
        if user.is_a_tuning and name.lower() in ("true", "false"):
            return [user._replace(dbm=float(name.lower() == "true"))]
        if define := build.defines.get(name):
            at = user._replace(origin=define.evidence, key=name, place=None)
            return self.of(define.value, at, build, depth)
        return self._of_definitions(self._defining(name, user, build), user, build, depth)

    def _defining(self, name: str, user: Level, build: Build) -> list[Place]:
        """The places that give a name its values. Empty if it may have others, as a power."""
        function = user.place.mention.function if user.place else None
        if function and any(parameter.name == name for parameter in function.parameters):
            return []
        known = [place for place in self.definitions.get(name, ()) if build.has(place.file)]
        if user.place and function and (local := _in_function(known, function)):
            needs_all = self._knows_variables and not user.is_a_tuning
            return self._all_of_a_local(name, user.place) if needs_all else local
        if all(map(_is_constant, known)):
            return self._overriding(known)
        return [
            one for one in known if user.is_a_tuning and _starts_a_global(one, user.origin.file)
        ]

    def _all_of_a_local(self, name: str, user: Place) -> list[Place]:
        """The places that give a function's variable its values. Empty unless they are all."""
        file = self._files[user.file]
        assignments = local_assignments(name, user.mention, file) or []
        is_constant = all("const" in assignment.type_words for assignment in assignments)
        uses = uses_beside(user.mention, name, file)
        if not is_constant and self._may_be_written(name, uses, file):
            return []
        return self._places_of(assignments, user.file)

    def _places_of(self, mentions: Sequence[Mention], file: str) -> list[Place]:
        """The place of each mention of one name. Empty if one of them is no place."""
        namesakes = self.definitions.get(mentions[0].name, []) if mentions else []
        by_position = {place.mention.position: place for place in namesakes if place.file == file}
        places = [by_position[one.position] for one in mentions if one.position in by_position]
        return places if len(places) == len(mentions) else []

    def _of_definitions(
        self, places: Sequence[Place], user: Level, build: Build, depth: int
    ) -> list[Level] | None:
        def of_one(place: Place) -> list[Level] | None:
            is_circular = place is user.place and place.name in place.mention.value
            if is_circular or place.mention.operator not in ("=", DEFAULTS_TO):
                return None
            return self.of(place.mention.value, user.at(place, place.name), build, depth)

        return _all(user, map(of_one, places))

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


def _all(user: Level, each: Iterable[list[Level] | None]) -> list[Level] | None:
    """Several lists as one. A power is known only if each of them is."""
    levels: list[Level] = []
    for found in each:
        if not found and not user.is_a_tuning:
            return None
        levels += found or ()
    return levels or None


def _in_function(places: Iterable[Place], function: Function) -> list[Place]:
    return [place for place in places if place.mention.function is function]


def _is_a_product(tokens: Tokens) -> bool:
    """Whether it is at most one name, times some figures."""
    factors = re.sub("[()]", "", "".join(tokens))
    return len(values.variables_in(tokens)) < 2 and bool(_PRODUCT.fullmatch(factors))


def _step_dbm(unit: str) -> float | None:
    """What one count is worth, as 0.25 is of "0.25 dBm". None for steps that are not known."""
    return float(unit.removesuffix("dBm") or 1) if unit.endswith("dBm") else None


def _is_constant(place: Place) -> bool:
    mention = place.mention
    is_declared_so = not {"const", "constexpr"}.isdisjoint(mention.type_words)
    return mention.kind == "define" or (is_declared_so and not mention.function)


def _starts_a_global(place: Place, file: str) -> bool:
    """Whether it gives its first value to the variable that a file means by that name."""
    return not place.function and (place.file == file or is_distinct(place.name))
