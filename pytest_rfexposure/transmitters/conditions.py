"""Whether the `#if`s around a line hold in a build: yes, no, or not known."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache

from ..text.c_tokens import closers, is_name
from ..watch.parse.mentions import tokens_of

#: Takes a flag's name, and whether only its being defined is asked. None if that is not known.
Lookup = Callable[[str, bool], bool | None]
_TEST = re.compile(r"(else of )?#(ifdef|ifndef|if) (.*?)(?=, (?:else of )?#if|$)")


@lru_cache(maxsize=10_000)
def _tests(condition: str) -> list[tuple[list[str], bool]]:
    """Each test of a mention's condition, and what it must give."""
    return [
        (
            tokens_of(text if kind == "if" else f"defined({text})"),
            _must_be_true(kind, bool(is_else)),
        )
        for is_else, kind, text in _TEST.findall(condition)
    ]


def _must_be_true(kind: str, is_else: bool) -> bool:
    """What a test must give for its branch to be taken. `#ifndef` and `#else` each turn it over."""
    return is_else if kind == "ifndef" else not is_else


def flags_in(conditions: Iterable[str]) -> Iterator[str]:
    tokens = (token for condition in conditions for test, _ in _tests(condition) for token in test)
    return (token for token in tokens if is_name(token) and token not in ("defined", "not"))


def may_hold(conditions: Iterable[str], lookup: Lookup) -> bool:
    """Whether the conditions may hold. They do not only where one of them surely fails."""
    tests = (test for condition in conditions for test in _tests(condition))
    return all(_value(tokens, lookup) in (None, wanted) for tokens, wanted in tests)


def _value(tokens: Sequence[str], lookup: Lookup) -> bool | None:
    ends = closers(tokens)
    for operator, deciding in (("||", True), ("&&", False)):
        if len(parts := _split(tokens, operator, ends)) > 1:
            values = [_value(part, lookup) for part in parts]
            if deciding in values:
                return deciding
            return None if None in values else not deciding
    match tokens:
        case ["!" | "not", *rest]:
            value = _value(rest, lookup)
            return None if value is None else not value
        case ["(", *inner, ")"] if ends[0] == len(tokens) - 1:
            return _value(inner, lookup)
        case ["defined", "(", name, ")"]:
            return lookup(name, True)
        case [name] | ["IS_ENABLED", "(", name, ")"] if is_name(name):
            return lookup(name, False)
        case [name, "==", "1"] if is_name(name) and lookup(name, False) is False:
            return False
    return None


def _split(tokens: Sequence[str], operator: str, ends: dict[int, int]) -> list[Sequence[str]]:
    """At each operator that is in no brackets."""
    parts, start, index = [], 0, 0
    while index < len(tokens):
        if tokens[index] == operator:
            parts.append(tokens[start:index])
            start = index + 1
        index = ends.get(index, index) + 1
    return [*parts, tokens[start:]]
