"""One transmitter of one build, and the level that it is known to keep to."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ..catalogue.chips import Chip, Sdk
from .evidence import Evidence
from .requests import Level, Request

#: A setting in one of these is in every build. Any other fragment may be left out.
_FRAGMENT = re.compile(r".*\.(?:conf|overlay|json|ya?ml)|.*sdkconfig.+")
_ALWAYS_TAKEN = re.compile(r"(?:.*/)?(?:prj\.conf|app\.overlay|sdkconfig\.defaults|syscfg\.yml)")


class Asked(NamedTuple):
    """A request, with the levels that it has in one build."""

    request: Request
    #: None where it is set at run time, or in steps that are not known.
    levels: list[Level] | None
    #: It stands in a file of this build's own.
    is_own: bool = False

    @property
    def is_sure(self) -> bool:
        """Whether it surely applies, so that the SDK's default does not."""
        place = self.request.place
        if place.mention.kind == "call" or place.mention.function:
            return not place.conditions
        is_fragment = _FRAGMENT.fullmatch(place.file) and not _ALWAYS_TAKEN.fullmatch(place.file)
        return self.is_own or not is_fragment

    @property
    def is_plain(self) -> bool:
        return self.levels is not None and self.request.is_known


@dataclass(eq=False)
class FoundRadio:
    """One protocol that a build sends, with its chips and what sets its power."""

    #: A protocol; or lora, fsk, 2.4-ghz or gsm.
    link: str
    #: The lines that start it.
    starts: list[Evidence]
    #: Those that may send it, amplifiers too, each with the line that names it. None: assumed.
    chips: dict[Chip, Evidence | None]
    #: One that has a default for each of those chips.
    sdk: Sdk | None = None
    asked: list[Asked] = field(default_factory=list)

    @property
    def amplifiers(self) -> list[Chip]:
        return [chip for chip in self.chips if chip.kind == "amplifier"]

    @property
    def requests(self) -> list[Asked]:
        return [asked for asked in self.asked if not asked.request.is_ceiling]

    @property
    def at_run_time(self) -> list[Asked]:
        """The requests whose level cannot be read."""
        return [asked for asked in self.requests if not asked.is_plain]

    @property
    def readable(self) -> list[Asked]:
        """What bounds its level, if all of that can be read: its requests, or the SDK's ceiling."""
        if self.requests and not self.at_run_time:
            return self.requests
        ceilings = [asked for asked in self.asked if asked.request.is_ceiling and asked.is_plain]
        return ceilings if any(asked.is_sure for asked in ceilings) else []

    @property
    def may_keep_the_default(self) -> bool:
        return not any(asked.is_sure for asked in self.readable or self.requests)

    @property
    def highest_dbm(self) -> float | None:
        return max((chip.highest_dbm(self.link) for chip in self.chips), default=None)

    @property
    def default_dbm(self) -> float | None:
        outputs = (output for chip in self.chips for output in chip.outputs_for(self.link))
        defaults = (self.sdk.default(output, self.link) for output in outputs if self.sdk)
        return max((default.dbm for default in defaults if default), default=None)

    @property
    def basis(self) -> str | None:
        """The first that is sound of "firmware", "sdk-default" and "chip-maximum"."""
        if self.amplifiers:
            return "chip-maximum"
        if self.readable:
            return "firmware"
        if not self.requests and self.sdk:
            return "sdk-default"
        return "chip-maximum" if self.chips else None

    @property
    def dbm(self) -> float | None:
        if self.basis != "firmware":
            return self.default_dbm if self.basis == "sdk-default" else self.highest_dbm
        levels = [level.dbm for asked in self.readable for level in asked.levels or ()]
        otherwise = self.default_dbm if self.sdk else self.highest_dbm
        if self.may_keep_the_default and otherwise is not None:
            levels.append(otherwise)
        return max(levels) if self.highest_dbm is None else min(max(levels), self.highest_dbm)
