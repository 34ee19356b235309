"""What part a name plays in the value of a place."""

from __future__ import annotations

from functools import cached_property
from typing import Literal

from ...firmware.parse.mentions import Tokens, is_string, spans
from ...text.c_tokens import OPENING, is_name
from ..decide.names import Names

#: A "picker" says whose power is taken, as `n` does in `remotes[n].tx_power`. "other" is a
#: frequency or the like beside the power, which is not followed.
Role = Literal["level", "picker", "other"]


class Roles:
    """The roles of the names in one value."""

    def __init__(self, value: Tokens, ends: dict[int, int], names: Names) -> None:
        self._value, self._ends, self._names = value, ends, names

    def of(self, position: int) -> Role:
        """The role of the name at a position. Constants and powers are always part of the level."""
        name, names = self._value[position], self._names
        if "picker" not in names.rules or names.is_power(name):
            return "level"
        following = self._at(position + 1)
        if position in self._fetching and following == "(":
            return "picker"
        if name.isupper() and self._at(position - 1) not in (".", "->"):
            return "level"
        is_a_variable = following not in ("(", "[", ".", "->")
        is_a_quantity = is_a_variable and names.is_other_quantity(name)
        if is_a_quantity and position in self._picking:
            return "other"
        only_picks = is_a_quantity or position in self._picking or position in self._fetching
        return "picker" if only_picks else "level"

    def _at(self, position: int) -> str:
        return self._value[position] if 0 <= position < len(self._value) else ""

    def _arguments(self, opening: int, closing: int) -> list[range]:
        """The positions of each argument between two brackets."""
        stop = min(closing, len(self._value))
        return [range(*span) for span in spans(self._value, opening + 1, stop, self._ends)]

    @cached_property
    def _fetching(self) -> set[int]:
        """The positions from a function to its key, as in `get(document, "level")`."""
        found: set[int] = set()
        for opening, closing in self._ends.items():
            is_a_call = self._at(opening) == "(" and is_name(self._at(opening - 1))
            starts = (argument.start for argument in self._arguments(opening, closing))
            keys = (start for start in starts if is_string(self._at(start)))
            if is_a_call and (key := next(keys, None)):
                found.update(range(opening - 1, key))
        return found

    @cached_property
    def _picking(self) -> set[int]:
        """The positions in the index of an object, or in an argument beside the power."""
        found: set[int] = set()
        for opening, closing in self._ends.items():
            owner = self._at(opening - 1)
            if self._at(opening) not in OPENING or not is_name(owner):
                continue
            if self._at(opening) == "(":
                found.update(self._beside_the_power(owner, opening, closing))
            elif self._is_an_object(owner, closing):
                found.update(range(opening, closing))
        return found

    def _is_an_object(self, table: str, closing: int) -> bool:
        """Whether the entry has fields, or is pointed at; and the table is none of powers."""
        has_more = self._at(closing + 1) in (".", "->") or self._at(0) == "&"
        return has_more and not self._names.is_power(table)

    def _beside_the_power(self, function: str, opening: int, closing: int) -> list[int]:
        """The arguments with no power, if another has it, or if the function only fetches it."""
        names = self._names
        arguments = self._arguments(opening, closing)
        others = [
            argument
            for argument in arguments
            if not any(names.is_a_power_variable(self._value[position]) for position in argument)
        ]
        only_fetches = names.is_getter(function) and names.is_power(function)
        if names.has(function, "bound", "clamping") or not (only_fetches or others != arguments):
            return []
        return [position for argument in others for position in argument]
