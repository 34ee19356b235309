"""The names in a value that may feed it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..decide.names import Names, Rank, words
from ..parse.expressions import KEYWORDS
from ..parse.sites import Tokens, closers, is_name, is_string

_MEMBER = (".", "->")
_BUILT_IN = re.compile(
    r"(?i)u?int\d*(_t)?|[uif](8|16|32|64)|u?size(_t)?|float|double|char|bool|long|short|(un)?signed|const|"
    r"true|false|null(ptr)?|none|some|ok|self|this|std|\w+_cast|min|max|abs|round|floor|ceil|constrain|"
    r"clamp|map|high|low|env|matrix|inputs|\w+_t"
)


class Feed(NamedTuple):
    name: str
    #: "whole" is the table or object of which a field is taken; "flag" stands in an `#if`;
    #: a "buffer" is followed only where the function fills it itself.
    how: Literal["value", "table", "buffer", "whole", "result", "key", "flag"]
    #: The name before it, if it is a field.
    parent: str = ""


def feeds(value: Tokens, names: Names, is_code: bool) -> Iterator[Feed]:
    if not is_code:
        yield from _references(value)
        return
    ends = closers(value)
    #: Up to here only constants count: the rest is a test, or comes from outside the firmware.
    constants_until = value.index("?") if "?" in value else -1
    if (
        "?" not in value
        and "if" not in value
        and not {"==", "!=", "<=", ">=", "&&", "||"}.isdisjoint(value)
    ):
        constants_until = len(value)
    for place, token in enumerate(value):
        before, after = value[place - 1] if place else "", value[place + 1 : place + 2]
        if is_string(token) and before in ("[", "(") and names.rank(token[1:-1]) > Rank.NONE:
            yield Feed(token[1:-1], "key")
        if (
            not is_name(token)
            or token in KEYWORDS
            or _BUILT_IN.fullmatch(token)
            or (after in (["::"], ["="], [":"]) and "?" not in value)
        ):
            continue
        if token == "sizeof" or names.has(token, "secret"):
            continue
        if after in (["("], ["["]) and _is_input(token, after[0], names):
            constants_until = max(constants_until, ends[place + 1])
            continue
        if place < constants_until and not token.isupper() and names.rank(token) < Rank.LIKELY:
            continue
        if (
            names.has(token, "never")
            and names.rank(token) == Rank.NONE
            and (not token.isupper() or names.has(token, "wiring"))
        ):
            continue
        following = ends.get(place + 1, place) + 1 if after == ["["] else place + 1
        parent = _parent(value, place) if before in _MEMBER else ""
        if after == ["("]:
            yield Feed(token, "result", parent)
        elif value[following : following + 1] in (["."], ["->"]) and value[
            following + 2 : following + 3
        ] != ["("]:
            if not parent and not names.has(token, "input", "telling"):
                yield Feed(token, "whole")
        elif names.has(token, "input") and not token.isupper() and not names.rank(token):
            yield Feed(token, "buffer", parent)
        else:
            yield Feed(token, "table" if after == ["["] else "value", parent)


def _is_input(name: str, bracket: str, names: Names) -> bool:
    if names.rank(name) > Rank.NONE or name.isupper():
        return False
    if bracket == "[":
        return names.has(name, "input")
    return bool(re.match(r"(?i)_?ato[ifl]|strto|parse|s?scanf|millis", name)) or (
        "read" in words(name) and "pgm" not in name
    )


def _parent(value: Tokens, place: int) -> str:
    before = next(
        (one for one in reversed(value[max(0, place - 6) : place - 1]) if is_name(one)), ""
    )
    return "" if before in ("this", "self") else before or "."


def _references(value: Tokens) -> Iterator[Feed]:
    """`${NAME}`, `$(NAME)`, `${{ matrix.name }}`, `*anchor`, and a macro's name in a flag."""
    text = " ".join(value)
    for found in re.finditer(r"(?:\$[\s{(]*|^\* )([\w.]+)|\b([A-Z_][A-Z\d_]{2,}\w*)", text):
        name = (found[1] or found[2]).rpartition(".")[2]
        if is_name(name):
            yield Feed(name, "key" if found[1] else "value")
