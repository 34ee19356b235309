"""The rules by which a mention may set the power. The catalogue has each one's examples."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from ...catalogue.watch_rules import Rank, Subject, WatchRule
from ...firmware.parse.mentions import (
    Mention,
    Tokens,
    hands_on,
    has_number,
    is_boolean,
    is_cap,
    items,
    tokens_of,
)
from ...text.c_tokens import is_name
from ...text.words import words
from .decisions import Candidate, Cell, Decision, Reason
from .name_rules import REGION_CODE
from .names import Names

_VALUED = ("define", "assign", "key")
_NODE_PROPERTIES = ("status", "compatible", "output-high", "output-low")
_NOT_RADIOS = re.compile(r"(?i)serial|spi|wire|eth|wifi|uart|lcd|display|i2|sd$|http|mqtt")
_PIN = re.compile(r"\d+\+\d+|\w*(?:GPIO|PIN)\w*.*|P[A-H]_?\d+|P\d_\d+|D\d+")
_ONE_ANTENNA = re.compile(r"ANT(?:ENNA)?_?(?:\d|[AB]|(?:EXT|INT)(?:ERNAL)?|PCB|CHIP|UFL|IPEX)$")
_NO_PIN = re.compile(r"-1|255|0[xX][fF]+|\w*(?:NC|NO_PIN|NOT_A_PIN|UNUSED|UNDEF\w*)")


def matches(candidate: Candidate) -> Iterator[Decision]:
    """Each way in which it matches, the surest first. Only an ignore by name is filled in."""
    if candidate.mention.is_macro_name:
        return
    if candidate.mention.kind == "call":
        rules = (listed_in_names, vendor_call, register_write, switch_write)
        yield from _tried(candidate, *rules)
        yield from _setter_by_name(candidate)
        yield from _tried(candidate, setter_handed_on, level_chosen, choice_in_a_value)
    elif candidate.mention.kind == "return":
        yield from _tried(candidate, refusal, returns_a_limit)
    elif candidate.mention.kind == "line":
        yield from _line_by_name(candidate)
    elif candidate.mention.kind in _VALUED:
        yield from _tried(candidate, vendor_key, vendor_field, setter_handed_on)
        yield from _tried(candidate, field_of_a_radios_type)
        yield from _by_name(candidate)
        rules = (register_in_a_value, amplifier_field, key_under_a_power, level_chosen)
        yield from _tried(candidate, *rules, amplifier_pin, choice_in_a_value)


def _tried(
    candidate: Candidate, *rules: Callable[[Candidate], Reason | None]
) -> Iterator[Decision]:
    return (Decision(reason) for rule in rules if (reason := rule(candidate)))


def _reason(candidate: Candidate, rule_id: str, why: str) -> Reason:
    return Reason(rule_id, why, candidate.names.rules.by_id[rule_id].rank)


def sets(name: str, names: Names, rule: WatchRule) -> Reason:
    """The reason of a mention whose own name a rule matches."""
    is_a_tuning = rule.kind == "call" and rule.about != Subject.POWER
    subject = rule.about if is_a_tuning else names.subject(name)
    is_choice = names.has(name, "antenna") or {"config", "cfg", "select"} & set(words(name))
    return Reason(
        rule.id,
        "it is listed in `names`" if rule.rank == Rank.LISTED else f"it sets {subject.value}",
        rule.rank,
        setter=rule if rule.step == "setter" else None,
        is_level=subject == Subject.POWER or (names.has(name, "amplifying") and not is_choice),
    )


def _by_name(candidate: Candidate) -> Iterator[Decision]:
    name, names = candidate.mention.name, candidate.names
    if meaning := names.meaning(name):
        yield Decision(sets(name, names, meaning.rule), meaning.ignored_by)


def _line_by_name(candidate: Candidate) -> Iterator[Decision]:
    """Match a line of a file of no known kind. One plain word, such as `antenna`, may be prose."""
    name, names = candidate.mention.name, candidate.names
    for setter in names.rules.setters(name, "call"):
        if setter.is_of_any_power and not setter.receiver:
            yield Decision(sets(name, names, setter))
    is_plain_word = name.isalpha() and name.islower() and len(words(name)) == 1
    if not is_plain_word or names.is_listed(name):
        yield from (
            decision for decision in _by_name(candidate) if decision.reason.rank > Rank.BARE
        )


def listed_in_names(candidate: Candidate) -> Reason | None:
    mention, names = candidate.mention, candidate.names
    if names.is_listed(mention.name):
        return _reason(candidate, "listed-in-names", "it is listed in `names`")
    for position, name in _leading_names(mention):
        is_written = position + 1 < len(mention.parts) or names.has(mention.name, "writing")
        if is_written and names.is_listed(name) and not names.is_getter(mention.name):
            why = f"it writes {name}, which `names` lists"
            return _reason(candidate, "listed-in-names", why)._replace(target=position)
    return None


def _leading_names(mention: Mention) -> Iterator[tuple[int, str]]:
    """The names that may say where a call writes, each with the index of its argument."""
    for position, argument in enumerate(mention.parts[:3]):
        yield from ((position, token) for token in argument[:3] if is_name(token))


def vendor_key(candidate: Candidate) -> Reason | None:
    """A key of a vendor's JSON, whose name would say too little anywhere else."""
    mention, file, names = candidate
    keys = names.rules.setters(mention.name, "key") if file.kind == "json" else []
    return sets(mention.name, names, keys[0]) if keys else None


