"""The rules by which a match is no place. The catalogue has each one's reason and examples."""

from __future__ import annotations

import re
from collections.abc import Callable

from ...catalogue.watch_rules import Rank, Subject
from ...firmware.parse.mentions import Mention, Tokens, has_number, is_boolean
from ...text.c_tokens import is_name
from ...text.words import words
from . import constants, copies, texts
from .decisions import Candidate, Reason
from .matches import is_pin_number
from .surroundings import (
    has_radio_nearby,
    is_about_sound,
    is_field_of_a_radio,
    is_stated_as_a_region,
)

#: A port or a pin, as ST's, Espressif's and Zephyr's macros name it.
_NAMES_A_PIN = re.compile(r"GPIO[A-K]|GPIO_(?:PIN|NUM)_\d+|GPIO_DT_SPEC_\w+|DT_(?:NODELABEL|ALIAS)")
_ENDS_IN_A_LEVEL = re.compile(r"(?:_[NP]\d+|(?:PLUS|MINUS)_\d+|\d_?DBM)$")
_BASIC_TYPES = ("void", "int", "char", "short", "long", "signed", "unsigned", "float", "const")
_MOST_ANTENNAS = 8
_SHARE_OF_ONE = re.compile(r"\{?(0\.\d+|1\.0+)f?\}?")


def choice_not_taken(candidate: Candidate, reason: Reason) -> bool:
    mention = candidate.mention
    is_a_choice = (reason.setter and reason.setter.choice) or _ENDS_IN_A_LEVEL.search(mention.name)
    return bool(is_a_choice) and mention.value == ["n"]


