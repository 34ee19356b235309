"""How a name came to be followed, which decides how much of what feeds it is watched."""

from __future__ import annotations

from typing import Literal, NamedTuple, get_args

#: Constants are followed to any depth. Variables that do not speak of power are, this far.
MOST_STEPS = 3
#: What a trail may follow, the least first.
Breadth = Literal["presence", "flags", "constants", "figures", "near", "all"]
_BREADTHS = get_args(Breadth)


class Trail(NamedTuple):
    """The place that a name feeds, and how far that is from one that speaks of power."""

    name: str = ""
    steps: int = 0
    #: "all": it is a power, or all that one is made of.
    #: "near": it is one of several variables in a power. What feeds it counts for its figures.
    #: "figures": only the lines that state a figure are held.
    #: "constants" are all that is followed from a choice, or from a row of many columns.
    #: "flags" are those of a condition; "presence" is for one of which `#ifdef` asks no value.
    follows: Breadth = "all"
    #: The rule by which a flag is followed.
    flag_rule: str = "flag-around-a-place"
    #: The function that was entered for its result. The call that led here has its arguments.
    helper: str = ""

    @property
    def follows_variables(self) -> bool:
        return self.follows in ("all", "near", "figures")

    @property
    def is_of_a_flag(self) -> bool:
        return self.follows in ("flags", "presence")

    def towards(self, is_power: bool, only_picks: bool, is_alone: bool) -> Trail:
        """The trail to a name in the value. `is_alone` says that no other variable is there."""
        if is_power or (self.follows == "all" and is_alone and not only_picks):
            return self._replace(follows="all")
        if only_picks:
            return self.for_a_picker()
        return self._replace(follows="near" if self.follows == "all" else "figures")

    def for_a_picker(self) -> Trail:
        """What only picks a power is a step further from it."""
        is_followed = self.follows_variables
        return self._replace(follows="figures", steps=max(self.steps, 1)) if is_followed else self

    def is_broader_than(self, other: Trail) -> bool:
        return _BREADTHS.index(self.follows) > _BREADTHS.index(other.follows)

    def steps_past(self, is_constant: bool) -> int:
        """The steps after one more name. A constant costs none."""
        return self.steps if is_constant else self.steps + 1
