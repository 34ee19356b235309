"""One transmitter of one build, and the level that it is known to keep to."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..catalogue.chips import Chip, Sdk
from ..firmware.builds import Build
from ..firmware.evidence import Evidence
from ..firmware.files.index import File
from ..firmware.parse.mentions import Condition
from .levels import Level
from .requests import Request, Requests
from .signs import Sign
from .starts import Start


class Shown(NamedTuple):
    """What a firmware shows of its radios."""

    edition: int
    #: Every watched file's name; and those that were read.
    paths: Collection[str]
    files: Mapping[str, File]
    signs: Sequence[Sign]
    #: The signs in each build's own options.
    builds: Mapping[Build, Sequence[Sign]]
    starts: Sequence[Start]
    requests: Requests
    #: Whether a line may be in a build; whether some `#if`s surely hold; whether a file may run.
    is_live: Callable[[Evidence, Build], bool]
    is_surely_built: Callable[[Iterable[Condition], Build], bool]
    is_run: Callable[[File], bool]
    #: The usual configuration files that the build may leave out.
    displaced: Collection[str]


class Asked(NamedTuple):
    """A request, with the levels that it has in one build."""

    request: Request
    #: None where it is set at run time, or in steps that are not known.
    levels: list[Level] | None
    #: It stands in a file of this build's own.
    is_own: bool
    #: It is a setting that the build surely takes.
    is_sure: bool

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
    shown_by: list[Start] = field(default_factory=list)
    #: The settings that do nothing where they stand. They lower and cap nothing.
    void: list[Asked] = field(default_factory=list)
    #: A start after which the default may stay.
    default_at: Evidence | None = None

    @property
    def senders(self) -> list[Chip]:
        return [chip for chip in self.chips if chip.kind != "amplifier"]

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
        return self.ceilings

    @property
    def ceilings(self) -> list[Asked]:
        """The settings that the SDK holds every request to. None unless one surely applies."""
        found = [asked for asked in self.asked if asked.request.is_ceiling]
        is_capped = any(one.is_sure for one in found) and all(one.levels for one in found)
        return found if is_capped else []

    @property
    def ceiling_dbm(self) -> float:
        levels = (level.dbm for asked in self.ceilings for level in asked.levels or ())
        return max(levels, default=float("inf"))

    @property
    def may_keep_the_default(self) -> bool:
        return self.default_at is not None and self.readable != self.ceilings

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
        dbm = min(max(levels), self.ceiling_dbm)
        return dbm if self.highest_dbm is None else min(dbm, self.highest_dbm)
