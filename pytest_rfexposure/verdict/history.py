"""What `diff` and `replay` find."""

from __future__ import annotations

from typing import NamedTuple

from ..errors import Location


class Commit(NamedTuple):
    hash: str
    date: str
    subject: str

    def __str__(self) -> str:
        return f"{self.hash[:7]} {self.subject}"


class Peak(NamedTuple):
    """A declared radio's highest power, with tolerance."""

    dbm: float
    #: How far all its channels may rise together, under every rule and filing.
    room_db: float | None


class RadioChange(NamedTuple):
    """A radio that came or went, or whose highest power changed."""

    radio: str
    what: str
    #: None where it is absent, or its power is unknown.
    old_dbm: float | None
    new_dbm: float | None
    #: False for one that a scan of the firmware shows.
    is_declared: bool

    @property
    def change_db(self) -> float | None:
        if self.old_dbm is None or self.new_dbm is None:
            return None
        return self.new_dbm - self.old_dbm

    @property
    def sends_more(self) -> bool:
        return self.what == "came" or (self.change_db or 0) > 0


class SettingChange(NamedTuple):
    """A change to what a declaration reads or states."""

    where: str
    setting: str
    old: str | None
    new: str | None
    change_db: float | None
    effect: str
    source: Location
    #: Its usual class of filing, in each market.
    filing: tuple[str, ...] = ()
    raises: bool = False
    may_raise: bool = False


class WatchedChange(NamedTuple):
    """A place that is new, gone or changed. The line is 0 where there is none."""

    source: Location
    old: str | None
    new: str | None


class Step(NamedTuple):
    """All that differs between two revisions, and how the later stands to its filings."""

    radios: list[RadioChange]
    settings: list[SettingChange]
    places: list[WatchedChange]
    filings: list[str]
    #: The declared radios that the filings do not cover.
    outside: list[str]
    #: Whether every declaration was held to a filing.
    is_all_filed: bool

    @property
    def has_changes(self) -> bool:
        return bool(self.radios or self.settings or self.places)


class Diff(NamedTuple):
    old: str
    new: str
    step: Step
    #: The commit that changed a line, where git names one.
    commits: dict[Location, Commit]
    notes: list[str]
    #: Why a change may be unseen.
    gaps: list[str]


class Replayed(NamedTuple):
    commit: Commit
    step: Step
    levels: dict[str, Peak]
    #: The highest power of each protocol, by a scan of the firmware.
    found: dict[str, float]
    gaps: list[str]


class Replay(NamedTuple):
    #: The oldest is first.
    commits: list[Replayed]

    @property
    def stopped(self) -> list[Replayed]:
        return [one for one in self.commits if one.step.has_changes]

    @property
    def gaps(self) -> list[str]:
        return list(dict.fromkeys(gap for one in self.commits for gap in one.gaps))
