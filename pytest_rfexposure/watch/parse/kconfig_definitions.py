"""The mentions of a Kconfig file: each symbol's defaults and range, and what selects a symbol."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ...readers.kconfig.symbols import Property, properties
from .mentions import Flag, Mention, spelled, tokens_of

_SYMBOL = re.compile(r"[A-Z_][A-Z\d_]*")


def mentions(lines: Iterable[tuple[int, str]]) -> Iterator[Mention]:
    return filter(None, map(_mention, properties(lines)))


def _mention(found: Property) -> Mention | None:
    value = [
        f"CONFIG_{token}" if _SYMBOL.fullmatch(token) else token for token in tokens_of(found.value)
    ]
    name, operator = f"CONFIG_{found.symbol}", "defaults to"
    tests = list(found.conditions)
    if found.keyword in ("select", "imply") or (found.is_choice and found.keyword == "default"):
        name, operator, value = (
            value[0] if value else name,
            "is chosen by",
            [found.symbol or "its choice"],
        )
        tests += [] if found.is_choice else [found.symbol]
    elif found.keyword == "range":
        operator = "has the range"
    elif not found.keyword.startswith("def"):
        return None
    conditions = tuple(f"if {spelled(tokens_of(test))}" for test in tests)
    inherited = len(found.conditions) - (1 if found.own_condition else 0)
    own_tests = " ".join(tests[inherited:])
    flags = tuple(Flag(f"CONFIG_{symbol}") for symbol in _SYMBOL.findall(own_tests))
    return Mention("define", name, [value], found.line, conditions, flags, operator=operator)
