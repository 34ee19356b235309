"""Whether a radio's default power is replaced, or may be what it sends.

The build can lower a power. A call does so only where it plainly follows each start of the radio,
or where the user vouches for it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from typing import NamedTuple

from ..catalogue.chips import Chip
from ..catalogue.tables import table
from ..catalogue.watch_rules import WatchRule
from ..firmware.builds import Build
from ..firmware.evidence import Evidence
from ..firmware.parse.code import Code
from ..firmware.parse.mentions import Mention, spelled
from ..firmware.values import plain_form
from ..watch.follow.relied import is_a_use
from ..watch.places import Place
from .drivers import driver_starts
from .found import Asked, FoundRadio, Shown
from .levels import Level

#: Says whether a level that cannot be read is known to keep to the declared power.
Trust = Callable[[Asked], bool]


class Reset(NamedTuple):
    """A line after which a radio is at its default."""

    evidence: Evidence
    #: None if what follows it is not in sight.
    call: Mention | None = None
    only_if_off: bool = False
    is_blocking: bool = False
    #: The driver's object that it starts.
    driver: str = ""


def _taken(setter: WatchRule, chips: Sequence[Chip]) -> Iterator[list[tuple[float, float]]]:
    """For each chip, the ranges of dBm that a setter takes."""
    for name in [chip.name for chip in chips] or [""]:
        fitting = (text for pattern, text in setter.takes.items() if fnmatchcase(name, pattern))
        ranges = [part.split("..") for part in next(fitting, "").split()]
        yield [(float(ends[0]), float(ends[-1])) for ends in ranges] or [(-math.inf, math.inf)]


def as_sent(asked: Asked, chips: Sequence[Chip]) -> Asked:
    """A request with the levels that the SDK makes of it."""
    setter = asked.request.place.reason.setter
    if not setter or not setter.clamps or not asked.levels:
        return asked

    def sent(level: Level) -> Level:
        dbm = level.dbm
        if level.constant and setter.counts_from is not None:
            dbm = max(dbm, (dbm - setter.counts_from) // 3)
        dbm = max(
            next((max(low, dbm) for low, high in ranges if dbm <= high), dbm)
            for ranges in _taken(setter, chips)
        )
        return level._replace(dbm=dbm, is_raised=dbm != level.dbm)

    return asked._replace(levels=list(map(sent, asked.levels)))


def is_taken(asked: Asked, setter: WatchRule, chips: Sequence[Chip]) -> bool:
    """Whether each of its levels is read, and none is one that the SDK refuses."""
    return asked.levels is not None and all(
        setter.clamps or any(low <= level.dbm <= high for low, high in ranges)
        for level in asked.levels
        for ranges in _taken(setter, chips)
    )


def _governs_all(place: Place) -> bool:
    lowers = place.reason.setter.lowers if place.reason.setter else True
    arguments = ",".join(map(spelled, place.mention.parts))
    return bool(re.search(lowers, arguments)) if isinstance(lowers, str) else lowers


class Lowering:
    """Finds the start of a radio after which its default may stay."""

    def __init__(self, shown: Shown, relies_on: Sequence[str]) -> None:
        self._shown, self._facts = shown, table("starts", shown.edition)
        self._uses = {name: list(self._uses_of(name)) for name in relies_on}

    def _uses_of(self, function: str) -> Iterator[Reset]:
        for file in (file for file in self._shown.files.values() if file.has_word(function)):
            is_run = file.is_program and self._shown.is_run(file)
            for use in file.parsed.mentioning(function) if is_run else ():
                if is_a_use(use, function):
                    yield Reset(Evidence.of(file.name, use), use)

    def relied_on_by(self, asked: Asked) -> str | None:
        """The function of `relies_on` that a request stands in, calls, or takes its level from."""
        place = asked.request.place
        value = plain_form(asked.request.value)
        called = value[value.index("(") - 1] if value[-1:] == [")"] and "(" in value[1:] else ""
        is_whole = called and {"+", "-", "*", "?"}.isdisjoint(value[: value.index("(")])
        names = (place.function, place.name, called.rpartition("::")[2] if is_whole else "")
        return next((name for name in names if name in self._uses), None)

    def _may_run_after(self, reset: Reset, setter: Mention, function: str, build: Build) -> bool:
        """The user vouches for when it runs; unless it is never called, or plainly too early."""
        uses = [
            use.call for use in self._uses[function] if self._shown.is_live(use.evidence, build)
        ]
        start = reset.call
        beside = [
            one for one in (setter, *uses) if one and start and one.function is start.function
        ]
        if start and beside:
            return any(one.position >= start.position for one in beside)
        facts = table("projects", self._shown.edition)
        return bool(uses) or function in facts.words("entry_points") | facts.words(
            "called_by_a_framework"
        )

    def default_at(self, radio: FoundRadio, build: Build, is_trusted: Trust) -> Evidence | None:
        """The first start that nothing lowers. None if the default never holds."""
        if not radio.starts or any(map(_configures, radio.requests)):
            return None
        setters = [one for one in radio.requests if self._may_lower(one, radio, is_trusted)]
        resets = self._resets(radio, build) or [Reset(radio.starts[0])]
        lowered = [one for one in resets if any(self._lowers(ask, one, build) for ask in setters)]
        for reset in (reset for reset in resets if reset not in lowered):
            if not (reset.only_if_off and any(self._is_on(one, reset, build) for one in lowered)):
                return reset.evidence
        return None

    def _is_on(self, start: Reset, later: Reset, build: Build) -> bool:
        """Whether a radio that one call has started is surely still on at a later call."""
        if not (start.call and later.call and self._follows(start, later, build)):
            return False
        text = self._shown.files[start.evidence.file].text
        return not self._facts.pattern("stops").search(
            text, start.call.position, later.call.position
        )

    def _may_lower(self, asked: Asked, radio: FoundRadio, is_trusted: Trust) -> bool:
        place, is_vouched = asked.request.place, self.relied_on_by(asked)
        if not (setter := place.reason.setter) or not asked.request.is_known:
            return bool(is_vouched)
        is_valid = is_taken(asked, setter, radio.senders) or (
            asked.levels is None and bool(is_vouched or is_trusted(asked))
        )
        return is_valid and bool(
            is_vouched or (place.mention.kind == "call" and _governs_all(place))
        )

    def _lowers(self, asked: Asked, reset: Reset, build: Build) -> bool:
        place, call = asked.request.place, reset.call
        if (name := self.relied_on_by(asked)) and name in (place.function, place.name):
            return self._may_run_after(reset, place.mention, name, build)
        is_its_object = not reset.driver or place.mention.path[-1:] == (reset.driver,)
        later = Reset(place.evidence, place.mention)
        is_after = place.mention is call or self._follows(reset, later, build)
        return is_its_object and is_after and not reset.is_blocking

    def _follows(self, first: Reset, later: Reset, build: Build) -> bool:
        if not (first.call and later.call and first.evidence.file == later.evidence.file):
            return False
        code = self._shown.files[first.evidence.file].parsed
        more = [around for around in later.call.conditions if around not in first.call.conditions]
        is_built = self._shown.is_surely_built(more, build)
        return is_built and isinstance(code, Code) and code.surely_follows(first.call, later.call)

    def _resets(self, radio: FoundRadio, build: Build) -> list[Reset]:
        """A switch of the build starts nothing by itself, so it is none."""
        found = [
            Reset(
                start.evidence,
                start.call,
                start.rule.name in self._facts.words("if_off"),
                start.rule.name in self._facts.words("blocking"),
            )
            for start in radio.shown_by
            if start.rule.kind not in ("switches", "uses")
            and start.rule.name not in self._facts.words("keeps")
        ]
        if any(chip.kind == "transceiver" for chip in radio.chips):
            lines = {reset.evidence.where for reset in found}
            drivers = (one for one in self._of_drivers if one.evidence.where not in lines)
            found += (one for one in drivers if self._shown.is_live(one.evidence, build))
        return found

    @cached_property
    def _of_drivers(self) -> list[Reset]:
        starts = driver_starts(self._shown)
        return [Reset(evidence, call, driver=driver) for evidence, call, driver in starts]


def _configures(asked: Asked) -> bool:
    """Whether it is a setting of the build that the SDK takes for its default."""
    place = asked.request.place
    is_a_setting = place.mention.kind != "call" and not place.function
    return is_a_setting and asked.is_sure and asked.is_plain and _governs_all(place)
