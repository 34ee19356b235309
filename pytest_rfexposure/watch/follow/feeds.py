"""The names in a value that may feed it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from ...catalogue.watch_rules import Rank
from ...firmware.parse.expressions import KEYWORDS
from ...firmware.parse.mentions import Tokens, is_string
from ...text.c_tokens import closers, is_name
from ...text.words import words
from ..decide.names import Names
from .roles import Roles

_MEMBER = (".", "->")
_COMPARISONS = frozenset(["==", "!=", "<=", ">=", "&&", "||"])
_BUILT_IN = re.compile(
    r"(?i)u?int\d*(_t)?|[uif](8|16|32|64)|u?size(_t)?|float|double|char|bool|long|short|(un)?signed|"
    r"const|true|false|null(ptr)?|none|some|ok|self|this|std|\w+_cast|min|max|abs|round|floor|ceil|"
    r"constrain|clamp|map|high|low|env|matrix|inputs|\w+_t|sizeof"
)
#: A product may well define these itself.
_OWN_LEVELS = ("MIN", "MAX", "HIGH", "LOW")


class Feed(NamedTuple):
    name: str
    #: "whole" is the table or object of which a field is taken; "flag" stands in an `#if`;
    #: a "buffer" is followed only where the function fills it itself.
    how: Literal["value", "table", "buffer", "whole", "result", "key", "flag"]
    #: The name before it, if it is a field.
    parent: str = ""
    #: It says whose power is taken, or for what. It is no part of the level itself.
    only_picks: bool = False
    #: Of a table: the constant by which one entry is taken, as in `options[OPTION_POWER]`.
    slot: str = ""
    #: Of a flag: it only counts whether it is defined.
    is_only_asked_for: bool = False


def feeds(value: Tokens, names: Names, is_level: bool = False) -> Iterator[Feed]:
    """The names that feed a value in code. `is_level` says that it is a level and nothing else."""
    ends = closers(value)
    roles = Roles(value, ends, names)
    is_one_name = is_level and len(_variables(value)) == 1
    #: Up to here only constants count: the rest is a test, or comes from outside the firmware.
    constants_until = _end_of_test(value)
    for index, token in enumerate(value):
        before, after = value[index - 1] if index else "", "".join(value[index + 1 : index + 2])
        if is_string(token) and before in ("[", "(") and names.rank(token[1:-1]):
            yield Feed(token[1:-1], "key")
        is_whole_level = is_one_name or (is_level and token.isupper() and index > constants_until)
        is_label = after in ("::", "=", ":") and "?" not in value
        if is_label or not _is_own_name(token, is_whole_level and after != "("):
            continue
        if after in ("(", "[") and _is_input(token, after, names):
            constants_until = max(constants_until, ends[index + 1])
            continue
        if index < constants_until and not token.isupper() and names.rank(token) < Rank.WEAK:
            continue
        if names.is_beside_the_point(token, is_whole_level):
            continue
        role = "level" if is_one_name and after != "(" else roles.of(index)
        if role != "other":
            for feed in _feed_at(value, index, ends, names):
                yield feed._replace(only_picks=role == "picker")


def _variables(value: Tokens) -> list[str]:
    """Its names, with `a.b` as one."""
    return [
        token
        for token, after in pairwise((*value, ""))
        if _is_own_name(token, True) and after not in (*_MEMBER, "::")
    ]


def _is_own_name(token: str, is_whole_level: bool) -> bool:
    if is_whole_level and token in _OWN_LEVELS:
        return True
    return is_name(token) and token not in KEYWORDS and not _BUILT_IN.fullmatch(token)


def _end_of_test(value: Tokens) -> int:
    if "?" in value:
        return value.index("?")
    return len(value) if "if" not in value and not _COMPARISONS.isdisjoint(value) else -1


def _feed_at(value: Tokens, index: int, ends: dict[int, int], names: Names) -> Iterator[Feed]:
    token, after = value[index], "".join(value[index + 1 : index + 2])
    parent = _parent(value, index) if index and value[index - 1] in _MEMBER else ""
    following = ends.get(index + 1, index) + 1 if after == "[" else index + 1
    has_a_field = "".join(value[following : following + 1]) in _MEMBER
    if after == "(":
        yield Feed(token, "result", parent)
    elif has_a_field and value[following + 2 : following + 3] != ["("]:
        if not parent and not names.has(token, "input", "reporting"):
            yield Feed(token, "whole")
    elif names.is_buffer(token):
        yield Feed(token, "buffer", parent)
    elif after == "[":
        inside = value[index + 2 : following - 1]
        has_a_slot = len(inside) == 1 and inside[0].isupper() and "other-setting" in names.rules
        yield Feed(token, "table", parent, slot=inside[0] if has_a_slot else "")
    else:
        yield Feed(token, "value", parent)


def _is_input(name: str, bracket: str, names: Names) -> bool:
    if names.rank(name) or name.isupper():
        return False
    if bracket == "[":
        return names.is_buffer(name)
    parses = re.match(r"(?i)_?ato[ifl]|strto|parse|s?scanf|millis", name)
    return bool(parses) or ("read" in words(name) and "pgm" not in name)


def _parent(value: Tokens, index: int) -> str:
    before = next(filter(is_name, reversed(value[max(0, index - 6) : index - 1])), "")
    return "" if before in ("this", "self") else before or "."


def references(value: Tokens) -> Iterator[Feed]:
    """The names that a setting refers to: `${NAME}`, `$(NAME)`, `${{ matrix.name }}`, `*anchor`,
    a macro.
    """
    text = " ".join(value)
    for found in re.finditer(r"(?:\$[\s{(]*|^\* )([\w.]+)|\b([A-Z_][A-Z\d_]{2,}\w*)", text):
        name = (found[1] or found[2]).rpartition(".")[2]
        if is_name(name):
            yield Feed(name, "key" if found[1] else "value")
