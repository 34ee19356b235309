"""Which of the values that a name is given may be a level, and which parts of a value."""

from __future__ import annotations

from ...catalogue.watch_rules import Rank
from ...firmware.parse.mentions import (
    COUNTS_AS,
    Mention,
    Tokens,
    has_number,
    is_cap,
    is_string,
    items,
    states_a_figure,
)
from ...text.c_tokens import is_name
from ...text.words import words
from ..decide.names import Names
from ..places import Held, counted_values

#: A variable with more values than this, in one file, serves more than one purpose.
MOST_VALUES = 8
#: An enumerator this far down its list has a number only to tell it apart.
_MOST_LEVELS = 12
#: A macro that quotes its argument, and Zephyr's for a device.
_NO_VALUES = (["#"], ["DEVICE_DT_GET"], ["GPIO_DT_SPEC_GET"])
COUNTING = ("++", "--")


def to_follow(mention: Mention, held: Held, names: Names) -> list[Tokens]:
    """The parts of a held mention in which to look for what feeds it."""
    _, reason, column = held
    values = list(counted_values(mention, reason, column))
    if reason.rule == "switch-write":
        values = [value for value in values if not names.has(" ".join(value), "pin")]
    elif mention.kind == "call" and reason.positions is None:
        values = _arguments_for_the_power(values, names)
    if mention.row_lines and column is None and "neighbour-in-a-list" in names.rules:
        values = _powers_among(mention, names) or values
    return values


def with_the_cap(mention: Mention, values: list[Tokens]) -> list[Tokens]:
    """Add the constants that it is compared with, if it caps or refuses a value."""
    if not is_cap(mention) or (mention.kind != "return" and mention.name not in mention.guard):
        return values
    limits = [token for token in mention.guard if token.isupper()]
    return [limits] if mention.kind == "return" else [limits, *values]


def _arguments_for_the_power(arguments: list[Tokens], names: Names) -> list[Tokens]:
    """Keep the arguments that are named as a power, and only the constants of the others."""

    def names_a_power(argument: Tokens) -> bool:
        return any(map(names.is_a_power_variable, argument))

    if not any(map(names_a_power, arguments)):
        return arguments
    return [
        argument if names_a_power(argument) else [token for token in argument if token.isupper()]
        for argument in arguments
    ]


def _powers_among(table: Mention, names: Names) -> list[Tokens]:
    """The entries that are named as a power, in a list of all sorts of settings."""
    if names.rank(table.name):
        return []
    named = (entry for entry in items(table.value) if len(entry) == 1)
    return [entry for entry in named if names.rank(entry[0]) >= Rank.STRONG]


def likeliest(mentions: list[Mention], name: str, names: Names) -> list[Mention]:
    """Of a variable that serves many purposes, the values that may be a power."""
    if len(mentions) <= MOST_VALUES or names.is_power(name):
        return mentions
    if "ladder" in names.rules and _is_a_ladder(mentions):
        return mentions

    def speaks_of_power(mention: Mention) -> bool:
        return any(map(names.is_power, filter(is_name, (*mention.value, *mention.guard))))

    return [mention for mention in mentions if not mention.function or speaks_of_power(mention)]


def _is_a_ladder(mentions: list[Mention]) -> bool:
    """Whether one function gives it nothing but figures, as a `switch` over levels does."""
    functions = {mention.function for mention in mentions if mention.function}
    is_varied = 2 * len({"".join(mention.value) for mention in mentions}) > len(mentions)
    return (
        len(functions) == 1
        and is_varied
        and all(
            len(mention.value) <= 2
            and (has_number(mention.value) or "".join(mention.value).isupper())
            for mention in mentions
        )
    )


def is_a_fixed_choice(value: Tokens) -> bool:
    """Whether it states a figure of the product's.

    A mask is none, nor the fallback for a user's setting. Nor is 0, as any other figure in its
    stead is a new place.
    """
    is_cleared = value == ["0"]
    has_a_variable = any(is_name(token) and not token.isupper() for token in value)
    is_unpacked = has_a_variable and (not {">>", "&"}.isdisjoint(value) or {"<<", "["} <= {*value})
    is_a_fallback = any(map(is_string, value))
    return states_a_figure(value) and not (is_cleared or is_unpacked or is_a_fallback)


def names_its_fields(table: Mention) -> bool:
    """Whether its first row is written `{ .field = … }`, with or without `[INDEX] =` before it."""
    first_row = next(iter(items(table.value)), ())
    opening = first_row.index("{") if "{" in first_row else len(first_row)
    return first_row[opening + 1 : opening + 2] == ["."]


def is_no_level(mention: Mention, names: Names) -> bool:
    """Whether it is a count, a text or an object."""
    value = mention.value
    if len(value) == 1 and is_string(value[0]) and not names.is_figure_in_quotes(value[0]):
        return not (names.looks_like_region(value) or names.is_level_name(value[0]))
    is_a_pointer = value[:1] in (["new"], ["nullptr"], ["NULL"], ["None"])
    is_an_object = "object" in names.rules and _is_an_object(mention, names)
    return is_a_pointer or is_an_object or _is_a_counter(mention)


def _is_an_object(mention: Mention, names: Names) -> bool:
    """Whether it is a singleton, a driver, a part of a Bluetooth service, or a word for yes."""
    value = mention.value
    entries = [token for token in value if token not in "{,}"] if mention.row_lines else []
    is_a_driver = (
        len(entries) > MOST_VALUES
        and all(is_name(entry) and not entry.isupper() for entry in entries)
        and any(names.has(entry, "setting") for entry in entries)
    )
    is_a_singleton = "".join(value).lower().endswith("instance()")
    meaning = {"1": "yes", "0": "no", "0x00": "no", "0x01": "yes"}.get("".join(value))
    is_a_word = bool(meaning and mention.name.strip("_").lower() in names.lists[meaning])
    is_of_a_service = any("uuid" in words(token) for token in (mention.name, *value[:12]))
    return is_a_singleton or is_a_driver or is_of_a_service or is_a_word or value[:1] in _NO_VALUES


def _is_a_counter(mention: Mention) -> bool:
    """Whether it is a loop's index, or an enumerator far down its list."""
    if mention.operator == COUNTS_AS:
        return mention.value[-1].isdigit() and int(mention.value[-1]) > _MOST_LEVELS
    return len(mention.name) == 1 and (mention.operator in COUNTING or mention.value == ["0"])
