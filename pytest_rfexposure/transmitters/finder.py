"""Work out each build's radios from the chips, starts and setters that a firmware shows."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from ..catalogue.chips import Chip, Sdk, chips, sdks
from ..text.groups import grouped
from .builds import Build
from .evidence import Evidence
from .radios import Asked, FoundRadio
from .requests import CHIP_VENDORS, Request
from .signs import Sign
from .starts import Start

if TYPE_CHECKING:
    from .firmware import Firmware

#: What a chip beside the processor sends, by its being fitted alone. The first that it has counts.
_OWN_LINKS = (("lora", "fsk"), ("2.4-ghz",), ("lte-m",), ("gsm",))
#: The library that drives such a chip, by a word in the file that makes its object.
_DRIVERS = {"RadioLib": "radiolib", "RF24": "rf24", "RFM69": "lowpowerlab"}
#: The family to take where a setter is all that shows a radio.
_FAMILY_OF_VENDOR = {
    "espressif": "ESP32-series",
    "nordic": "nRF52",
    "silabs": "EFR32",
    "telink": "TLSR8258",
}
_SDK_OF_VENDOR = {"espressif": "esp-idf", "silabs": "silabs"}


class RadioFinder:
    """Joins the chips, the starts and the setters of each build into radios."""

    def __init__(self, firmware: Firmware, builds: Sequence[Build], signs: Sequence[Sign]) -> None:
        self._firmware, self._builds, self._signs = firmware, builds, signs

    def radios_of(self, build: Build, with_unseen: bool = False) -> list[FoundRadio]:
        """A build's radios; and if asked, those that only a setter of its own tells of."""
        firmware, fitted = self._firmware, self._chips_of(build)
        starts = [start for start in firmware.starts if firmware.is_live(start.evidence, build)]
        asked = self._asked_of(build)
        radios = self._started(starts, fitted, build)
        radios |= self._fitted(fitted, radios)
        implied = _implied(asked, fitted, radios)
        # Where builds name their chips, a setter with no chip is another build's.
        radios |= {
            link: radio
            for link, radio in implied.items()
            if radio.chips or not (radios and build.name)
        }
        if "wifi-2.4" in radios and (dual := _able(radios["wifi-2.4"].chips, "wifi-5")):
            radios["wifi-5"] = FoundRadio("wifi-5", radios["wifi-2.4"].starts, dual)
        for radio in radios.values():
            radio.asked = _with_overrides(
                [ask for ask in asked if _is_for(ask.request, radio, radios.values())]
            )
            radio.sdk = self._sdk_of(radio, starts)
        seen = list(radios.values())
        return seen + _unseen(asked, seen) if with_unseen else seen

    def _asked_of(self, build: Build) -> list[Asked]:
        requests = self._firmware.requests
        return [
            Asked(request, requests.levels(request, build), self._is_own(request, build))
            for request in requests.found
            if self._applies(request, build)
        ]

    def _is_own(self, request: Request, build: Build) -> bool:
        return build.owns(request.place.file) or self._is_a_define_of(request, build)

    def _is_a_define_of(self, request: Request, build: Build) -> bool:
        define = build.defines.get(request.place.name)
        return define is not None and define.evidence.where == request.evidence.where

    def _applies(self, request: Request, build: Build) -> bool:
        is_overridden = (
            request.place.mention.kind == "define" and request.place.name in build.defines
        )
        return self._is_a_define_of(request, build) or (
            not is_overridden and self._firmware.is_live(request.evidence, build)
        )

    @cached_property
    def _own_signs(self) -> dict[Build, list[Sign]]:
        claimed = [sign for sign in self._signs if self._builds[0].is_claimed(sign.evidence.file)]
        return {
            build: [
                *(
                    sign
                    for sign in claimed
                    if build.owns(sign.evidence.file)
                    and self._firmware.is_live(sign.evidence, build)
                ),
                *build.signs,
            ]
            for build in self._builds
        }

    @cached_property
    def _shared_signs(self) -> list[Sign]:
        is_claimed = self._builds[0].is_claimed
        unclaimed = (sign for sign in self._signs if not is_claimed(sign.evidence.file))
        return [sign for sign in unclaimed if not self._is_one_driver_of_many(sign)]

    def _is_one_driver_of_many(self, sign: Sign) -> bool:
        """Whether it is shared code for a kind of chip that each build chooses for itself."""
        if not sign.chip or sign.is_setting:
            return False
        is_a_switch = sign.chip.kind == "transceiver" and sign.is_a_macro
        if is_a_switch and not self._most_name_theirs:
            return False
        is_amplifier = sign.chip.kind == "amplifier"
        rivals = (
            chip for chip in self._named_by_builds if (chip.kind == "amplifier") == is_amplifier
        )
        return any(chip.sends & sign.chip.sends for chip in rivals)

    @cached_property
    def _named_by_builds(self) -> set[Chip]:
        named = (sign.chip for signs in self._own_signs.values() for sign in signs)
        return {chip for chip in named if chip and chip.kind != "mcu"}

    @cached_property
    def _most_name_theirs(self) -> bool:
        """Whether most builds name a chip beside their processor."""
        naming = [
            any(sign.chip and sign.chip.kind != "mcu" for sign in signs)
            for signs in self._own_signs.values()
        ]
        return 2 * sum(naming) > len(naming)

    def _chips_of(self, build: Build) -> dict[Chip, Evidence | None]:
        """A build's own files come first: where they name a processor, no other counts."""
        signs = self._own_signs[build]
        shared = [
            sign for sign in self._shared_signs if self._firmware.is_live(sign.evidence, build)
        ]
        is_idf = any(
            "sdkconfig" in file for file in build.own_paths or self._firmware.inventory.files
        )
        processors = _processors(signs)[: 1 if build.defines or build.signs else None]
        if not processors and not (is_idf and build.own_paths):
            processors = _processors(shared)
        found: dict[Chip, Evidence | None] = {}
        for chip, evidence, _ in (
            *processors,
            *(sign for sign in (*signs, *shared) if sign.chip and sign.chip.kind != "mcu"),
        ):
            if chip:
                found.setdefault(chip, evidence)
        if is_idf and not processors:  # with no target, ESP-IDF builds for this one
            found[chips()["ESP32"]] = None
        return found

    def _started(
        self, starts: Sequence[Start], fitted: dict[Chip, Evidence | None], build: Build
    ) -> dict[str, FoundRadio]:
        """A radio for each protocol that is started, with the chips that can send it."""
        radios = {}
        for link, its_starts in grouped(starts, lambda start: start.rule.link).items():
            able = _able(fitted, link)
            if not able:
                assumed = [start.rule.chip for start in its_starts if start.rule.chip]
                has_a_processor = any(chip.kind == "mcu" for chip in fitted)
                is_beside = any(chip.kind != "mcu" for chip in assumed)
                if (
                    (has_a_processor or build.name)
                    and not is_beside
                    and self._is_shared(its_starts, build, has_a_processor)
                ):
                    continue
                able = dict.fromkeys(assumed[:1])
            radios[link] = FoundRadio(
                link, [start.evidence for start in its_starts], able | _amplifiers(fitted, link)
            )
        if "lorawan" in radios:
            radios.pop("lora", None)
        return radios

    def _is_shared(self, starts: Sequence[Start], build: Build, has_a_processor: bool) -> bool:
        """Whether code that this build's chip cannot run is only there for other builds."""
        is_zephyrs = any(start.rule.sdk == "zephyr" for start in starts) and not has_a_processor
        return not is_zephyrs and not any(build.owns(start.evidence.file) for start in starts)

    def _fitted(
        self, fitted: dict[Chip, Evidence | None], started: dict[str, FoundRadio]
    ) -> dict[str, FoundRadio]:
        """A transceiver or a modem that the firmware drives is taken to send."""
        radios: dict[str, FoundRadio] = {}
        for chip, evidence in fitted.items():
            is_driven = chip.kind in ("transceiver", "modem") or (
                chip.name == "STM32WL"
                and any(sign.chip is chip and not sign.is_setting for sign in self._signs)
            )
            for choices in _OWN_LINKS if is_driven else ():
                link = next((choice for choice in choices if choice in chip.sends), None)
                if link and _is_a_new_link(link, chip, started):
                    radio = radios.setdefault(link, FoundRadio(link, [], _amplifiers(fitted, link)))
                    radio.chips = {chip: evidence} | radio.chips
                    radio.starts += [evidence] if evidence else []
        return radios

    def _sdk_of(self, radio: FoundRadio, starts: Sequence[Start]) -> Sdk | None:
        link = "wifi-2.4" if radio.link == "wifi-5" else radio.link
        names = [start.rule.sdk for start in starts if start.rule.link == link]
        for file in (self._firmware.files.get(evidence.file) for evidence in radio.starts):
            names += (
                sdk
                for word, sdk in _DRIVERS.items()
                if file and b" %s " % word.encode() in file.words
            )
        names += ("radiohead" for evidence in radio.starts if evidence.text.startswith("RH_"))
        names += (_SDK_OF_VENDOR.get(chip.vendor) for chip in radio.chips)
        outputs = [output for chip in radio.chips for output in chip.outputs_for(radio.link)]
        known = (sdks()[name] for name in names if name and outputs)
        return next(
            (sdk for sdk in known if all(sdk.default(output, radio.link) for output in outputs)),
            None,
        )


