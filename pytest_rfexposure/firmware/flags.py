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
_PLAIN = re.compile(r"(?i)\(?(?:\d*|[yn]|true|false|on|off)\)?")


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
        #: By flag: the files that may set or unset it, in a way that is not understood.
        self._in_doubt: dict[str, list[str]] = defaultdict(list)
        self._is_wary = "flag-in-doubt" in index.rules
        for file, found in index.mentioning(set(names)):
            if libraries.is_built(file) and file.kind != "other":
                self._declared.update(_symbols_among(found, file))
                for name in found:
                    self.definitions[name] += (definitions := list(_definitions_of(name, file)))
                    if self._is_wary and _leaves_in_doubt(name, file, bool(definitions)):
                        self._in_doubt[name].append(file.name)

    def state(self, build: Build, name: str, only_if_defined: bool) -> bool | None:
        """Whether the flag is on in a build; None if that is not known."""

        def is_on(value: Tokens) -> bool:
            return not is_off(value) or (only_if_defined and not name.startswith("CONFIG_"))

        def is_plain(value: Tokens) -> bool:
            return only_if_defined or not self._is_wary or bool(_PLAIN.fullmatch("".join(value)))

        if any(map(build.has, self._in_doubt.get(name, ()))):
            return None
        if define := build.defines.get(name):
            return is_on(define.value) if is_plain(define.value) else None
        definitions = [
            definition
            for definition in self.definitions.get(name, ())
            if build.has(definition.evidence.file)
        ]
        if any(is_on(definition.value) for definition in definitions):
            is_sure = (
                len(definitions) == 1
                and definitions[0].is_sure
                and is_plain(definitions[0].value)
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


def _leaves_in_doubt(name: str, file: File, defines_it: bool) -> bool:
    """Whether a file may change a flag other than by a definition that was read."""
    if file.kind == "c":
        return any(
            re.search(r"#\s*(?:undef|cmakedefine\d*)\s+$", text) for text, _ in file.uses(name)
        )
    if file.kind == "kconfig":  # a choice with no default takes its first entry
        choice = (
            rf"(?m)^\s*choice\b(?:(?!\n\s*(?:default|config)\b)[\s\S])*\n\s*config {name[7:]}\b"
        )
        return bool(re.search(choice, file.text))
    is_a_script = file.kind in ("build", "yaml", "python") and not name.startswith("CONFIG_")
    code = without_comments(file.text, file.language) if is_a_script and not defines_it else ""
    return bool(re.search(rf"""(?:-D|["']){name}\b""", code))


def _definitions_of(name: str, file: File) -> Iterator[Definition]:
    if file.is_program and not any(file.settings_of(name)):
        return
    for mention in file.parsed.mentioning(name):
        if (mention.kind, mention.name) == ("define", name) and mention.operator != IS_UNDEFINED:
            is_sure = mention.operator == "=" and not mention.conditions
            yield Definition(Evidence.of(file.name, mention), mention.value, is_sure)