def vendor_field(candidate: Candidate) -> Reason | None:
    """A field of a vendor's struct, whose name would say too little anywhere else."""
    mention, file, names = candidate
    for setter in names.rules.setters(mention.name, "member") if mention.kind == "assign" else ():
        if setter.receiver in ("", candidate.owner) and file.has_word(setter.needs):
            why = f"it sets {setter.about.value}"
            return Reason(setter.id, why, setter=setter, is_level=False, tunings=(setter,))
    return None


def vendor_call(candidate: Candidate) -> Reason | None:
    mention, names = candidate.mention, candidate.names
    setters = [
        setter
        for setter in names.rules.setters(mention.name, "call")
        if setter.receiver in ("", candidate.owner) and is_call_of(setter, candidate)
    ]
    if not setters:
        return None
    tunings = tuple(setter for setter in setters if setter.about != Subject.POWER)
    counted = (n for setter in (setters[0], *tunings) for n in setter.positions(len(mention.parts)))
    positions = tuple(dict.fromkeys(counted)) if setters[0].args else None
    return sets(mention.name, names, setters[0])._replace(positions=positions, tunings=tunings)


def is_call_of(setter: WatchRule, candidate: Candidate) -> bool:
    """A name as common as `begin` needs its arguments, and a radio as its receiver."""
    mention, receiver, vocabulary = candidate.mention, candidate.owner, candidate.file.words
    if setter.of_type:
        return len(mention.parts) == 1 and _is_a_struct(mention.value, setter.of_type, candidate)
    if not setter.needs:
        return bool(mention.parts) or "High" in mention.name
    if len(mention.parts) < min(setter.args) or (
        not setter.receiver and _NOT_RADIOS.search(receiver)
    ):
        return False
    may_be_a_radio = (
        receiver in ("", "this")
        or (b" RadioLib " in vocabulary and setter.about == Subject.POWER)
        or re.search("(?i)radio|lora|rf", receiver)
    )
    its_type = (
        candidate.file.type_of(receiver)
        if "field-of-a-radios-type" in candidate.names.rules
        else ""
    )
    context = f"{receiver} {its_type} {vocabulary.decode() if may_be_a_radio else ''}"
    return bool(re.search(setter.needs, context.lower()))


def _is_a_struct(argument: Tokens, of_type: str, candidate: Candidate) -> bool:
    """Whether it has such a type; or stands in braces, and names a field of a radio's."""
    if argument[:1] == ["{"]:
        return "." in argument and not {"power", "frequency"}.isdisjoint(argument)
    types = (f"{token} {candidate.file.type_of(token)}" for token in argument if is_name(token))
    return bool(re.search(of_type, " ".join(types)))


def setter_handed_on(candidate: Candidate) -> Reason | None:
    """Match `set = esp_wifi_set_max_tx_power`, after which any call may set any level."""
    mention, _, names = candidate
    functions = (part[-1] for part in mention.parts if part and hands_on(mention, part[-1]))
    for function in functions if "handed-on" in names.rules else ():
        for setter in names.rules.setters(function, "call"):
            if setter.radio and setter.is_of_any_power and setter.pattern == function:
                why = f"it hands on {function}, which sets transmit power"
                return sets(function, names, setter)._replace(why=why, is_handed_on=True)
    return None


def register_write(candidate: Candidate) -> Reason | None:
    mention, names = candidate.mention, candidate.names
    if len(mention.parts) == 1 and names.rank(mention.name) >= Rank.STRONG:
        return None  # a setter's one argument is its level, whatever that is called
    for position, name in _leading_names(mention):
        is_written = names.has(mention.name, "writing") or (
            position + 1 < len(mention.parts) and not names.is_getter(mention.name)
        )
        if is_written and names.is_register(name) and not names.has(mention.name, "only_reading"):
            return _writes(candidate, name)._replace(target=position)
    return None


