"""The model of a firmware's transmitters, which `scan`, `init`, the watch and the checks read."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path

from ..catalogue.chips import Chip
from ..catalogue.links import links_of
from ..catalogue.protocols import protocols
from ..catalogue.tables import table
from ..firmware.builds import Build, Family, family_of, is_a_spare_copy
from ..firmware.evidence import Evidence
from ..firmware.flags import Flags
from ..firmware.platformio import platformio_family
from ..firmware.values import flags_in, may_hold, must_hold
from ..watch.inventory import Inventory
from .bands import Bands
from .finder import RadioFinder
from .found import FoundRadio, Shown
from .lowering import Lowering
from .marks import marks_of
from .requests import Request, Requests
from .signs import Doubt, Sign, Signs
from .starts import Start, starts_in


class Firmware:
    """A scanned firmware: its places, its builds, and the radios of each."""

    def __init__(self, folder: Path, found: Inventory) -> None:
        self.folder = folder
        self.inventory = found
        self.rules, self.edition = found.judge.rules, found.judge.rules.edition
        self.links, self._marks = links_of(self.edition), marks_of(self.edition)
        self.files = {file.name: file for file in found.contents.files}
        self.libraries = found.libraries

    @cached_property
    def signs(self) -> Signs:
        return Signs(self.inventory.contents, self.libraries)

    @cached_property
    def starts(self) -> list[Start]:
        return list(starts_in(self.inventory.contents, self.libraries))

    @cached_property
    def family(self) -> Family:
        if self.inventory.compiled:
            return self.inventory.compiled.family
        files, facts = self.inventory.files, table("projects", self.edition)
        selecting = {
            sign.evidence.file for sign in self.signs.found if sign.chip and sign.is_setting
        }
        return platformio_family(self.folder, files, facts) or family_of(files, selecting, facts)

    @cached_property
    def requests(self) -> Requests:
        places, names = self.inventory.places, self.inventory.judge.names
        requests = Requests(places, names, self.files, self._is_own_code)
        requests.found = list(filter(self._is_the_products, requests.found))
        return requests

    def _is_the_products(self, request: Request) -> bool:
        """A library's code runs in the product. Its constants are only what it would do."""
        file, function = self.files.get(request.place.file), request.place.function
        if not file or is_a_spare_copy(file.name) or not self.libraries.may_run(file, function):
            return False
        setter = request.place.reason.setter
        is_resolved = (
            file.name in self.inventory.contents.given and setter and setter.kind == "name"
        )
        return bool(function or is_resolved) or not self.libraries.is_in_one(file)

    @cached_property
    def flags(self) -> Flags:
        tested = [sign.evidence.conditions for sign in self.signs.found]
        tested += (start.evidence.conditions for start in self.starts)
        tested += (request.place.conditions for request in self.requests.found)
        tested += (place.conditions for place in self.inventory.places if "tuning" in self.rules)
        names = {name for around in tested for name in flags_in(around)}
        return Flags(self.inventory.contents, names, self.libraries, self._marks.of_processor)

    @cached_property
    def bands(self) -> Bands:
        """What the product's files, and those of the libraries that it uses, say of frequencies."""
        return Bands(self._shown, self.inventory.places, self.inventory.judge.names)

    def lowering(self, relies_on: Sequence[str] = ()) -> Lowering:
        return Lowering(self._shown, relies_on)

    def is_live(self, evidence: Evidence, build: Build) -> bool:
        """Whether a line may be part of a build."""
        lookup = partial(self.flags.state, build)
        return build.has(evidence.file) and may_hold(evidence.conditions, lookup)

    @cached_property
    def radios(self) -> dict[Build, list[FoundRadio]]:
        finder, lowering = RadioFinder(self._shown), self.lowering()
        found = {build: finder.radios_of(build) for build in self.family.builds}
        for build, radios in found.items():
            for radio in radios:
                radio.default_at = lowering.default_at(radio, build, lambda asked: False)
        return found

    @cached_property
    def _shown(self) -> Shown:
        return Shown(
            self.edition,
            self.inventory.files,
            self.files,
            self.signs.found,
            {build: list(self.signs.of_build(build)) for build in self.family.builds},
            self.starts,
            self.requests,
            self.is_live,
            lambda tests, build: must_hold(tests, partial(self.flags.state, build)),
            cache(self.libraries.is_built),
            self.displaced,
        )

    @cached_property
    def displaced(self) -> set[str]:
        """The names of the usual configuration files that a build leaves out."""
        return {one.name for one in self.inventory.places if one.reason.rule == "displaced-file"}

    def shipped_radios(
        self, is_unshipped: Callable[[str], bool], unused_chips: Collection[str]
    ) -> dict[Build, list[FoundRadio]]:
        """Each build's radios, less what does not ship, and with those only a setter tells of.

        `is_unshipped` is given a path, or a build's name.
        """

        def ships(sign: Sign) -> bool:
            is_unused = sign.chip is not None and sign.chip.name in unused_chips
            return not is_unused and not is_unshipped(sign.evidence.file)

        def narrowed(build: Build) -> Build:
            return replace(
                build,
                defines={
                    name: define
                    for name, define in build.defines.items()
                    if not is_unshipped(define.evidence.file)
                },
                compiles=lambda file: build.compiles(file) and not is_unshipped(file),
            )

        builds = [
            narrowed(build)
            for build in self.family.builds
            if not (build.name and is_unshipped(build.name))
            and not (build.own_paths and all(map(is_unshipped, build.own_paths)))
        ]
        own_signs = {build: list(filter(ships, self.signs.of_build(build))) for build in builds}
        signs = list(filter(ships, self.signs.found))
        finder = RadioFinder(self._shown._replace(signs=signs, builds=own_signs))
        return {build: finder.radios_of(build, with_unseen=True) for build in builds}

    @cached_property
    def doubts(self) -> list[Doubt]:
        """One for each kind of thing that may transmit and is in no build's radios."""
        links = {radio.link for radios in self.radios.values() for radio in radios}
        links |= {
            link for link in self.links.facts["link"] if self.links.about(link).carries in links
        }
        fitted = {
            chip for radios in self.radios.values() for radio in radios for chip in radio.chips
        }
        found = {doubt.evidence.text.lower()[:5]: doubt for doubt in reversed(self.signs.doubts)}
        for rule, evidence, *_ in self.starts:
            if rule.link not in links:
                found.setdefault(
                    rule.link, Doubt(evidence, self._why_left_out(rule.link, evidence))
                )
        for chip, evidence, _ in self.signs.found:
            if chip and _is_left_out(chip, fitted):
                found.setdefault(
                    chip.name, Doubt(evidence, self._why_left_out(f"the {chip.name}", evidence))
                )
        for chip, evidence in self._chips_in_names():
            if chip.kind == "transceiver" and _is_left_out(chip, fitted):
                why = f"it bears on the power of a {chip.name}, which no line is seen to start"
                found.setdefault(chip.name, Doubt(evidence, why))
        if not any(chip.kind == "amplifier" for chip in fitted):
            for evidence in self._unnamed_amplifiers[:1]:
                found["amplifier"] = Doubt(
                    evidence, "it may be an amplifier, whose gain is not counted"
                )
        return sorted(found.values())

    @cached_property
    def unstarted(self) -> list[str]:
        """The protocols that a named processor can send, and that no build is seen to start."""
        started = {radio.link for radios in self.radios.values() for radio in radios}
        of_builds = (sign for signs in self._shown.builds.values() for sign in signs)
        chips = {sign.chip for sign in (*self.signs.found, *of_builds) if sign.chip}
        processors = [chip for chip in chips if chip.kind == "mcu"]
        parts = [chip for chip in processors if not chip.parts] or processors
        return sorted({link for chip in parts for link in chip.sends} & {*protocols()} - started)

    def _chips_in_names(self) -> Iterator[tuple[Chip, Evidence]]:
        """The chips in names that speak of power. A product's own driver may show no other."""
        for place in self.inventory.places:
            if self._is_own_code(place.file):
                evidence = Evidence(place.file, place.line, place.name, place.conditions)
                yield from ((chip, evidence) for chip in self._marks.chips_in(place.name)[0])
        for file in (file for file in self.files.values() if file.kind == "c"):
            for name in filter(self.inventory.judge.names.meaning, file.matchable):
                if (named := self._marks.chips_in(name)[0]) and self._is_own_code(file.name):
                    for mention in file.parsed.mentioning(name)[:1]:  # a register's number too
                        evidence = Evidence(file.name, mention.line, name, mention.conditions)
                        yield from ((chip, evidence) for chip in named)

    def _is_own_code(self, file_name: str) -> bool:
        """Whether the file is built, and is in no library."""
        file = self.files.get(file_name)
        return bool(file and self.libraries.is_built(file) and not self.libraries.is_in_one(file))

    def _why_left_out(self, what: str, evidence: Evidence) -> str:
        if flags := list(dict.fromkeys(flags_in(evidence.conditions))):
            return f"it adds {what} under {', '.join(flags[:3])}, which no build meets"
        return f"it adds {what}, for which no shipped build is seen to have a radio"

    def module_of(self, radio: FoundRadio) -> Evidence | None:
        """A line that shows the radio to be in a ready-made module."""
        of_builds = (sign for build in self.family.builds for sign in self.signs.of_build(build))
        for chip, evidence, _ in (*self.signs.found, *of_builds):
            is_a_module = chip and (
                chip.kind == "modem" or self._marks.names_a_module(evidence.text)
            )
            if is_a_module and chip in radio.chips:
                return evidence
        return None

    def uncounted_amplifier(self, radio: FoundRadio, build: Build) -> Evidence | None:
        """A line that may show an amplifier after a radio which is not known to have one."""
        has_a_transceiver = any(chip.kind == "transceiver" for chip in radio.chips)
        lines = (
            line
            for line in ([] if radio.amplifiers else self._unnamed_amplifiers)
            if has_a_transceiver or not self._marks.is_a_front_ends_pin(line.text)
        )
        return next((line for line in lines if self.is_live(line, build)), None)

    @cached_property
    def _unnamed_amplifiers(self) -> list[Evidence]:
        """The lines that wire up or switch on an amplifier."""
        rules, names = self.links.facts.words("amplifier_rules"), self.inventory.judge.names
        places = (
            Evidence.of(place.file, place.mention, place.shown)
            for place in self.inventory.places
            if place.reason.rule in rules
            and place.mention.value[:1] not in (["0"], ["n"], ['"disabled"'])
            and (names.has(place.shown, "amplifier") or not names.has(place.shown, "antenna"))
        )
        pins = (
            Evidence.of(file.name, mention)
            for file in self.files.values()
            for name in filter(self._marks.is_a_front_ends_pin, file.noted)
            for mention in file.parsed.mentioning(name)
            if mention.name == name
            and re.fullmatch(r"\(?(GPIO_NUM_)?\d+\)?", "".join(mention.value))
        )
        return [line for line in (*places, *pins) if self._is_own_code(line.file)]


def _is_left_out(chip: Chip, fitted: Collection[Chip]) -> bool:
    """Whether it is a chip beside the processor, and no fitted one of its kind sends as it does."""
    alike = (other for other in fitted if other.kind == chip.kind)
    return chip.kind != "mcu" and not any(chip.sends & other.sends for other in alike)


def evidence_of(radio: FoundRadio) -> Iterator[Evidence]:
    """The lines that show a radio and its level, the most telling first."""
    yield from radio.starts[:1]
    yield from filter(None, radio.chips.values())
    yield from filter(None, [radio.default_at])
    if radio.basis == "firmware":
        yield from (level.origin for asked in radio.readable for level in asked.levels or ())
    else:
        yield from (asked.request.evidence for asked in radio.at_run_time[:3])
