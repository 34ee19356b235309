"""The rules by which a match is no place. The catalogue has each one's reason and examples."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise

from ...catalogue.watch_rules import Rank
from ...text.c_tokens import is_name
from ...text.words import words
from ..parse.mentions import Mention, Tokens, has_number, is_boolean, is_string, states_a_figure
from . import constants
from .decisions import Candidate, Reason
from .matches import is_pin_number
from .names import POWER
from .surroundings import (
    has_radio_nearby,
    is_about_sound,
    is_field_of_a_radio,
    runs_in_a_browser,
    speaks_of,
)

#: A port or a pin, as ST's, Espressif's and Zephyr's macros name it.
_NAMES_A_PIN = re.compile(r"GPIO[A-K]|GPIO_(?:PIN|NUM)_\d+|GPIO_DT_SPEC_\w+|DT_(?:NODELABEL|ALIAS)")
_MOST_ANTENNAS = 8
_BASE64 = re.compile(r"[A-Za-z\d+/]{60,}={0,2}")
#: The constructors of LVGL, the usual library for a small screen.
_MAKES_A_WIDGET = re.compile(r"lv_\w+_create")
_SHARE_OF_ONE = re.compile(r"\{?(0\.\d+|1\.0+)f?\}?")


def choice_not_taken(candidate: Candidate, reason: Reason) -> bool:
    return bool(reason.setter and reason.setter.choice) and candidate.mention.value == ["n"]


def words_for_people(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if mention.kind == "call" or has_number(mention.value) or not mention.value:
        return False
    if file.kind == "yaml" and len(mention.value) > 2 and all(map(is_name, mention.value[:3])):
        return True
    if file.kind == "c" and len(mention.row_lines) > 1 and names.subject(mention.name) == POWER:
        return all(is_string(token) or token in "{,}" for token in mention.value)
    if len(mention.value) > 1 or not is_string(mention.value[0]):
        return False
    text = mention.value[0][1:-1]
    is_sentence = mention.kind == "key" and len(text.split()) > 2
    is_a_level = not names.lists["level_names"].isdisjoint(words(text)[-1:])
    is_label = names.subject(mention.name) == POWER and not is_a_level
    is_translation = not names.lists["translations"].isdisjoint(_parts_of_path(file.name))
    is_weak = reason.rank <= Rank.WEAK
    says_no_level = is_weak or len(text) < 2 or bool(names.meaning(text))
    return is_sentence or is_translation or (is_label and says_no_level)


def _parts_of_path(path: str) -> set[str]:
    """Its words; and each folder whole, since a digit ends a word and `i18n` has two."""
    return {*words(path), *path.lower().split("/")}


def prototype(candidate: Candidate, reason: Reason) -> bool:
    mention = candidate.mention
    return (
        mention.kind == "call" and bool(mention.parts) and all(map(_is_a_parameter, mention.parts))
    )


def _is_a_parameter(argument: Tokens) -> bool:
    """Whether it is a type and a name, as `int8_t level` is."""
    is_typed = len(argument) > 1 and argument[0].endswith("_t")
    return is_typed and all(is_name(token) or token == "*" for token in argument)


def only_shown(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    if mention.kind != "line" or "=" in mention.value:
        return False
    called = [name for name, after in pairwise(mention.value) if after == "(" and is_name(name)]
    is_output = bool(called) and names.has(called[0], "showing")
    return is_output and not any(names.has(name, "setting", "writing") for name in called)


def null_pointer(candidate: Candidate, reason: Reason) -> bool:
    mention = candidate.mention
    return mention.kind == "assign" and "".join(mention.value).strip("{}") in (
        "nullptr",
        "NULL",
        "None",
    )


def widget(candidate: Candidate, reason: Reason) -> bool:
    mention = candidate.mention
    maker = mention.value[0] if mention.kind == "assign" and mention.value[1:2] == ["("] else ""
    return bool(_MAKES_A_WIDGET.fullmatch(maker))


def given_a_pin(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if file.kind == "devicetree" and mention.value[:1] == ["&"]:  # an alias of a supply's node
        return names.subject(mention.name) == POWER and not names.has(mention.name, "sending")
    given = [token for token in mention.value if is_name(token)]
    if mention.kind not in ("define", "assign", "key") or reason.instead or not given:
        return False
    is_a_pin = _NAMES_A_PIN.fullmatch(given[0]) or names.of(given[-1]).ends_in("pin")
    is_in_a_table = len(mention.row_lines) > 2
    return bool(is_a_pin) and not is_in_a_table and not names.is_switch(candidate.owner)


def switched_supply(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    name = names.of(mention.name)
    if reason.setter or not name.has("power") or name.is_amplifier or len(mention.parts) != 1:
        return False
    is_on_or_off = "".join(mention.value).lower() in ("true", "false")
    may_be_a_level = name.has("sending", "limit", "level_names", "amplifying")
    return is_on_or_off and not may_be_a_level and mention.kind == "call"


def page_script(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if reason.setter or not runs_in_a_browser(file):
        return False
    is_a_level_in_words = len(mention.value) == 1 and names.is_level_name(mention.value[0])
    return not is_a_level_in_words and not any(map(states_a_figure, mention.parts))


def encoded(candidate: Candidate, reason: Reason) -> bool:
    mention, file, _ = candidate
    return file.kind == "other" and bool(_BASE64.fullmatch("".join(mention.value)))


def getter(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    is_by_its_name = not reason.setter and reason.target is None
    return mention.kind in ("call", "line") and is_by_its_name and names.is_getter(mention.name)


def reading(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    value = mention.value
    if mention.kind == "call":
        return reason.rank <= Rank.WEAK and names.has(mention.name, "measuring")
    if mention.kind not in ("assign", "key") or any(token in ("+", "?", "max") for token in value):
        return False
    called = (name for name, after in pairwise(value) if after == "(")
    is_read = any(
        names.is_getter(name) and (names.rank(name) or "rssi" in words(name)) for name in called
    )
    is_of_reception = reason.rank <= Rank.SURE and names.has(" ".join(value), "signal_strength")
    return (
        is_read or is_of_reception or (names.has(mention.name, "measuring") and _is_a_copy(mention))
    )


def _is_a_copy(mention: Mention) -> bool:
    """Whether its values come from variables alone."""
    tokens = [token for part in mention.parts for token in part]
    is_stated = has_number(tokens) or any(token.isupper() or is_string(token) for token in tokens)
    return bool(mention.function) and not is_stated


def copy_in_a_report(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    if mention.kind == "key":  # as in `document["tx_power"] = tx_power`
        is_of_a_power = any(names.rank(token) and not token.isupper() for token in mention.value)
        return bool(mention.function) and is_of_a_power
    if mention.kind not in ("assign", "call") or (mention.kind == "call" and reason.setter):
        return False
    owners = mention.path if mention.kind == "assign" else mention.path[-1:]
    if any(names.has(owner, "announcing") and not names.is_radio([owner]) for owner in owners):
        return True
    is_told = any(names.has(owner, "reporting") or names.is_getter(owner) for owner in owners)
    is_one_more_flag = mention.operator == "|=" and "<<" in mention.value
    return mention.kind == "assign" and is_told and (_is_a_copy(mention) or is_one_more_flag)


def heard_from_a_peer(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if reason.setter or not mention.function:
        return False
    around = (mention.function.name, file.name.rpartition("/")[2])
    return any(names.of(name).spells("hearing") for name in around)


def idle_local(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if (
        mention.kind != "assign"
        or mention.path
        or not mention.function
        or not names.rank(mention.name)
    ):
        return False
    uses = [use for use in file.parsed.mentioning(mention.name) if use.function is mention.function]
    is_declared = file.declares(mention.name, mention.function)
    if not is_declared and (file.kind != "python" or file.declares_global(mention.name)):
        return False
    return not any(_hands_on(use, mention.name, candidate) for use in uses)


def local_index(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if mention.kind != "assign" or mention.path or not mention.function or file.is_radio:
        return False
    is_an_index = words(mention.name)[-1:] in (("idx",), ("index",))
    return is_an_index and not names.is_radio([mention.name, mention.function.name])


def _hands_on(use: Mention, variable: str, candidate: Candidate) -> bool:
    names = candidate.names
    if use.name == variable and not use.path:
        return False
    if not any(variable in part for part in use.parts):
        return False
    if use.kind == "call":
        only_reports = names.is_getter(use.name) and not names.has(use.name, "writing")
        return not only_reports and not names.has(use.name, "logging")
    return use.kind == "assign" and not any(names.has(owner, "reporting") for owner in use.path)


def table_of_a_plan(candidate: Candidate, reason: Reason) -> bool:
    value = candidate.mention.value
    is_a_switch = not value or is_boolean(value) or value in (["0"], ["1"], ["y"], ["n"])
    return reason.rule == "band-plan" and not (candidate.mention.kind == "define" and is_a_switch)


def pin_number(candidate: Candidate, reason: Reason) -> bool:
    is_by_its_name = not reason.setter and not reason.instead
    return candidate.mention.kind != "call" and is_by_its_name and is_pin_number(candidate)


def loudspeaker(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    pin = mention.parts[0] if mention.kind == "call" and reason.target == 0 else ()
    its_names = [mention.name, *mention.path[-1:], *filter(is_name, pin)]
    is_amplifier = any(names.has(name, "amplifier") for name in its_names)
    return is_amplifier and not names.is_radio(its_names) and is_about_sound(candidate, its_names)


def field_of_something_else(candidate: Candidate, reason: Reason) -> bool:
    names, owner = candidate.names, candidate.owner
    return names.has(owner, "hardware", "appliance", "audio") and not names.is_radio([owner])


def no_figure(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    if mention.kind == "line":
        return not _is_given_a_value(mention)
    if mention.row_lines and names.subject(mention.name) == "the antenna":
        return len(mention.row_lines) > _MOST_ANTENNAS
    if reason.setter or reason.target is not None or reason.instead:
        return False
    if names.subject(mention.name) == "the region":
        is_computed = mention.kind == "call" or (mention.kind == "assign" and "(" in mention.value)
        is_radios = names.is_radio([candidate.owner]) or "country" in words(mention.name)
        return is_computed and not is_radios and not _names_a_region(candidate)
    if mention.kind == "call":
        return any(map(is_boolean, mention.parts))
    is_share = _SHARE_OF_ONE.fullmatch("".join(mention.value[:4]))
    return bool(is_share) or (is_boolean(mention.value) and reason.rank == Rank.BARE)


def _is_given_a_value(line: Mention) -> bool:
    """Whether a figure or a sign such as `=` follows the name, in a file of no known kind."""
    position = next((n for n, token in enumerate(line.value) if line.name in token), 0)
    following = line.value[position + 1 : position + 4]
    return has_number(following) or not {"=", ":"}.isdisjoint(following) or following[:1] == ["("]


def _names_a_region(candidate: Candidate) -> bool:
    mention, _, names = candidate
    return any(map(names.looks_like_region, mention.parts))


def pulse_width(candidate: Candidate, reason: Reason) -> bool:
    _, file, names = candidate
    is_a_duty = reason.rule == "some-duty-cycle"
    return is_a_duty and speaks_of(file, names, "pulses") and not speaks_of(file, names, "radio")


def no_radio_nearby(candidate: Candidate, reason: Reason) -> bool:
    if reason.rank == Rank.BARE:
        return not is_field_of_a_radio(candidate)
    return not has_radio_nearby(candidate)


IGNORES: dict[str, Callable[[Candidate, Reason], bool]] = {
    "choice-not-taken": choice_not_taken,
    "words-for-people": words_for_people,
    "prototype": prototype,
    "only-shown": only_shown,
    "null-pointer": null_pointer,
    "widget": widget,
    "enumerator": constants.enumerator,
    "opcode": constants.opcode,
    "numbered-code": constants.numbered_code,
    "unused-level": constants.unused_level,
    "function-alias": constants.function_alias,
    "switched-supply": switched_supply,
    "page-script": page_script,
    "encoded": encoded,
    "pin-number": pin_number,
    "given-a-pin": given_a_pin,
    "table-of-a-plan": table_of_a_plan,
    "getter": getter,
    "reading": reading,
    "copy-in-a-report": copy_in_a_report,
    "heard-from-a-peer": heard_from_a_peer,
    "idle-local": idle_local,
    "local-index": local_index,
    "loudspeaker": loudspeaker,
    "field-of-something-else": field_of_something_else,
    "pulse-width": pulse_width,
    "no-figure": no_figure,
    "no-radio-nearby": no_radio_nearby,
}
