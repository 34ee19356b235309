"""The model of a firmware's transmitters, which `scan`, `init`, the watch and the checks read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from ..catalogue.chips import Chip, names_a_module
from ..watch.files.index import File
from ..watch.inventory import Inventory
from . import conditions
from .bands import Bands
from .builds import Build, Family, family_of, is_a_spare_copy
from .evidence import Doubt, Evidence
from .finder import RadioFinder
from .flags import Flags
from .libraries import Libraries
from .marks import chips_in
from .platformio import platformio_family
from .radios import FoundRadio
from .requests import Requests
from .signs import Sign, Signs
from .starts import starts_in


class Firmware:
    """A scanned firmware: its places, its builds, and the radios of each."""

    def __init__(self, folder: Path, found: Inventory) -> None:
        self.folder = folder
        self.inventory = found
        index = found.contents
        self.files = {file.name: file for file in index.files}
        self._libraries = Libraries(index)
        signs = Signs(index, self._libraries)
        self.signs, self._doubts = signs.found, signs.doubts
        self.starts = list(starts_in(index, self._libraries))

    @cached_property
    def family(self) -> Family:
        files = self.inventory.files
        return platformio_family(self.folder, files) or family_of(files, self.signs)

    @cached_property
    def requests(self) -> Requests:
        def is_the_products(file: File | None, is_in_a_function: bool) -> bool:
            is_built = file and self._libraries.is_built(file) and not is_a_spare_copy(file.name)
            return bool(
                file and is_built and (is_in_a_function or not self._libraries.is_in_one(file))
            )

        requests = Requests(self.inventory.places, self.inventory.judge.names, self._is_own_code)
        requests.found = [
            request
            for request in requests.found
            if is_the_products(self.files.get(request.place.file), bool(request.place.function))
        ]
        return requests

    @cached_property
    def flags(self) -> Flags:
        shown = [sign.evidence for sign in self.signs] + [start.evidence for start in self.starts]
        tested = [evidence.conditions for evidence in shown]
        tested += (request.place.conditions for request in self.requests.found)
        names = {name for around in tested for name in conditions.flags_in(around)}
        return Flags(self.inventory.contents, names, self._libraries)

    @cached_property
    def bands(self) -> Bands:
        """What the product's files, and those of the libraries that it uses, say of frequencies."""
        built = list(filter(self._libraries.is_built, self.files.values()))
        return Bands(built, self.inventory.places)

    def is_live(self, evidence: Evidence, build: Build) -> bool:
        """Whether a line may be part of a build."""
        lookup = partial(self.flags.state, build)
        return build.has(evidence.file) and conditions.may_hold(evidence.conditions, lookup)

    @cached_property
    def radios(self) -> dict[Build, list[FoundRadio]]:
        finder = RadioFinder(self, self.family.builds, self.signs)
        return {build: finder.radios_of(build) for build in self.family.builds}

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
                signs=list(filter(ships, build.signs)),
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
        finder = RadioFinder(self, builds, list(filter(ships, self.signs)))
        return {build: finder.radios_of(build, with_unseen=True) for build in builds}

    @cached_property
    def doubts(self) -> list[Doubt]:
        """One for each kind of thing that may transmit and is in no build's radios."""
        links = {radio.link for radios in self.radios.values() for radio in radios}
        links |= {"lora"} if "lorawan" in links else set()
        fitted = {
            chip for radios in self.radios.values() for radio in radios for chip in radio.chips
        }
        found = {doubt.evidence.text.lower()[:5]: doubt for doubt in reversed(self._doubts)}
        for rule, evidence in self.starts:
            if rule.link not in links:
                found.setdefault(
                    rule.link, Doubt(evidence, self._why_left_out(rule.link, evidence))
                )
        for chip, evidence, _ in self.signs:
            if chip and _is_left_out(chip, fitted):
                found.setdefault(
                    chip.name, Doubt(evidence, self._why_left_out(f"the {chip.name}", evidence))
                )
        for chip, evidence in self._chips_in_names():
            if chip.kind == "transceiver" and _is_left_out(chip, fitted):
                why = f"it bears on the power of a {chip.name}, which no line is seen to start"
                found.setdefault(chip.name, Doubt(evidence, why))
        if not any(chip.kind == "amplifier" for chip in fitted):
            for evidence in self.unnamed_amplifiers()[:1]:
                found["amplifier"] = Doubt(
                    evidence, "it may be an amplifier, whose gain is not counted"
                )
        return sorted(found.values())

    def _chips_in_names(self) -> Iterator[tuple[Chip, Evidence]]:
        """The chips in names that speak of power. A product's own driver may show no other."""
        for place in self.inventory.places:
            if self._is_own_code(place.file):
                evidence = Evidence(place.file, place.line, place.name, place.conditions)
                yield from ((chip, evidence) for chip in chips_in(place.name)[0])
        for file in (file for file in self.files.values() if file.kind == "c"):
            for name in filter(self.inventory.judge.names.meaning, file.matchable):
                if (named := chips_in(name)[0]) and self._is_own_code(file.name):
                    for mention in file.parsed.mentioning(name)[:1]:  # a register's number too
                        evidence = Evidence(file.name, mention.line, name, mention.conditions)
                        yield from ((chip, evidence) for chip in named)

    def _is_own_code(self, file_name: str) -> bool:
        """Whether the file is built, and is in no library."""
        file = self.files.get(file_name)
        return bool(file and self._libraries.is_built(file) and not self._libraries.is_in_one(file))

    def _why_left_out(self, what: str, evidence: Evidence) -> str:
        if flags := list(dict.fromkeys(conditions.flags_in(evidence.conditions))):
            return f"it adds {what} under {', '.join(flags[:3])}, which no build meets"
        return f"it adds {what}, for which no shipped build is seen to have a radio"

    def module_of(self, radio: FoundRadio) -> Evidence | None:
        """A line that shows the radio to be in a ready-made module."""
        of_builds = (sign for build in self.family.builds for sign in build.signs)
        for chip, evidence, _ in (*self.signs, *of_builds):
            if chip in radio.chips and (chip.kind == "modem" or names_a_module(evidence.text)):
                return evidence
        return None

    def unnamed_amplifiers(self) -> list[Evidence]:
        """The lines that wire up or switch on an amplifier."""
        rules = (
            "amplifier-pin",
            "amplifier-field",
            "tx-gain-db",
            "mpsl-fem",
            "ble-common-opt-pa-lna",
            "ble-ll-pa",
            "ble-fem-pa",
        )
        return [
            Evidence.of_place(place)
            for place in self.inventory.places
            if place.reason.rule in rules
            and place.mention.value[:1] not in (["0"], ["n"], ['"disabled"'])
            and self._is_own_code(place.file)
        ]


def _is_left_out(chip: Chip, fitted: Collection[Chip]) -> bool:
    """Whether it is a chip beside the processor, and no fitted one of its kind sends as it does."""
    alike = (other for other in fitted if other.kind == chip.kind)
    return chip.kind != "mcu" and not any(chip.sends & other.sends for other in alike)


def evidence_of(radio: FoundRadio) -> Iterator[Evidence]:
    """The lines that show a radio and its level, the most telling first."""
    yield from radio.starts[:1]
    yield from filter(None, radio.chips.values())
    if radio.basis == "firmware":
        yield from (level.origin for asked in radio.readable for level in asked.levels or ())
    else:
        yield from (asked.request.evidence for asked in radio.at_run_time[:3])
