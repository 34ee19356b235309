"""How a name came to be followed, which decides how much of what feeds it is watched."""

from __future__ import annotations

from typing import Literal, NamedTuple

#: Constants are followed to any depth. Variables that do not speak of power are, this far.
MOST_STEPS = 3
#: What a trail may follow, the least first.
_BREADTHS = ("presence", "flags", "constants", "figures", "all")


class Trail(NamedTuple):
    """The place that a name feeds, and how far that is from one that speaks of power."""

    name: str = ""
    steps: int = 0
    #: "constants" are all that is followed from a choice, or from a row of many columns.
    #: "figures" are the lines that state a value, for a name that only picks one of some powers.
    #: "presence" is that of a flag, of which `#ifdef` asks no value.
    follows: Literal["all", "figures", "constants", "flags", "presence"] = "all"
    #: The rule by which a flag is followed.
    flag_rule: str = "flag-around-a-place"
    #: The function that was entered for its result. The call that led here has its arguments.
    helper: str = ""

    @property
    def follows_variables(self) -> bool:
        return self.follows in ("all", "figures")

    @property
    def is_of_a_flag(self) -> bool:
        return self.follows in ("flags", "presence")

    def is_broader_than(self, other: Trail) -> bool:
        return _BREADTHS.index(self.follows) > _BREADTHS.index(other.follows)

    def steps_past(self, is_constant: bool) -> int:
        """The steps after one more name. A constant costs none."""
        return self.steps if is_constant else self.steps + 1
