"""What is asked of a mention, and what comes of it."""

from __future__ import annotations

from typing import NamedTuple

from ...catalogue.watch_rules import Rank, WatchRule
from ...firmware.files.index import File
from ...firmware.parse.mentions import Mention, Tokens
from .names import Names


class Cell(NamedTuple):
    """A register in a table, and the value beside it."""

    register: str
    value: Tokens
    line: int


class Reason(NamedTuple):
    """Why a mention is a place, and which part of it counts."""

    #: The id of the rule that says so.
    rule: str
    #: Follows "It is watched because".
    why: str
    rank: Rank = Rank.STRONG
    #: Of a call: which arguments count, from 0. None for all.
    positions: tuple[int, ...] | None = None
    #: The vendor's rule, if it is one.
    setter: WatchRule | None = None
    #: It gives a level. Otherwise it makes a choice, as of the region.
    is_level: bool = True
    #: The argument that names the register or the pin.
    target: int | None = None
    #: Of a table of registers: the only parts that count.
    cells: tuple[Cell, ...] = ()
    #: What is recorded in place of the value, if the value does not count.
    instead: str = ""
    #: Of a call: the vendor's rules for its frequency, bandwidth or duty, whatever `setter` is.
    tunings: tuple[WatchRule, ...] = ()
    #: It names the setter and does not call it, so no level is in sight.
    is_handed_on: bool = False


class Decision(NamedTuple):
    reason: Reason
    ignored_by: WatchRule | None = None


class Candidate(NamedTuple):
    """A mention that is to be judged."""

    mention: Mention
    file: File
    names: Names

    @property
    def owner(self) -> str:
        """A call's receiver, a field's object, or a key's parent."""
        return self.mention.path[-1] if self.mention.path else ""