def _writes(candidate: Candidate, register: str) -> Reason:
    names = candidate.names
    setters = names.rules.setters(register, "register")
    rule_id = setters[0].id if setters else "register-write"
    if names.is_listed(register):
        rule_id = "listed-in-names"
    return _reason(candidate, rule_id, f"it writes {register}")


def register_in_a_value(candidate: Candidate) -> Reason | None:
    """Match `registers[REG_PA_CONFIG] = 0x8F`, or `{ REG_PA_CONFIG, 0x8F }` in a table."""
    mention, names = candidate.mention, candidate.names

    def is_register(token: str) -> bool:
        return is_name(token) and (names.is_listed(token) or names.is_register(token))

    for register in filter(is_register, tokens_of(mention.operator.rpartition("]")[0])):
        return _writes(candidate, register)
    cells = tuple(_cells(mention, is_register))
    return _writes(candidate, cells[0].register)._replace(cells=cells) if cells else None


def _cells(mention: Mention, is_register: Callable[[str], bool]) -> Iterator[Cell]:
    rows = items(mention.value) if mention.row_lines else []
    flat = [
        (cell, line)
        for row, line in zip(rows, mention.row_lines, strict=False)
        for cell in ((*items(row), []) if row[:1] == ["{"] else [row])
    ]
    for (cell, line), (following, _) in pairwise(flat):
        is_value = bool(following) and "reg" not in words(following[0])
        if len(cell) == 1 and is_value and is_register(cell[0]):
            yield Cell(cell[0], following, line)


def switch_write(candidate: Candidate) -> Reason | None:
    mention, names = candidate.mention, candidate.names
    about_call = (*words(mention.name), *words(candidate.owner))
    drives_a_pin = names.has(mention.name, "writing") and {"gpio", "digital", "pin", "io"} & {
        *about_call
    }
    if not mention.parts or not drives_a_pin or names.is_pin_setup(mention.name):
        return None
    port_and_pin = [token for part in mention.parts[:-1][:2] or mention.parts for token in part]
    for pin in (token for token in port_and_pin if is_name(token) and names.is_switch(token)):
        reason = _reason(candidate, "switch-write", f"it switches {pin}")
        is_just_a_pin = set(words(pin)) <= {"pa", "pin", "gpio"}
        rank = Rank.WEAK if is_just_a_pin else reason.rank
        return reason._replace(rank=rank, is_level=False, target=0)
    return None


def _setter_by_name(candidate: Candidate) -> Iterator[Decision]:
    mention, names = candidate.mention, candidate.names
    for decision in _by_name(candidate):
        is_given_a_figure = any(len(part) <= 2 and has_number(part) for part in mention.parts)
        is_used_as_setter = bool(mention.parts) and (bool(mention.path) or is_given_a_figure)
        is_sure = decision.reason.rank >= Rank.SURE
        if names.has(mention.name, "setting") or (is_sure and is_used_as_setter):
            yield decision._replace(reason=decision.reason._replace(setter=None))


def level_chosen(candidate: Candidate) -> Reason | None:
    """Match `send(ESP_PWR_LVL_P9)`, or `level = WIFI_POWER_19_5dBm`."""
    mention, names = candidate.mention, candidate.names
    if mention.kind not in ("call", "assign") or mention.name.isupper():
        return None
    positions = tuple(n for n, part in enumerate(mention.parts) if is_only_a_level(part, names))
    if not positions:
        return None
    setters = names.rules.setters(mention.parts[positions[0]][-1], "level")
    rule_id = setters[0].id if setters else "level-chosen"
    return _reason(candidate, rule_id, "it chooses a power level")._replace(positions=positions)


def choice_in_a_value(candidate: Candidate) -> Reason | None:
    """Match `#define PATH WIFI_ANTENNA_EXTERNAL`, or `start(REGION_EU868)`."""
    mention, names = candidate.mention, candidate.names
    if "choice-in-a-value" not in names.rules or names.is_getter(mention.name):
        return None

    def is_a_choice(value: Tokens) -> bool:
        if not value or not all(is_name(token) or token in ("::", "&") for token in value):
            return False
        is_named_so = names.subject(value[-1]) in (Subject.ANTENNA, Subject.REGION)
        is_sure = value[-1].isupper() and names.rank(value[-1]) >= Rank.SURE
        return names.is_listed(value[-1]) or (is_named_so and is_sure and _names_one(value[-1]))

    positions = tuple(n for n, part in enumerate(mention.parts) if is_a_choice(part))
    if not positions:
        return None
    reason = _reason(
        candidate, "choice-in-a-value", f"it chooses {mention.parts[positions[0]][-1]}"
    )
    return reason._replace(positions=positions, is_level=False)