def prototype(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    if mention.kind != "call" or not mention.parts:
        return False
    has_only_types = "as-compiled" in names.rules and all(
        part and (part[0] in _BASIC_TYPES or part[0].endswith("_t")) and "(" not in part
        for part in mention.parts
    )
    return has_only_types or all(map(_is_a_parameter, mention.parts))


def _is_a_parameter(argument: Tokens) -> bool:
    """Whether it is a type and a name, as `int8_t level` is."""
    is_typed = len(argument) > 1 and argument[0].endswith("_t")
    return is_typed and all(is_name(token) or token == "*" for token in argument)


def null_pointer(candidate: Candidate, reason: Reason) -> bool:
    mention = candidate.mention
    return mention.kind == "assign" and "".join(mention.value).strip("{}") in (
        "nullptr",
        "NULL",
        "None",
    )


def given_a_pin(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if file.kind == "devicetree":
        return candidate.owner == "aliases"
    value = mention.value
    if (
        mention.kind not in ("define", "assign")
        or reason.instead
        or names.is_switch(candidate.owner)
    ):
        return False
    is_one_name = bool(value) and all(is_name(token) or token in (".", "->") for token in value)
    is_by_a_vendors_macro = bool(value and _NAMES_A_PIN.fullmatch(value[0])) and "?" not in value
    return is_by_a_vendors_macro or (is_one_name and names.of(value[-1]).ends_in("pin"))


def switched_supply(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    name = names.of(mention.name)
    if reason.setter or not name.has("power") or name.is_amplifier or not mention.parts:
        return False
    is_on_or_off = "".join(mention.parts[-1]).lower() in ("true", "false")
    may_be_a_level = name.has("sending", "limit", "level_names", "amplifying")
    is_a_command = name.words[0] == "power" and len(mention.parts) == 1
    is_nordics = mention.value == ["NRF_RADIO"]
    return (
        mention.kind == "call"
        and is_on_or_off
        and (is_a_command or is_nordics)
        and not may_be_a_level
    )


def table_of_a_plan(candidate: Candidate, reason: Reason) -> bool:
    value = candidate.mention.value
    is_a_switch = not value or is_boolean(value) or value in (["0"], ["1"], ["y"], ["n"])
    return reason.rule == "band-plan" and not (candidate.mention.kind == "define" and is_a_switch)


def pin_number(candidate: Candidate, reason: Reason) -> bool:
    is_by_its_name = not reason.setter and not reason.instead
    return candidate.mention.kind != "call" and is_by_its_name and is_pin_number(candidate)


def _own_names(mention: Mention, reason: Reason) -> list[str]:
    """Its name and its owner's; and that of the pin, if it drives one."""
    pin = mention.parts[0] if mention.kind == "call" and reason.target == 0 else ()
    return [mention.name, *mention.path[-1:], *filter(is_name, pin)]


def loudspeaker(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    its_names = _own_names(mention, reason)
    if reason.rule == "transmit-gain":
        return names.has(mention.name, "audio")
    is_amplifier = any(names.has(name, "amplifier") for name in its_names)
    return is_amplifier and not names.is_radio(its_names) and is_about_sound(candidate, its_names)


def other_antenna(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    its_names = _own_names(mention, reason)
    if not any(names.has(name, "antenna") for name in its_names) or names.is_radio(its_names):
        return False
    function = [mention.function.name] if mention.function else []
    around = (*its_names, *function, file.base_name)
    return any(names.has(name, "other_antenna") for name in around)


def field_of_something_else(candidate: Candidate, reason: Reason) -> bool:
    names, owner = candidate.names, candidate.owner
    others = ("not_a_region",) if names.has(candidate.mention.name, "region") else ()
    is_of_another = names.has(owner, "hardware", "appliance", "audio", *others)
    return is_of_another and not names.is_radio([owner])


def no_figure(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    if mention.kind == "line":
        return not _is_given_a_value(mention)
    if mention.row_lines and names.subject(mention.name) == Subject.ANTENNA:
        return len(mention.row_lines) > _MOST_ANTENNAS
    if reason.setter or reason.target is not None or reason.instead:
        return False
    if names.subject(mention.name) == Subject.REGION:
        is_computed = mention.kind == "call" or (mention.kind == "assign" and "(" in mention.value)
        is_radios = names.is_radio([candidate.owner]) or "country" in words(mention.name)
        return is_computed and not is_radios and not is_stated_as_a_region(candidate)
    if mention.kind == "call":
        return any(map(is_boolean, mention.parts))
    if mention.kind == "key" and "".join(mention.value).lower() in names.lists["supplies"]:
        return True
    is_share = _SHARE_OF_ONE.fullmatch("".join(mention.value[:4]))
    return bool(is_share) or (is_boolean(mention.value) and reason.rank == Rank.BARE)


def _is_given_a_value(line: Mention) -> bool:
    """Whether a figure or a sign such as `=` follows the name, in a file of no known kind."""
    position = next((n for n, token in enumerate(line.value) if line.name in token), 0)
    following = line.value[position + 1 : position + 4]
    return has_number(following) or not {"=", ":"}.isdisjoint(following) or following[:1] == ["("]


def pulse_width(candidate: Candidate, reason: Reason) -> bool:
    _, file, names = candidate
    is_a_duty = reason.rule == "some-duty-cycle"
    return is_a_duty and names.is_in(file, "pulses") and not names.is_in(file, "radio")


def no_radio_nearby(candidate: Candidate, reason: Reason) -> bool:
    if reason.rank == Rank.BARE:
        return not is_field_of_a_radio(candidate)
    return not has_radio_nearby(candidate)


IGNORES: dict[str, Callable[[Candidate, Reason], bool]] = {
    "choice-not-taken": choice_not_taken,
    "words-for-people": texts.words_for_people,
    "prototype": prototype,
    "only-shown": texts.only_shown,
    "null-pointer": null_pointer,
    "widget": texts.widget,
    "enumerator": constants.enumerator,
    "opcode": constants.opcode,
    "numbered-code": constants.numbered_code,
    "unused-level": constants.unused_level,
    "function-alias": constants.function_alias,
    "switched-supply": switched_supply,
    "app": texts.app,
    "no-setting": texts.no_setting,
    "pin-number": pin_number,
    "given-a-pin": given_a_pin,
    "table-of-a-plan": table_of_a_plan,
    "getter": copies.getter,
    "reading": copies.reading,
    "received-level": copies.received_level,
    "copy-in-a-report": copies.copy_in_a_report,
    "heard-from-a-peer": copies.heard_from_a_peer,
    "idle-local": copies.idle_local,
    "local-index": copies.local_index,
    "loudspeaker": loudspeaker,
    "other-antenna": other_antenna,
    "field-of-something-else": field_of_something_else,
    "pulse-width": pulse_width,
    "no-figure": no_figure,
    "no-radio-nearby": no_radio_nearby,
}
