"""The mentions of a file that are worth judging. Parsing takes time, so the text is asked first."""

from __future__ import annotations

from collections.abc import Iterable

from ...catalogue.watch_rules import Rank
from ...text.words import words
from ..files.index import File, is_after_define
from ..parse.mentions import Mention, tokens_of
from .name_rules import RADIO_LISTS
from .names import Names
from .surroundings import speaks_of


def mentions_of(file: File, wanted: Iterable[str]) -> Iterable[Mention]:
    return dict.fromkeys(mention for name in wanted for mention in file.parsed.mentioning(name))


def has_call_with(file: File, function: str, arguments: int) -> bool:
    """Whether the function may be called with at least so many arguments."""
    return any(file.uses(function, rf"\s*\((?:[^;,(]*(?:\([^;()]*\))?,){{{arguments - 1}}}"))


def _is_only_defined(name: str, file: File, names: Names) -> bool:
    """Whether an SDK's header only gives a level's constant, or a register, its number."""
    is_a_code = names.rules.setters(name, "level") or (
        names.has(file.base_name, "register_map") and not names.rank(name)
    )
    return bool(is_a_code) and all(is_after_define(before) for before, _ in file.uses(name))


def is_worth_parsing_for(name: str, file: File, names: Names) -> bool:
    """Whether the name may give a place: not if nothing can match, or if every match is ignored."""
    setters = names.rules.setters(name)
    if setters and all(setter.needs for setter in setters):
        least = min(max(setter.args) for setter in setters)
        return file.is_program and has_call_with(file, name, least)
    if file.is_program and _is_only_defined(name, file, names):
        return False
    rank = names.rank(name)
    if setters or rank > Rank.BARE or names.is_switch(name) or names.is_register(name):
        return not file.is_program or any(file.uses(name)) or any(file.uses(f"D{name}"))
    if not file.is_program:
        topics = (*RADIO_LISTS, "transmit")
        needs_no_radio = not rank or names.has(name, "region")
        return (
            needs_no_radio
            or file.is_radio
            or any(speaks_of(file, names, topic) for topic in topics)
        )
    if not rank:
        return False
    if len(words(name)) > 2 and not names.has(name, "setting", "region"):
        return False
    lines = (tokens_of(before + rest) for before, rest in file.settings_of(name))
    return any(
        file.is_radio or names.is_radio(line) or names.looks_like_region(line) for line in lines
    )