def _names_one(constant: str) -> bool:
    """Whether it is one antenna or region among several, and not a pin or a setting."""
    return bool(_ONE_ANTENNA.search(constant) or REGION_CODE.search(constant))


def field_of_a_radios_type(candidate: Candidate) -> Reason | None:
    mention, file, names = candidate
    rule = names.rules.by_id.get("field-of-a-radios-type")
    is_plain = len(words(mention.name)) == 1 and names.rank(mention.name) == Rank.BARE
    if not rule or not is_plain or mention.kind != "assign" or not candidate.owner:
        return None
    return (
        sets(mention.name, names, rule)
        if names.is_of_a_radios_type(candidate.owner, file)
        else None
    )


def is_only_a_level(value: Tokens, names: Names) -> bool:
    if not 0 < len(value) <= 7 or not all(
        is_name(token) or token in (".", "::") for token in value
    ):
        return False
    return names.is_level(value[-1]) and names.rank("_".join(value[-3:])) >= Rank.SURE


def amplifier_field(candidate: Candidate) -> Reason | None:
    mention, names = candidate.mention, candidate.names
    if not candidate.owner or not names.is_switch(candidate.owner):
        return None
    if names.of(mention.name).words[:1] == ["rx"] and not names.has(mention.name, "sending"):
        return None
    reason = _reason(candidate, "amplifier-field", f"it is a setting of {candidate.owner}")
    if candidate.file.kind == "devicetree" and mention.name.endswith("gpios"):
        sense = "low" if any("ACTIVE_LOW" in token for token in mention.value) else "high"
        return reason._replace(instead=f"is active {sense}")
    is_property = candidate.file.kind == "devicetree" and mention.name in _NODE_PROPERTIES
    is_setting = names.lists["amplifying"].issuperset(words(mention.name)[-1:])
    return reason if is_property or is_setting else None


def key_under_a_power(candidate: Candidate) -> Reason | None:
    mention, names = candidate.mention, candidate.names
    is_figure = candidate.file.kind in ("json", "yaml") and has_number(mention.value)
    if not is_figure or names.of(mention.name).ends_in("not_a_level", "hardware", "receiving"):
        return None
    for parent in (parent for parent in mention.path[-2:] if names.rank(parent) >= Rank.SURE):
        return _reason(candidate, "key-under-a-power", f"it sets {names.subject(parent).value}")
    return None


def is_pin_number(candidate: Candidate) -> bool:
    """Whether the mention says where an amplifier or an antenna switch is wired."""
    mention, names = candidate.mention, candidate.names
    return not mention.function and gives_a_pin(mention.name, "".join(mention.value), names)


def gives_a_pin(name: str, value: str, names: Names) -> bool:
    """The same for a name with a value, which has no spaces."""
    if not names.is_switch(name):
        return False
    value, last_word = value.strip("()"), names.of(name).words[-1]
    if last_word in ("pin", "gpio") or _PIN.fullmatch(value) or _NO_PIN.fullmatch(value):
        return bool(value) and not names.has(name, "boost", "radiated")
    # A small number may as well be a mode.
    least = {"en": 2, "enable": 2, "sel": 5, "select": 5, "switch": 5, "bypass": 5}.get(last_word)
    return least is not None and value.isdecimal() and int(value[:4]) >= least


def amplifier_pin(candidate: Candidate) -> Reason | None:
    mention = candidate.mention
    is_wired = is_pin_number(candidate) and not _NO_PIN.fullmatch(
        "".join(mention.value).strip("()")
    )
    if not is_wired or not candidate.names.of(mention.name).is_amplifier:
        return None
    reason = _reason(candidate, "amplifier-pin", "it wires up an amplifier")
    return reason._replace(instead="is wired")


def refusal(candidate: Candidate) -> Reason | None:
    mention, names = candidate.mention, candidate.names
    compared = (
        token for token in mention.guard if is_name(token) and names.rank(token) >= Rank.SURE
    )
    if is_cap(mention) and any(not names.has(name, "region") for name in compared):
        return _reason(candidate, "refusal", "it refuses a power beyond a limit")
    return None


def returns_a_limit(candidate: Candidate) -> Reason | None:
    mention, names = candidate.mention, candidate.names
    is_constant = any(token[0].isdigit() or token.isupper() for token in mention.value)
    if any(names.of(token).spells("failure") for token in mention.value):
        return None
    is_limit = names.has(mention.name, "bound") and not names.has(mention.name, "setting")
    rank = names.rank(mention.name)
    if is_constant and not is_boolean(mention.value) and is_limit and rank >= Rank.WEAK:
        return Reason("returns-a-limit", f"it gives {names.subject(mention.name).value}", rank)
    return None
