"""What a firmware's own flags are set to, in each build."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ..watch.files.index import Index
from ..watch.parse.mentions import Tokens, is_off
from .builds import Build
from .evidence import Evidence
from .libraries import Libraries
from .marks import chips_in

#: An SDK or a compiler may define these where the repository does not show it.
_GIVEN_BY_THE_SDK = re.compile(
    r"_|(?:CONFIG_)?(?:ARDUINO|ARCH|ESP|IDF|SOC|BOARD|TARGET|PICO|PLATFORM|NRF|STM|SL|DT|MYNEWT)"
    r"|CONFIG_(?:BT|WIFI|NET|NIMBLE|BLUEDROID|LWIP|OPENTHREAD|IEEE|MPSL)|SOFTDEVICE|[^A-Z]"
)


class Definition(NamedTuple):
    evidence: Evidence
    value: Tokens
    #: It is set outright, and not by a default, a condition or a `select`.
    is_sure: bool


class Flags:
    """The definitions of the flags that the `#if`s around transmitters test."""

    def __init__(self, index: Index, names: Iterable[str], libraries: Libraries) -> None:
        self.definitions: dict[str, list[Definition]] = defaultdict(list)
        #: The Kconfig symbols that the project declares itself.
        self._declared: set[str] = set()
        for file, found in index.mentioning(set(names)):
            for name in found if libraries.is_built(file) and file.kind != "other" else ():
                if file.kind == "kconfig" and re.search(rf"config\s+{name[7:]}\b", file.text):
                    self._declared.add(name)
                if file.is_program and not any(file.settings_of(name)):
                    continue
                for mention in file.parsed.mentioning(name):
                    defines_it = mention.kind == "define" and mention.name == name
                    if defines_it and mention.operator != "is undefined":
                        is_sure = mention.operator == "=" and not mention.conditions
                        definition = Definition(
                            Evidence.of(file.name, mention), mention.value, is_sure
                        )
                        self.definitions[name].append(definition)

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
        found, other_words = chips_in(name)
        is_a_processors = any(chip.kind == "mcu" for chip in found)
        if name in self._declared or not (is_a_processors or _GIVEN_BY_THE_SDK.match(name)):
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
