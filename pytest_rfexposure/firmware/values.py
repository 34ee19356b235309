"""What an expression in a firmware may come to. The arithmetic is that of the C reader."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product

from ..readers.c.expressions import number_from
from ..text.c_tokens import TOKEN, closers, is_name
from .parse.mentions import Condition, Tokens

#: Takes a flag's name, and whether only its being defined is asked. None if that is not known.
FlagState = Callable[[str, bool], bool | None]

_CAST = re.compile(
    r"\( (?:\w+ )*(?:\w+_t|int|char|short|long|float|byte) \) (?=[-+(\w])|"
    r"\bstatic_cast < (?:[\w:]+ )+> |\bas [iuf]\d+ "
)
_LOGIC = frozenset(["(", ")", "&&", "||", "!", ""])
_MOST_COMBINATIONS = 256
#: Stands in a test for what is not known. No firmware has such a name.
_UNKNOWN = "$unknown"


def plain_form(value: Tokens) -> list[str]:
    """The tokens with no cast and no outer brackets, and with `a::b` as one name."""
    text = _CAST.sub("", " ".join(TOKEN.findall(" ".join(value))) + " ")
    tokens = text.replace(" :: ", "::").split()
    while tokens[:1] == ["("] and closers(tokens)[0] == len(tokens) - 1:
        tokens = tokens[1:-1]
    return tokens


def alternatives(tokens: Sequence[str]) -> list[Sequence[str]]:
    """Both values of `test ? a : b`, whatever the test; otherwise the tokens alone."""
    ends, index, question, depth = closers(tokens), 0, 0, 0
    while index < len(tokens):
        if tokens[index] == "?":
            question, depth = question or index, depth + 1
        elif tokens[index] == ":" and question and not (depth := depth - 1):
            return [tokens[question + 1 : index], tokens[index + 1 :]]
        index = ends.get(index, index) + 1
    return [tokens]


def variables_in(tokens: Sequence[str]) -> list[str]:
    """Each name once, less those of functions."""
    pairs = zip(tokens, (*tokens[1:], ""), strict=False)
    return list(dict.fromkeys(name for name, after in pairs if is_name(name) and after != "("))


def possible_numbers(
    tokens: Sequence[str], numbers_of: Callable[[str], Sequence[float] | None]
) -> list[float] | None:
    """All that an expression gives for the values of its names. None if any is unknown."""
    names = variables_in(tokens)
    if not names:
        return None if (number := _constant(tuple(tokens))) is None else [number]
    choices = [numbers_of(name) or () for name in names]
    if not 0 < math.prod(map(len, choices)) <= _MOST_COMBINATIONS:
        return None
    found = [number_from(tokens, dict(zip(names, each, strict=True))) for each in product(*choices)]
    return None if None in found else [number for number in found if number is not None]


def flags_in(conditions: Iterable[Condition]) -> Iterator[str]:
    """The names that the preprocessor's conditions test."""
    tests = (test.tokens for condition in conditions for test in condition.tests)
    return (token for test in tests for token in test if is_name(token) and token != "defined")


def may_hold(conditions: Iterable[Condition], state_of: FlagState) -> bool:
    """Whether the conditions may hold. They do not only where one of them surely fails."""
    tests = (test for condition in conditions for test in condition.tests)
    return all(
        _truth(tuple(_with_states(test.tokens, state_of))) in (None, test.must_hold)
        for test in tests
    )


def must_hold(conditions: Iterable[Condition], state_of: FlagState) -> bool:
    """Whether each test of the preprocessor among the conditions surely holds."""
    tests = (test for condition in conditions for test in condition.tests)
    return all(
        _truth(tuple(_with_states(test.tokens, state_of))) == test.must_hold for test in tests
    )


@lru_cache(maxsize=10_000)
def _constant(tokens: tuple[str, ...]) -> float | None:
    """Each of a family's builds asks for the same ones."""
    return number_from(tokens, {})


def _truth(tokens: tuple[str, ...]) -> bool | None:
    return None if (number := _constant(tokens)) is None else bool(number)


def _with_states(tokens: Sequence[str], state_of: FlagState) -> Iterator[str]:
    """Put 1 or 0 for each flag that is asked to be on. Its value beyond that is unknown."""
    padded, index = ("", *tokens, "", "", ""), 1
    while token := padded[index]:
        state, length = None, 1
        if token in ("defined", "IS_ENABLED") and padded[index + 1 : index + 4 : 2] == ("(", ")"):
            state, length = state_of(padded[index + 2], token == "defined"), 4
        elif is_name(token) and {padded[index - 1], padded[index + 1]} <= _LOGIC:
            state = None if padded[index + 1] == "(" else state_of(token, False)
        elif is_name(token) and padded[index + 1 : index + 3] == ("==", "1"):
            state = False if state_of(token, False) is False else None
        yield token if not is_name(token) else _UNKNOWN if state is None else str(int(state))
        index += length