def _is_a_new_link(link: str, chip: Chip, started: Collection[str]) -> bool:
    """Whether no started radio has it. A LoRa chip's second band is not taken to be in use."""
    is_second_band = link == "2.4-ghz" and "lora" in chip.sends
    is_started = link in started or (link == "lora" and "lorawan" in started)
    return not is_second_band and not is_started


def _processors(signs: Iterable[Sign]) -> list[Sign]:
    """A family's name counts only where no part is named."""
    found = [sign for sign in signs if sign.chip and sign.chip.kind == "mcu"]
    return [sign for sign in found if sign.chip and len(sign.chip.parts) < 2] or found


def _able(fitted: dict[Chip, Evidence | None], link: str) -> dict[Chip, Evidence | None]:
    return {
        chip: line
        for chip, line in fitted.items()
        if chip.kind != "amplifier" and link in chip.sends
    }


def _amplifiers(fitted: dict[Chip, Evidence | None], link: str) -> dict[Chip, Evidence | None]:
    return {
        chip: line
        for chip, line in fitted.items()
        if chip.kind == "amplifier" and link in chip.sends
    }


def _implied(
    asked: Sequence[Asked], fitted: dict[Chip, Evidence | None], radios: dict[str, FoundRadio]
) -> dict[str, FoundRadio]:
    """A vendor's setter shows its radio, though the call that starts it is in a library."""
    implied: dict[str, FoundRadio] = {}
    for request in (ask.request for ask in asked if ask.request.is_known):
        if {*request.links} & {*radios, *implied} or (request.is_ceiling and radios):
            continue
        vendors = {chip: line for chip, line in fitted.items() if _is_its_vendors(request, chip)}
        link = next((candidate for candidate in request.links if _able(vendors, candidate)), None)
        if (
            not link
            and any(chip.kind == "mcu" for chip in fitted)
            and request.vendor in CHIP_VENDORS
        ):
            continue
        link = link or request.links[0]
        family = chips().get(_FAMILY_OF_VENDOR.get(request.vendor, ""))
        able = _able(vendors, link) or _able({family: None} if family else {}, link)
        implied[link] = FoundRadio(link, [request.evidence], able | _amplifiers(fitted, link))
    return implied


