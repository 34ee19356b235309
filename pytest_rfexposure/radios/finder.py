"""Work out each build's radios from the chips, starts and setters that a firmware shows."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

from ..catalogue.chips import Chip, Sdk, sdks
from ..catalogue.links import links_of
from ..catalogue.tables import has_rule, table
from ..firmware.builds import Build
from ..firmware.evidence import Evidence
from ..text.groups import grouped
from .found import Asked, FoundRadio, Shown
from .levels import Level
from .lowering import as_sent
from .marks import marks_of
from .requests import Request
from .settings import Settings
from .signs import Sign
from .starts import Start

#: Each chip, with the line that names it. None if it is assumed.
Fitted = dict[Chip, Evidence | None]


class RadioFinder:
    """Joins the chips, the starts and the setters of each build into radios."""

    def __init__(self, shown: Shown) -> None:
        self._shown, self._builds, self._signs = shown, list(shown.builds), shown.signs
        self._only_raise = has_rule("calls-only-raise", shown.edition)
        self._links, self._marks = links_of(shown.edition), marks_of(shown.edition)
        self._settings = Settings(shown)

    def radios_of(self, build: Build, with_unseen: bool = False) -> list[FoundRadio]:
        """A build's radios; and if asked, those that only a setter of its own tells of."""
        shown, fitted = self._shown, self._chips_of(build)
        starts = [start for start in shown.starts if shown.is_live(start.evidence, build)]
        asked = self._asked_of(build)
        radios = self._started(starts, fitted, build)
        radios |= self._fitted(fitted, radios)
        implied = self._implied(asked, fitted, radios)
        # Where builds name their chips, a setter with no chip is another build's.
        radios |= {
            link: radio
            for link, radio in implied.items()
            if radio.chips or not (radios and build.name)
        }
        for link in self._links.facts["link"]:
            first = radios.get(self._links.about(link).beside)
            if first and (dual := _able(first.chips, link)):
                radios.setdefault(link, FoundRadio(link, first.starts, dual))
        seen = list(radios.values())
        for radio in seen:
            its_own = [ask for ask in asked if self._is_for(ask.request, radio, seen)]
            radio.asked, radio.sdk = _with_overrides(its_own), self._sdk_of(radio, starts)
            links = (radio.link, self._links.about(radio.link).beside)
            radio.shown_by = [start for start in starts if start.rule.link in links]
            if self._only_raise:
                radio.asked = [as_sent(one, radio.senders) for one in radio.asked]
                self._settings.weigh(radio, build)
        return seen + self._unseen(asked, seen) if with_unseen else seen

    def _asked_of(self, build: Build) -> list[Asked]:
        asked = []
        for request in self._shown.requests.found:
            if self._applies(request, build):
                is_own = self._is_own(request, build)
                is_sure = self._settings.is_sure(request, build, is_own)
                asked.append(Asked(request, self._levels(request, build), is_own, is_sure))
        return _without_feeders(asked) if self._only_raise else asked

    def _levels(self, request: Request, build: Build) -> list[Level] | None:
        """If the build has none of a constant's definitions, it takes one that is out of sight."""
        levels = self._shown.requests.levels(request, build)
        origins = (
            level.place is None
            or level.place is request.place
            or self._shown.is_live(level.origin, build)
            for level in levels or ()
        )
        return levels if not self._only_raise or any(origins) else None

    def _is_own(self, request: Request, build: Build) -> bool:
        return build.owns(request.place.file) or self._is_a_define_of(request, build)

    def _is_a_define_of(self, request: Request, build: Build) -> bool:
        define = build.defines.get(request.place.name)
        line = request.place.file, request.place.line
        return define is not None and (define.evidence.file, define.evidence.line) == line

    def _applies(self, request: Request, build: Build) -> bool:
        is_overridden = (
            request.place.mention.kind == "define" and request.place.name in build.defines
        )
        return self._is_a_define_of(request, build) or (
            not is_overridden and self._shown.is_live(request.evidence, build)
        )

    @cached_property
    def _own_signs(self) -> dict[Build, list[Sign]]:
        claimed = [sign for sign in self._signs if self._builds[0].is_claimed(sign.evidence.file)]
        return {
            build: [
                *(
                    sign
                    for sign in claimed
                    if build.owns(sign.evidence.file) and self._shown.is_live(sign.evidence, build)
                ),
                *self._shown.builds[build],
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

    def _chips_of(self, build: Build) -> Fitted:
        """A build's own files come first: where they name a processor, no other counts."""
        own = self._own_signs[build]
        shared = [sign for sign in self._shared_signs if self._shown.is_live(sign.evidence, build)]
        is_idf = any("sdkconfig" in file for file in build.own_paths or self._shown.paths)
        has_one = build.defines or self._shown.builds[build]
        processors = _processors(own)[: 1 if has_one else None]
        if not processors and not (is_idf and build.own_paths):
            processors = _processors(shared)
        others = (sign for sign in (*own, *shared) if sign.chip and sign.chip.kind != "mcu")
        found = grouped((*processors, *others), lambda sign: sign.chip)
        fitted: Fitted = {chip: signs[0].evidence for chip, signs in found.items() if chip}
        if is_idf and not processors:
            fitted[self._marks.chips[self._marks.facts["idf_default_target"]]] = None
        return fitted

    def _started(
        self, starts: Sequence[Start], fitted: Fitted, build: Build
    ) -> dict[str, FoundRadio]:
        """A radio for each protocol that is started, with the chips that can send it."""
        radios = {}
        for link, its_starts in grouped(starts, lambda start: start.rule.link).items():
            second_chips = (start.rule.chip for start in its_starts if start.rule.is_beside)
            able = _able(fitted, link) | dict.fromkeys(filter(None, second_chips))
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
        return {
            link: radio
            for link, radio in radios.items()
            if self._links.about(link).carries not in radios
        }

    def _is_shared(self, starts: Sequence[Start], build: Build, has_a_processor: bool) -> bool:
        """Whether code that this build's chip cannot run is only there for other builds."""
        is_portable = any(
            start.rule.sdk and not start.rule.chip
            for start in starts
            if start.rule.kind == "switches"
        )
        is_zephyrs = (
            is_portable or any(start.rule.sdk == "zephyr" for start in starts)
        ) and not has_a_processor
        return not is_zephyrs and not any(
            build.owns(start.evidence.file) or self._is_always_on(start) for start in starts
        )

    def _is_always_on(self, start: Start) -> bool:
        """Whether the only build's main configuration leaves the switch on."""
        edition, file = self._shown.edition, self._shown.files.get(start.evidence.file)
        is_asked = has_rule("switch-of-the-only-build", edition) and len(self._builds) == 1
        if not (is_asked and file and (start.rule.kind, start.rule.sdk) == ("switches", "zephyr")):
            return False
        last = [one for one in file.parsed.mentioning(start.rule.name) if one.kind == "define"][-1]
        is_taken = table("projects", edition).pattern("always_taken").fullmatch(file.name)
        return bool(is_taken) and last.line == start.evidence.line

    def _fitted(self, fitted: Fitted, started: dict[str, FoundRadio]) -> dict[str, FoundRadio]:
        """A transceiver or a modem that the firmware drives is taken to send."""
        radios: dict[str, FoundRadio] = {}
        for chip, evidence in fitted.items():
            is_driven = chip.kind in ("transceiver", "modem") or (
                chip.name in self._links.facts.words("transceiver_inside")
                and any(sign.chip is chip and not sign.is_setting for sign in self._signs)
            )
            for choices in self._links.facts["own_links"] if is_driven else ():
                link = next((choice for choice in choices if choice in chip.sends), None)
                if link and self._is_a_new_link(link, chip, started):
                    radio = radios.setdefault(link, FoundRadio(link, [], _amplifiers(fitted, link)))
                    radio.chips = {chip: evidence} | radio.chips
                    radio.starts += [evidence] if evidence else []
        return radios

    def _sdk_of(self, radio: FoundRadio, starts: Sequence[Start]) -> Sdk | None:
        link = self._links.about(radio.link).beside or radio.link
        started_by = [start.rule.sdk for start in starts if start.rule.link == link]
        names = [*started_by, *self._drivers_of(radio)]
        names += (self._links.vendors.get(chip.vendor, {}).get("sdk") for chip in radio.chips)
        chips = radio.senders if self._only_raise else radio.chips
        outputs = [output for chip in chips for output in chip.outputs_for(radio.link)]
        known = (sdks(self._shown.edition)[name] for name in names if name and outputs)
        defaults = {sdk: [sdk.default(output, radio.link) for output in outputs] for sdk in known}
        fitting = [sdk for sdk in defaults if all(defaults[sdk])]
        # What is built on an SDK may raise its default, as Matter does.
        of_starts = [sdk for sdk in fitting if self._only_raise and sdk.name in started_by]
        return max(
            of_starts or fitting[:1],
            key=lambda sdk: max(output.dbm for output in defaults[sdk] if output),
            default=None,
        )

    def _drivers_of(self, radio: FoundRadio) -> Iterator[str]:
        """The libraries that may drive it, by the files and the types that make its object."""
        drivers = self._links.facts["driver"]
        for file in filter(None, (self._shown.files.get(line.file) for line in radio.starts)):
            yield from (
                row["sdk"] for row in drivers if "word" in row and file.has_word(row["word"])
            )
        for line in radio.starts:
            yield from (row["sdk"] for row in drivers if line.text.startswith(row.get("type", ())))

    def _is_a_new_link(self, link: str, chip: Chip, started: Collection[str]) -> bool:
        """Whether no started radio has it. A LoRa chip's second band is not taken to be in use."""
        is_second_band = link == "2.4-ghz" and "lora" in chip.sends
        return not is_second_band and {link, self._links.about(link).carries}.isdisjoint(started)

    def _implied(
        self, asked: Sequence[Asked], fitted: Fitted, radios: dict[str, FoundRadio]
    ) -> dict[str, FoundRadio]:
        """A vendor's setter shows its radio, though the call that starts it is in a library."""
        implied: dict[str, FoundRadio] = {}
        has_a_processor = any(chip.kind == "mcu" for chip in fitted)
        for request in (ask.request for ask in asked if ask.request.is_known):
            if {*request.links} & {*radios, *implied} or (request.is_ceiling and radios):
                continue
            its_own = {chip: line for chip, line in fitted.items() if self._may_set(request, chip)}
            link = next(
                (candidate for candidate in request.links if _able(its_own, candidate)), None
            )
            vendor = self._links.vendors.get(request.vendor)
            if link or not (has_a_processor and vendor):
                link = link or request.links[0]
                family: Fitted = {self._marks.chips[vendor["family"]]: None} if vendor else {}
                able = (_able(its_own, link) or _able(family, link)) | _amplifiers(fitted, link)
                implied[link] = FoundRadio(link, [request.evidence], able)
        return implied

    def _unseen(self, asked: Sequence[Asked], seen: Sequence[FoundRadio]) -> list[FoundRadio]:
        """The radios that only a setter of the project's own tells of. Their link may be empty."""
        unclaimed = (
            ask
            for ask in asked
            if not ask.request.is_known
            and not any(self._is_for(ask.request, radio, seen) for radio in seen)
        )
        by_link = grouped(unclaimed, lambda ask: ask.request.links[0] if ask.request.links else "")
        return [FoundRadio(link, [], {}, asked=its_asks) for link, its_asks in by_link.items()]

    def _may_set(self, request: Request, chip: Chip) -> bool:
        return request.vendor not in self._links.vendors or chip.vendor == request.vendor

    def _is_for(self, request: Request, radio: FoundRadio, radios: Sequence[FoundRadio]) -> bool:
        """One that names no radio is for the chips beside the processor, or else for all."""
        if radio.chips and not any(self._may_set(request, chip) for chip in radio.chips):
            return False
        if request.links:
            return radio.link in request.links
        beside = self._links.facts.words("beside_the_processor")
        return radio.link in beside or beside.isdisjoint(other.link for other in radios)


def _processors(signs: Iterable[Sign]) -> list[Sign]:
    """A family's name counts only where no part is named."""
    found = [sign for sign in signs if sign.chip and sign.chip.kind == "mcu"]
    return [sign for sign in found if sign.chip and len(sign.chip.parts) < 2] or found


def _able(fitted: Fitted, link: str) -> Fitted:
    return {
        chip: line
        for chip, line in fitted.items()
        if chip.kind != "amplifier" and link in chip.sends
    }


def _amplifiers(fitted: Fitted, link: str) -> Fitted:
    return {
        chip: line
        for chip, line in fitted.items()
        if chip.kind == "amplifier" and link in chip.sends
    }


def _without_feeders(asked: list[Asked]) -> list[Asked]:
    """A variable that a vendor's setter is given counts in that setter's steps, and only there."""
    read = {id(level.place) for one in asked if one.request.is_known for level in one.levels or ()}
    return [one for one in asked if one.request.is_known or id(one.request.place) not in read]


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
