"""What a firmware's own flags are set to, in each build."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ..catalogue.tables import table
from ..readers.kconfig.symbols import properties
from ..text.languages import without_comments
from .builds import Build
from .evidence import Evidence
from .files.index import File, Index
from .libraries import Libraries
from .parse.lines import numbered
from .parse.mentions import IS_UNDEFINED, Tokens, is_off

#: Takes a flag's name. Says whether it has a processor's name in it, and whether it has more words.
OfProcessor = Callable[[str], tuple[bool, bool]]


class Definition(NamedTuple):
    evidence: Evidence
    value: Tokens
    #: It is set outright, and not by a default, a condition or a `select`.
    is_sure: bool


class Flags:
    """The definitions of some flags that `#if`s test."""

    def __init__(
        self, index: Index, names: Iterable[str], libraries: Libraries, of_processor: OfProcessor
    ) -> None:
        self.definitions: dict[str, list[Definition]] = defaultdict(list)
        self._of_processor = of_processor
        self._given_by_the_sdk = table("projects", index.rules.edition).pattern("given_by_the_sdk")
        #: The Kconfig symbols that the project declares itself.
        self._declared: set[str] = set()
        for file, found in index.mentioning(set(names)):
            if libraries.is_built(file) and file.kind != "other":
                self._declared.update(_symbols_among(found, file))
                for name in found:
                    self.definitions[name] += _definitions_of(name, file)

    def state(self, build: Build, name: str, only_if_defined: bool) -> bool | None:
        """Whether the flag is on in a build; None if that is not known."""

        def is_on(value: Tokens) -> bool:
            return not is_off(value) or (only_if_defined and not name.startswith("CONFIG_"))

        if name in build.defines:
            return is_on(build.defines[name].value)
        definitions = [
            definition
            for definition in self.definitions.get(name, ())
            if build.has(definition.evidence.file)
        ]
        if any(is_on(definition.value) for definition in definitions):
            is_sure = (
                len(definitions) == 1
                and definitions[0].is_sure
                and build.owns(definitions[0].evidence.file)
            )
            return True if is_sure else None
        return None if self._may_be_the_sdks(name, build) else False

    def _may_be_the_sdks(self, name: str, build: Build) -> bool:
        is_a_processors, other_words = self._of_processor(name)
        if name in self._declared or not (is_a_processors or self._given_by_the_sdk.match(name)):
            return False
        in_environments = (
            definition.evidence.file.endswith(".ini")
            for definition in self.definitions.get(name, ())
        )
        is_other_builds = bool(build.defines) and any(in_environments)
        return not is_other_builds or not other_words or name.startswith("ARDUINO")

    def turning_on(self, names: Iterable[str]) -> list[Evidence]:
        on = (
            definition
            for name in names
            for definition in self.definitions.get(name, ())
            if not is_off(definition.value)
        )
        return [definition.evidence for definition in on]


def _symbols_among(names: list[str], file: File) -> list[str]:
    """The names that a Kconfig file declares."""
    if file.kind != "kconfig":
        return []
    if "symbol-of-kconfig" not in file.index.rules:
        return [name for name in names if re.search(rf"config\s+{name[7:]}\b", file.text)]
    stated = properties(numbered(without_comments(file.text, file.language)))
    return list({f"CONFIG_{found.symbol}" for found in stated}.intersection(names))


def _definitions_of(name: str, file: File) -> Iterator[Definition]:
    if file.is_program and not any(file.settings_of(name)):
        return
    for mention in file.parsed.mentioning(name):
        if (mention.kind, mention.name) == ("define", name) and mention.operator != IS_UNDEFINED:
            is_sure = mention.operator == "=" and not mention.conditions
            yield Definition(Evidence.of(file.name, mention), mention.value, is_sure)
