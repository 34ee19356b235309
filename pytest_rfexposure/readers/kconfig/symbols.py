"""The properties that `Kconfig` files give their symbols."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_ENTRY = re.compile(r"(config|menuconfig|configdefault|choice)\b\s*(\w*)")
_PROPERTY = re.compile(r'(\w+)\s*((?:"[^"]*"|[^"])*?)(?:(?:^|\s)if\s+(.*))?')
_OTHER = re.compile(r"(?:menu|endmenu|endchoice|comment|mainmenu|o?r?source)\b")


class Property(NamedTuple):
    symbol: str
    is_choice: bool
    #: Such as `default`, `int`, `prompt`, `range` or `select`.
    keyword: str
    value: str
    line: int
    #: Each `if` around the entry, what the entry depends on, and last the property's own `if`.
    conditions: tuple[str, ...]
    own_condition: str


def properties(lines: Iterable[tuple[int, str]]) -> Iterator[Property]:
    """Each property of each entry, from lines that are not blank and have no comments."""
    tests: list[str] = []
    entry: re.Match[str] | None = None
    statements: list[tuple[int, re.Match[str]]] = []
    for number, text in (*_without_help(lines), (0, "endmenu")):
        word = re.split(r"\W", text, maxsplit=1)[0]
        if not (word in ("if", "endif") or _ENTRY.match(text) or _OTHER.match(text)):
            statements += [(number, found)] if (found := _PROPERTY.fullmatch(text[:2000])) else []
            continue
        depends = [
            match[2].removeprefix("on").strip() for _, match in statements if match[1] == "depends"
        ]
        for line, match in statements if entry else ():
            assert entry
            conditions = (*tests, *depends, *filter(None, [match[3]]))
            yield Property(
                entry[2], entry[1] == "choice", match[1], match[2], line, conditions, match[3] or ""
            )
        entry, statements = _ENTRY.match(text), []
        if word == "if":
            tests = [*tests[-50:], text[2:].strip()]
        elif word == "endif":
            tests = tests[:-1]


def _without_help(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Each statement on one line."""
    help_indent: int | None = None
    pending: tuple[int, str] | None = None
    for number, line in lines:
        indent, text = len(line.expandtabs()) - len(line.expandtabs().lstrip()), line.strip()
        if help_indent == 0 and indent:
            help_indent = indent
        if help_indent and indent >= help_indent:
            continue
        help_indent = 0 if text in ("help", "---help---") else None
        if pending:
            number, text = pending[0], f"{pending[1]} {text}"
        pending = (number, text[:-1].rstrip()) if text.endswith("\\") else None
        if help_indent is None and not pending:
            yield number, text
