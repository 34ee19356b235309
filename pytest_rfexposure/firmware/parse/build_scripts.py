"""The mentions of Make, CMake, shell scripts and Kconfig fragments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from .lines import Lines, mentions_on_line
from .mentions import Flag, Mention, spelled, tokens_of, under

_DEFINITIONS = re.compile(
    r"(?i)\s*\w*(?:compile_definitions|compile_options|add_definitions)\w*\s*\(\s*([^\s)]*)"
)
_IF = re.compile(r"(?i)\s*(?:(else\s*if\w*|elif|else)|if(?:n?eq|n?def)?|(endif|fi))\b(.*)")
_COMMAND = re.compile(r"\s*\w+\s*\(")
_STRING = re.compile(r'"[^"]*"')
_MOST_PIECES = 500


class Statement(NamedTuple):
    """One line, or several that are continued. Each piece has its line's number."""

    pieces: list[tuple[int, str]]

    @property
    def number(self) -> int:
        return self.pieces[0][0]

    @property
    def text(self) -> str:
        if len(self.pieces) == 1:
            return self.pieces[0][1]
        return " ".join(text.rstrip().removesuffix("\\").strip() for _, text in self.pieces)

    def line_of(self, word: str) -> int:
        return next((number for number, text in self.pieces if word in text), self.number)


def statements(lines: Lines, joins: bool) -> Iterator[Statement]:
    """Make statements of lines.

    With `joins`, a backslash or an open bracket goes on to the next.
    """
    pieces: list[tuple[int, str]] = []
    depth = 0
    for number, line in lines:
        if pieces and not depth and number > pieces[-1][0] + 1:  # a blank line ends it
            yield Statement(pieces)
            pieces = []
        if depth or (not pieces and _COMMAND.match(line)):
            code = _STRING.sub("", line)
            depth = max(0, depth + code.count("(") - code.count(")"))
        pieces.append((number, line))
        goes_on = depth or line.rstrip().endswith("\\")
        if not joins or not goes_on or len(pieces) > _MOST_PIECES:
            yield Statement(pieces)
            pieces, depth = [], 0
    if pieces:
        yield Statement(pieces)


def under_conditions(script: Iterator[Statement]) -> Iterator[tuple[Statement, tuple[str, ...]]]:
    """Each statement but for the `if`s themselves, with the tests that it stands under."""
    tests: list[str] = []
    for statement in script:
        line = statement.text
        if control := _IF.match(line):
            test = spelled(tokens_of(re.split(r";\s*then\b", line)[0]))
            if control[1] and tests:
                tests[-1] = f"else of {tests[-1]}" if control[1].lower() == "else" else test
            elif control[2]:
                tests = tests[:-1]
            elif not re.search(r"\bfi\b", line):
                tests = [*tests[-50:], test]
            if "then" not in line:
                continue
        yield statement, tuple(tests)


def mentions(lines: Lines, joins: bool) -> Iterator[Mention]:
    #: While a list of definitions is open: its target, or "" if it has none.
    target: str | None = None
    for statement, tests in under_conditions(statements(lines, joins)):
        line = statement.text
        found = mentions_on_line(line, statement.number)
        if command := _DEFINITIONS.match(line):
            target = command[1] if "target_" in command[0].lower() else ""
        if target is not None:  # a definition needs no -D here
            listed = line.partition("(")[2] if command else line
            bare = re.findall(r"(?<![\w=${-])[A-Z_][A-Z\d_]+(?![\w=])", listed)
            found += [Mention("define", name, [[]], statement.number) for name in bare]
        flags = (word for test in tests for word in re.findall(r"\b[A-Z_][A-Z\d_]+\b", test))
        tested = tuple(map(Flag, flags))
        for mention in found:
            in_target = under("target", f"target {target}") if target else ()
            mention.conditions = (*under("script", *tests), *in_target, *mention.conditions)
            mention.flags, mention.line = tested, statement.line_of(mention.name)
            yield mention
        target = None if line.rstrip().endswith(")") else target
