"""The ignores for a constant that names something, and holds no level of the product's.

Where such a constant feeds a place, it is watched all the same.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from ...firmware.files.index import is_after_define
from ...firmware.parse.mentions import Mention, has_number
from ...text.c_tokens import is_name
from ...text.words import words
from .decisions import Candidate, Reason
from .name_rules import FIGURE_WITH_UNIT, REGION_CODE

_MANY_REGISTERS = 40
_PASTED_UNIT = re.compile(r"(?i)##\s*_?(?:dbm|mw)")
_IN_MEMORY = re.compile(r"\(?\*\(.*0x[\dA-Fa-f]{8}")
#: So many constants that count up are a list of codes.
_SHORTEST_LIST = 5
#: So many that each name a level are a list to choose from.
_FEWEST_CHOICES = 4


def _is_a_constant(candidate: Candidate) -> bool:
    mention, file, _ = candidate
    is_at_the_top = mention.kind == "assign" and not mention.function and not mention.path
    if file.kind == "python":
        return is_at_the_top and (mention.name.isupper() or mention.value[:1] == ["const"])
    is_declared_so = is_at_the_top and not {"const", "constexpr"}.isdisjoint(mention.type_words)
    is_one_value = mention.kind == "define" or (is_declared_so and not mention.row_lines)
    return file.kind in ("c", "rust") and is_one_value


def _is_a_vendors_setting(reason: Reason) -> bool:
    return bool(reason.setter and reason.setter.kind == "name")


def enumerator(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    if not mention.is_enumerator or _is_a_vendors_setting(reason):
        return False
    name = names.of(mention.name)
    is_a_power = name.ends_in("power") and name.has("sending") and not name.has("code")
    return mention.operator != "=" or not (
        name.has("bound") or names.is_level(mention.name) or is_a_power
    )


def opcode(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    if not _is_a_constant(candidate) or reason.cells:
        return False
    name = names.of(mention.name)
    is_a_macro = mention.kind == "define"
    if _is_a_vendors_setting(reason) or not (is_a_macro or {"reg", "cmd"} & {*name.words}):
        return False
    is_a_question = "read" in name.words and name.words[0] in ("hci", "ll")
    if (is_a_question or {"opcode", "ocf", "uuid"} & {*name.words}) and not mention.parameters:
        return True
    if name.has("bound"):
        return False
    if reason.setter and reason.setter.kind == "level":  # where it is used, it is followed
        return True
    if not mention.parameters and name.has("request") and has_number(mention.value):
        return True
    if (name.has("bit_position") and name.has("register")) or _is_a_bit_of_a_register(candidate):
        return True
    return _is_a_coded_value(candidate)


def _is_a_coded_value(candidate: Candidate) -> bool:
    """Whether it is named as a code or a register, and its value is no level."""
    mention, _, names = candidate
    name = names.of(mention.name)
    is_coded = any(map(_is_of_a_bit_pattern, mention.value))
    is_an_address = bool(names.rules.setters(mention.name, "register"))
    is_a_code = is_an_address or (name.has("code") and not name.has("contents"))
    return (is_coded or _is_beyond_any_level(mention)) and (
        is_a_code or _is_a_register_map(candidate)
    )


def _is_a_bit_of_a_register(candidate: Candidate) -> bool:
    """Whether it is a processor's register, `X_Msk` or `TXP` bit, or a bit of the nRF24's."""
    mention, file, names = candidate
    is_a_mask = len(mention.value) == 1 and mention.value[0].endswith("_Msk")
    is_a_pause_bit = mention.name.endswith("_TXP") and "<<" in mention.value
    is_an_nrf24s = names.of(mention.name).letters in names.lists["nrf24_bits"]
    is_in_memory = bool(_IN_MEMORY.match("".join(mention.value)))
    return is_a_mask or is_a_pause_bit or is_in_memory or (is_an_nrf24s and b" RF_DR" in file.words)


def _is_of_a_bit_pattern(token: str) -> bool:
    """Whether it is a number in hex or binary, a shift, or a macro such as `BIT`."""
    return token[:2].lower() in ("0x", "0b") or token == "<<" or "bit" in words(token)


def _is_a_register_map(candidate: Candidate) -> bool:
    """Whether the file is one by its name, or is a header that names a great many registers."""
    _, file, names = candidate
    if names.has(file.base_name, "register_map"):
        return True
    return file.name.endswith(".h") and file.words.count(b"REG_") >= _MANY_REGISTERS


def _is_beyond_any_level(mention: Mention) -> bool:
    digits = "".join(mention.value).strip("()uUlL")
    return digits.isdecimal() and int(digits[:6]) > 300


def numbered_code(candidate: Candidate, reason: Reason) -> bool:
    """Whether it counts on from its neighbours. Any other value breaks the list, and is a place."""
    mention, file, _ = candidate
    if not _is_a_constant(candidate) or _is_a_vendors_setting(reason):
        return False
    positions = [n for n, (name, _) in enumerate(file.numbered) if name == mention.name]
    return bool(positions) and all(_counts_on(file.numbered, position) for position in positions)


def _counts_on(numbered: Sequence[tuple[str, str]], position: int) -> bool:
    """Whether it is one more than the constant before it, in a list that rises."""
    for start in range(max(0, position - _SHORTEST_LIST + 1), position):
        run = numbered[start : start + _SHORTEST_LIST]
        steps = [_number(second) - _number(first) for (_, first), (_, second) in pairwise(run)]
        if len(run) < _SHORTEST_LIST or min(steps) < 1 or steps[position - start - 1] != 1:
            continue
        is_in_hex = all("x" in figure.lower() for _, figure in run)
        is_one_family = len({words(name)[:1] for name, _ in run}) == 1
        if is_in_hex or (is_one_family and max(steps) == 1):
            return True
    return False


def _number(figure: str) -> int:
    return int(figure, 16 if "x" in figure.lower() else 10)


def unused_level(candidate: Candidate, reason: Reason) -> bool:
    mention, file, _ = candidate
    is_defined = file.is_program and mention.kind in ("define", "assign") and not mention.function
    if not is_defined or not _says_its_own_value(mention.name):
        return False
    family = words(mention.name)[:1]
    choices = [
        name for name in file.matchable if words(name)[:1] == family and _says_its_own_value(name)
    ]
    if len(choices) < _FEWEST_CHOICES or _is_a_switch(candidate, choices):
        return False
    is_unused = all(
        _defines_a_choice(before, rest[len(mention.name) :])
        for other in file.index.by_matchable.get(mention.name, ())
        for before, rest in other.uses(mention.name)
    )
    return is_unused and not _PASTED_UNIT.search(file.text)


def _is_a_switch(candidate: Candidate, choices: Sequence[str]) -> bool:
    """Whether it turns a choice on or off. The 0 and 1 of choices that count on are numbers."""
    mention, file, _ = candidate
    if mention.is_enumerator or "".join(mention.value) not in ("", "0", "1"):
        return False
    return len({figure for name, figure in file.numbered if name in choices}) <= 2


def _says_its_own_value(name: str) -> bool:
    """Whether it ends in a figure or a region, as `POWER_14DBM` and `BAND_EU868` do."""
    found = [
        *re.finditer(r"^DBM_(?:MIN_)?\d+", name),
        *FIGURE_WITH_UNIT.finditer(name),
        *REGION_CODE.finditer(name),
    ]
    return any(match.end() == len(name) for match in found)


def _defines_a_choice(before: str, after: str) -> bool:
    """Whether the name between these texts is being defined, or is another such name's value."""
    if is_after_define(before) or re.match(r"\s*=(?!=)", after):
        return True
    defined = re.search(r"(?:#\s*define\s+(\w+)|(\w+)\s*=)[\s(]*$", before)
    return bool(defined and _says_its_own_value(defined[1] or defined[2]))


def function_alias(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    if mention.kind != "define" or len(mention.value) != 1 or not is_name(mention.value[0]):
        return False
    is_a_function = not mention.name.isupper() and names.has(mention.name, "setting", "asking")
    return is_a_function and mention.value[0].endswith(mention.name)