def _unseen(asked: Sequence[Asked], seen: Sequence[FoundRadio]) -> list[FoundRadio]:
    """The radios that only a setter of the project's own tells of. Their link may be empty."""
    unclaimed = (
        ask
        for ask in asked
        if not ask.request.is_known and not any(_is_for(ask.request, radio, seen) for radio in seen)
    )
    by_link = grouped(unclaimed, lambda ask: ask.request.links[0] if ask.request.links else "")
    return [FoundRadio(link, [], {}, asked=its_asks) for link, its_asks in by_link.items()]


def _is_its_vendors(request: Request, chip: Chip) -> bool:
    return request.vendor not in CHIP_VENDORS or chip.vendor == request.vendor


def _is_for(request: Request, radio: FoundRadio, radios: Iterable[FoundRadio]) -> bool:
    """One that names no radio is for the chips beside the processor, or else for every radio."""
    if radio.chips and not any(_is_its_vendors(request, chip) for chip in radio.chips):
        return False
    if request.links:
        return radio.link in request.links

    def is_beside(other: FoundRadio) -> bool:
        return other.link in ("lora", "lorawan", "fsk", "2.4-ghz")

    return is_beside(radio) or not any(map(is_beside, radios))


def _with_overrides(asked: list[Asked]) -> list[Asked]:
    """A build's own setting replaces the one that all builds have."""
    overridden_rules = {
        ask.request.place.reason.rule for ask in asked if ask.is_own and ask.request.is_known
    }
    return [
        ask
        for ask in asked
        if ask.is_own
        or ask.request.place.mention.kind == "call"
        or ask.request.place.reason.rule not in overridden_rules
    ]
