"""The project's own flags that decide whether a mention is built, or is run."""

from __future__ import annotations

from collections.abc import Iterator

from ...firmware.files.index import File
from ...firmware.parse.mentions import Mention, is_off
from ..decide.decisions import Reason
from ..decide.names import Names
from .feeds import Feed
from .trail import Trail

IS_DEFINED = "is defined"
_BEFORE_A_FLAG, _AFTER_A_FLAG = ("(", "!", "&&", "||", "if", "not"), (")", "&&", "||", "")


def flags_around(mention: Mention, names: Names) -> Iterator[Feed]:
    """The flags that the `#if`s around it test, but for those that say what a board is built on."""
    is_a_copy = mention.kind == "assign" and all(
        token.islower() for token in mention.value if token[0].isalnum()
    )
    states_a_level = not is_a_copy and (mention.kind != "call" or bool(mention.parts))
    counting = [
        flag
        for flag in mention.flags
        if not flag.is_far or (states_a_level and names.follows_far_flags)
    ]
    valued = {flag.name for flag in counting if not flag.is_only_asked_for}
    for name in dict.fromkeys(flag.name for flag in counting):
        if names.rank(name) or not names.has(name, "platform"):
            yield Feed(name, "flag", is_only_asked_for=name not in valued)


def reason_of_a_flag(flag: Mention, file: File, trail: Trail) -> Reason:
    """A pin's number does not count where only `#ifdef` asks for it. A build may read 0 as off."""
    why = f"a condition around {trail.name} depends on it"
    has_a_spare_value = file.kind == "c" and flag.value and not is_off(flag.value)
    instead = IS_DEFINED if trail.follows == "presence" and has_a_spare_value else ""
    return Reason(trail.flag_rule, why, is_level=False, instead=instead)


def flags_in_guard(mention: Mention) -> Iterator[Feed]:
    """The constants that the plain `if` around it takes for true or false."""
    guard = mention.guard
    if "if" not in guard[:3]:
        return
    for before, token, after in zip(guard, guard[1:], (*guard[2:], ""), strict=False):
        if token.isupper() and before in _BEFORE_A_FLAG and after in _AFTER_A_FLAG:
            yield Feed(token, "flag")
