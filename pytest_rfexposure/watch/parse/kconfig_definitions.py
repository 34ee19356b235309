"""The sites of a Kconfig file: each symbol's defaults and range, and what selects a symbol."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ...readers.kconfig.symbols import Property, properties
from .sites import Flag, Site, spelled, tokens_of

_SYMBOL = re.compile(r"[A-Z_][A-Z\d_]*")


def sites(lines: Iterable[tuple[int, str]]) -> Iterator[Site]:
    return filter(None, map(_site, properties(lines)))


def _site(found: Property) -> Site | None:
    value = [f"CONFIG_{one}" if _SYMBOL.fullmatch(one) else one for one in tokens_of(found.value)]
    name, operator = f"CONFIG_{found.symbol}", "defaults to"
    tests = list(found.conditions)
    if found.keyword in ("select", "imply") or (found.is_choice and found.keyword == "default"):
        name, operator, value = (
            value[0] if value else name,
            "is chosen by",
            [found.symbol or "its choice"],
        )
        tests += [found.symbol] * (not found.is_choice)
    elif found.keyword == "range":
        operator = "has the range"
    elif not found.keyword.startswith("def"):
        return None
    conditions = tuple(f"if {spelled(tokens_of(test))}" for test in tests)
    own = " ".join(tests[len(found.conditions) - bool(found.own_condition) :])
    flags = tuple(Flag(f"CONFIG_{symbol}") for symbol in _SYMBOL.findall(own))
    return Site("define", name, [value], found.line, conditions, flags, operator=operator)
