"""The mentions of a file that are worth judging. Parsing takes time, so the text is asked first."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ...catalogue.watch_rules import Rank, Subject, WatchRule
from ...firmware.files.index import File, is_after_define
from ...firmware.parse.mentions import Mention, tokens_of
from ...text.words import words
from .matches import gives_a_pin
from .name_rules import RADIO_LISTS
from .names import Names

#: A whole line that gives a macro figures, casts and shifts, but no call.
_PLAIN_DEFINE = re.compile(
    r"\s*#\s*define\s+(\w+)[ \t]((?:\w(?!\s*\()|[()<| \t])+)(?:/\*[^*]*\*/\s*)?"
)


def mentions_of(file: File, wanted: Iterable[str]) -> Iterable[Mention]:
    return dict.fromkeys(mention for name in wanted for mention in file.parsed.mentioning(name))


def has_call_with(file: File, function: str, arguments: int) -> bool:
    """Whether the function may be called with at least so many arguments."""
    return any(file.uses(function, rf"\s*\((?:[^;,(]*(?:\([^;()]*\))?,){{{arguments - 1}}}"))


def _may_be_called(setter: WatchRule, name: str, file: File, names: Names) -> bool:
    """Whether a name as common as `begin` may be this setter's. It may also count by its words."""
    if setter.kind == "member":
        return file.has_word(setter.needs) or names.rank(name) > Rank.BARE
    if setter.of_type and not re.search(setter.needs, file.words.decode().lower()):
        return False
    is_near = setter.about == Subject.POWER or re.search(setter.needs, file.words.decode().lower())
    has_the_call = is_near and has_call_with(file, name, min(setter.args))
    return bool(has_the_call) or (setter.about != Subject.POWER and names.rank(name) > Rank.BARE)


def _is_only_defined(name: str, file: File, names: Names) -> bool:
    """Whether an SDK's header only gives a level's constant, or a register, its number."""
    is_a_code = names.rules.setters(name, "level") or (
        names.has(file.base_name, "register_map") and not names.rank(name)
    )
    return bool(is_a_code) and all(is_after_define(before) for before, _ in file.uses(name))


def _only_numbers_bits(switch: str, file: File, names: Names) -> bool:
    """Whether a name that may be a pin's stands only in lines such as `#define IRQ_PA (1 << 4)`."""
    defines = (_PLAIN_DEFINE.fullmatch(line) for line in file.lines_with(switch))
    return file.kind == "c" and all(
        define
        and not names.rank(define[1])
        and not gives_a_pin(define[1], "".join(define[2].split()), names)
        for define in defines
    )


def is_worth_parsing_for(name: str, file: File, names: Names) -> bool:
    """Whether the name may give a place: not if nothing can match, or if every match is ignored."""
    setters = names.rules.setters(name)
    if setters and all(setter.needs for setter in setters):
        return file.is_program and any(_may_be_called(one, name, file, names) for one in setters)
    if file.is_program and _is_only_defined(name, file, names):
        return False
    rank = names.rank(name)
    is_telling = setters or rank > Rank.BARE or names.is_register(name)
    if is_telling or names.is_switch(name):
        if not is_telling and _only_numbers_bits(name, file, names):
            return False
        return not file.is_program or any(file.uses(name)) or any(file.uses(f"D{name}"))
    return _may_have_a_radio_nearby(name, file, names)


def _is_in_a_radio(before: str, file: File, names: Names) -> bool:
    """Whether the text before a field ends in an object whose type is a radio's."""
    owner = re.search(r"(\w+)(?:\.|->)$", before)
    return bool(owner and names.is_of_a_radios_type(owner[1], file))


def _may_have_a_radio_nearby(name: str, file: File, names: Names) -> bool:
    """Whether a name as plain as `power` may be a radio's in this file."""
    rank = names.rank(name)
    if not file.is_program:
        topics = (*RADIO_LISTS, "transmit")
        needs_no_radio = not rank or names.has(name, "region", "frequency")
        return (
            needs_no_radio
            or names.is_radios(file)
            or any(names.is_in(file, topic) for topic in topics)
        )
    if not rank:
        return False
    if len(words(name)) == 1 and any(
        _is_in_a_radio(before, file, names) for before, _ in file.settings_of(name)
    ):
        return True
    if names.subject(name) == Subject.FREQUENCY:
        lines = (tokens_of(before + rest) for before, rest in file.settings_of(name))
        return any(
            names.has(" ".join(line), "radio") or names.states_a_channel(line) for line in lines
        )
    if len(words(name)) > 2 and not names.has(name, "setting", "region"):
        return False
    lines = (tokens_of(before + rest) for before, rest in file.settings_of(name))
    return any(
        names.is_radios(file) or names.is_radio(line) or names.looks_like_region(line)
        for line in lines
    )
