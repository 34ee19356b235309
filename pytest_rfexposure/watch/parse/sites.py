"""What every kind of file is reduced to: names that are given values, and calls."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Tokens = Sequence[str]
Kind = Literal["define", "assign", "key", "call", "return", "signature", "type", "line"]
OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")
STRING = r""""[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*'"""
_VALUE_TOKEN = re.compile(rf"{STRING}|[\w.]+|&&|\|\||[=!<>]=|\S")


class Parameter(NamedTuple):
    name: str
    #: It is a number, and not a buffer, a text or an object.
    is_scalar: bool


@dataclass(eq=False)
class Function:
    name: str
    parameters: list[Parameter]


@dataclass(eq=False)
class Site:
    #: "define" is a macro, a flag or a constant; "key" is an entry of a file of settings.
    kind: Kind
    name: str
    #: Of a call, each argument; otherwise one value.
    parts: Sequence[Tokens]
    line: int
    #: What it stands under: `#if`, `if`, a section, a node, a path of keys.
    conditions: tuple[str, ...] = ()
    #: The names in those conditions that the build may set.
    flags: tuple[str, ...] = ()
    #: The names before it: `a` and `b` of `a.b.name`, a receiver, parent keys.
    path: tuple[str, ...] = ()
    operator: str = "="
    function: Function | None = None
    #: The words before the name, if it is declared here.
    type_words: tuple[str, ...] = ()
    #: The `if` that it stands directly under.
    guard: Tokens = ()
    #: Of a table: the line of each row.
    row_lines: Sequence[int] = field(default=())
    #: What its parameters are called, if it is a macro or a signature; a type's fields.
    parameters: Sequence[Parameter] = ()

    is_enumerator: bool = False

    @property
    def value(self) -> Tokens:
        return self.parts[0] if self.parts else ()


def is_name(token: str) -> bool:
    return token[:1].isalpha() or token[:1] == "_"


def is_string(token: str) -> bool:
    return len(token) > 1 and token[0] in "\"'"


def tokens_of(value: str) -> list[str]:
    """Of a value in a file that is no code."""
    return _VALUE_TOKEN.findall(value)


def closers(tokens: Tokens) -> dict[int, int]:
    """For each opening bracket, the place of its closing one; past the end if it has none."""
    found, open_ones = {}, []
    for place, token in enumerate(tokens):
        if token in OPENING:
            open_ones.append(place)
        elif token in CLOSING and open_ones:
            found[open_ones.pop()] = place
    return found | dict.fromkeys(open_ones, len(tokens))


def spans(tokens: Tokens, start: int, stop: int, ends: dict[int, int]) -> Iterator[tuple[int, int]]:
    """The items between commas."""
    place = start
    while place < stop:
        if tokens[place] == ",":
            yield start, place
            start = place + 1
        place = ends.get(place, place) + 1
    if start < stop:
        yield start, stop


def items(tokens: Tokens) -> list[Tokens]:
    """What stands between the commas of a list in brackets."""
    return [tokens[a:b] for a, b in spans(tokens, 1, len(tokens) - 1, closers(tokens))]


def spelled(tokens: Tokens) -> str:
    """One spelling for all ways of spacing the tokens, and of quoting and bracketing them."""
    ends, outer = closers(tokens), 0
    while tokens[outer : outer + 1] == ["("] and ends[outer] == len(tokens) - 1 - outer:
        outer += 1
    tokens = tokens[outer : len(tokens) - outer]
    text: list[str] = []
    glued = True
    for place, token in enumerate(tokens):
        before = tokens[place - 1] if place else "("
        if token == "," and tokens[place + 1 : place + 2] in (["}"], ["]"], [")"]):
            continue
        is_tight = token in (",", ")", "]", "}", ".", "->", "::", "++", "--") or (
            token in ("(", "[") and (is_name(before) or before in CLOSING)
        )
        text.append("" if glued or is_tight else " ")
        text.append(f'"{token[1:-1]}"' if is_string(token) else token)
        is_sign = token in "-+&*" and not (before[-1].isalnum() or before[-1] in "_)]\"'")
        glued = is_sign or token in ("(", "[", "{", ".", "->", "::", "!", "~", "$")
    return "".join(text)
