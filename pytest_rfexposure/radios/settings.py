"""Whether a setting of the build, such as a line of Kconfig, is one that the SDK surely takes."""

from __future__ import annotations

import posixpath
from functools import cached_property

from ..catalogue.tables import has_rule, table
from ..firmware.builds import Build
from ..firmware.parse.mentions import is_off
from ..watch.places import Place
from .found import Asked, FoundRadio, Shown
from .lowering import is_taken
from .requests import Request
from .starts import Start


class Settings:
    """Only a setting that is sure can lower a default, or cap a power."""

    def __init__(self, shown: Shown) -> None:
        self._shown, self._facts = shown, table("projects", shown.edition)
        self._is_strict = has_rule("calls-only-raise", shown.edition)

    def is_sure(self, request: Request, build: Build, is_own: bool) -> bool:
        """Whether the build surely has its line. `is_own` says that it is in the build's files."""
        place, facts = request.place, self._facts
        if place.mention.kind == "call" or place.mention.function:
            return not place.conditions
        tests = [around for around in place.conditions if around.kind == "directive"]
        if posixpath.basename(place.file) in self._shown.displaced or (
            self._is_strict and not self._shown.is_surely_built(tests, build)
        ):
            return False
        is_a_fragment = facts.pattern("fragments").fullmatch(place.file)
        return (
            is_own or not is_a_fragment or bool(facts.pattern("always_taken").fullmatch(place.file))
        )

    def weigh(self, radio: FoundRadio, build: Build) -> None:
        """Set aside what does nothing, and doubt what does not hold wherever the radio starts."""
        if not (symbols := [one for one in radio.asked if _is_a_symbol(one)]):
            return
        radio.void = [one for one in symbols if self._is_void(one, radio, build)]
        taken = [one.request.place for one in symbols if one not in radio.void]
        is_everywhere = all(self._is_set_for(start, taken) for start in radio.shown_by)

        def is_doubtful(asked: Asked) -> bool:
            is_partial = not (is_everywhere or asked.is_own)
            return asked in radio.void or is_partial or self._may_be_undone(asked, build)

        radio.asked = [
            one._replace(is_sure=False) if one in symbols and is_doubtful(one) else one
            for one in radio.asked
            if not (one in radio.void and one.request.is_ceiling)
        ]

    def _is_void(self, asked: Asked, radio: FoundRadio, build: Build) -> bool:
        """Whether it stands where the SDK's Kconfig never sees it, or is out of its range."""
        place, setter = asked.request.place, asked.request.place.reason.setter
        file = self._shown.files[place.file]
        if file.is_given or not setter or not asked.levels:
            return False
        frameworks = " ".join(line.text for line in build.options.get("framework", ()))
        is_precompiled = frameworks == "arduino" and not build.options.get("custom_sdkconfig")
        cores = self._facts.words("with_a_network_core")
        is_for_the_other_core = (
            radio.link == "ble"
            and {chip.name for chip in radio.senders} == cores
            and not self._facts.pattern("of_the_network_core").search(place.file)
        )
        is_a_macro = file.kind == "c" or place.name in build.defines
        is_refused = not is_taken(asked, setter, radio.senders)
        return is_precompiled or is_for_the_other_core or is_a_macro or is_refused

    def _may_be_undone(self, asked: Asked, build: Build) -> bool:
        """Whether another of the build's files switches the symbol off, and chooses no other."""
        place, setting = asked.request.place, self._files_with_a_setter
        return any(
            mention.name == place.name and is_off(mention.value) and mention.value != ["0"]
            for file in self._shown.files.values()
            if file.kind == "build" and file.name not in setting and file.has_word(place.name)
            if build.has(file.name)
            for mention in file.parsed.mentioning(place.name)
        )

    @cached_property
    def _files_with_a_setter(self) -> set[str]:
        return {one.place.file for one in self._shown.requests.found if one.is_known}

    def _is_set_for(self, start: Start, settings: list[Place]) -> bool:
        """Whether each application that may have the start has one of the settings."""
        file = start.evidence.file
        if start.rule.kind == "switches" and posixpath.basename(file).startswith("prj_"):
            return any(place.file == file for place in settings)  # it stands in for prj.conf
        around = self._application_of(file)
        with_a_setting = {self._application_of(place.file) for place in settings}
        # What is in no application's folder is shared by them all.
        wanted = self._applications if around is None else {around}
        return None in with_a_setting or wanted <= with_a_setting

    def _application_of(self, file: str) -> str | None:
        return max(filter(file.startswith, self._applications), key=len, default=None)

    @cached_property
    def _applications(self) -> set[str]:
        """Their folders, each with its closing slash."""
        is_main = self._facts.pattern("applications").fullmatch
        is_another_image = self._facts.pattern("other_images").search
        return {
            name.removesuffix(file.base_name)
            for name, file in self._shown.files.items()
            if is_main(name) and not is_another_image(name) and self._shown.is_run(file)
        }


def _is_a_symbol(asked: Asked) -> bool:
    """Whether it gives a value to a symbol of an SDK's Kconfig."""
    place = asked.request.place
    return asked.request.is_known and place.name.startswith("CONFIG_") and not place.function
