"""The C preprocessor's lines in a file: its macros, and the conditions around each position."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from typing import NamedTuple

from ...text.c_tokens import is_name
from ...text.conditionals import OPENERS, Branch, Outline, ends_a_branch
from .mentions import Flag, spelled, tokens_of

#: Each stands in the code for a directive.
IF, ELSE, ENDIF = "\x01", "\x02", "\x03"
_DIRECTIVE = re.compile(r"(?m)^[ \t]*#[ \t]*([a-z_]+)(?![\w-])((?:[^\n\\]+|\\\n?)*)")
_DEFINED = re.compile(r"\bdefined\s*(?:\(\s*(\w+)\s*\)|(\w+))")
_LONG_BLOCK_LINES = 60
_MOST_BRANCHES = 50


class Test(NamedTuple):
    """An `#if`, `#elif`, `#else` or `#endif`."""

    #: Its condition. None for the last two.
    text: str | None
    position: int


class Definition(NamedTuple):
    #: Of the directive, and of what follows `define` or `undef`.
    kind: str
    start: int
    stop: int


class Directives:
    """The macros and the conditionals of one file, by position."""

    def __init__(self, skeleton: str) -> None:
        self._text = skeleton
        self._outline = Outline[Test]()
        self._starts: list[int] = [0]
        self._branches: list[Branch[Test] | None] = [None]
        self._guards: set[Branch[Test]] = set()
        # An SDK's header has tens of thousands of macros, so each is only two numbers.
        self._macro_starts, self._macro_stops = array("L"), array("L")
        self._undefining: set[int] = set()
        #: The skeleton, with each directive blanked or replaced by its mark.
        self.code = _DIRECTIVE.sub(self._note, skeleton)

    def _note(self, found: re.Match[str]) -> str:
        kind, rest, mark = found[1], found[2], " "
        if kind in ("define", "undef"):
            self._macro_starts.append(found.start(2))
            self._macro_stops.append(found.end(2))
            if kind == "undef":
                self._undefining.add(found.start(2))
            if (branch := self._outline.current) and _is_include_guard(branch, rest.split()):
                self._guards.add(branch)
        elif kind in OPENERS or ends_a_branch(kind):
            text = None if kind in ("else", "endif") else _test(kind, rest)
            if self._outline.take(kind, Test(text, found.start())):
                mark = IF if kind in OPENERS else ENDIF if kind == "endif" else ELSE
                self._starts.append(found.start())
                self._branches.append(self._outline.current)
        return mark.ljust(len(found[0]))

    def definition_at(self, position: int) -> Definition | None:
        index = bisect_right(self._macro_starts, position) - 1
        if index < 0 or position >= self._macro_stops[index]:
            return None
        start, stop = self._macro_starts[index], self._macro_stops[index]
        return Definition("undef" if start in self._undefining else "define", start, stop)

    def _around(self, position: int) -> list[Branch[Test]]:
        """The outermost first."""
        branch = self._branches[bisect_right(self._starts, position) - 1]
        found: list[Branch[Test]] = []
        while branch and len(found) < _MOST_BRANCHES:
            if branch not in self._guards:
                found.append(branch)
            branch = branch.outer
        return found[::-1]

    def is_dead(self, position: int) -> bool:
        """Whether it stands under `#if 0`, or in the `#else` of `#if 1`."""
        return any(
            branch.opening.text in ("0", "false") or "1" in _earlier_tests(branch)
            for branch in self._around(position)
        )

    def conditions(self, position: int) -> tuple[str, ...]:
        return tuple(filter(None, map(_condition, self._around(position))))

    def flags(self, position: int) -> tuple[Flag, ...]:
        """The names that the conditions around a position test."""
        return tuple(
            Flag(name, self._is_long(branch), _is_only_asked_for(name, test))
            for branch in self._around(position)
            for test in _tests(branch)
            for name in re.findall(r"\w+", test)
            if is_name(name)
        )

    def _is_long(self, branch: Branch[Test]) -> bool:
        start = branch.opening.position
        stop = branch.closing.position if branch.closing else len(self._text)
        return self._text.count("\n", start, min(stop, start + 9000)) > _LONG_BLOCK_LINES


def _is_only_asked_for(name: str, test: str) -> bool:
    return test[:1] in "?!" or name not in re.findall(r"\w+", _DEFINED.sub("", test))


def _is_include_guard(branch: Branch[Test], definition: list[str]) -> bool:
    """Whether the definition is the `#define X` of an outermost `#ifndef X`."""
    if branch.outer or not definition or definition[0] != (branch.opening.text or "")[1:]:
        return False
    is_named_as_guard = re.search(r"(?i)_(H|HPP|INCLUDED)_*$", definition[0])
    return len(definition) == 1 or (definition[1:] == ["1"] and bool(is_named_as_guard))


def _earlier_tests(branch: Branch[Test]) -> list[str]:
    """The tests of the branches before it in its chain, in order."""
    tests: list[str] = []
    while branch.previous and len(tests) <= _MOST_BRANCHES:
        branch = branch.previous
        tests.append(branch.opening.text or "")
    return tests[::-1]


def _test(kind: str, text: str) -> str:
    """One spelling of a condition. `#ifdef X` is `?X`, and so is every other way to ask that."""
    text = text.replace("\\\n", " ").strip()
    if kind.endswith("def"):
        return f"!{text}" if kind.endswith("ndef") else f"?{text}"
    text = spelled(tokens_of(_DEFINED.sub(lambda match: f"defined({match[1] or match[2]})", text)))
    alone = re.fullmatch(r"(!?)defined\((\w+)\)", text)
    return (
        f"{alone[1] or '?'}{alone[2]}" if alone else text.replace("!", "not ", text.startswith("!"))
    )


def _tests(branch: Branch[Test]) -> list[str]:
    """A long chain grows by a board at a time, which changes no other board's branch."""
    its_test, earlier = branch.opening.text, _earlier_tests(branch)
    if its_test is not None and len(earlier) > 1:
        earlier = []
    return [*earlier, its_test] if its_test else earlier


def _condition(branch: Branch[Test]) -> str:
    """The branch as a place's conditions name it."""

    def written(test: str) -> str:
        word = {"?": "#ifdef ", "!": "#ifndef "}.get(test[:1])
        return word + test[1:] if word else f"#if {test}"

    tests = [test for test in _tests(branch) if test not in ("0", "1")]
    last = [written(tests.pop())] if tests and branch.opening.text not in (None, "1") else []
    return ", ".join([*(f"else of {written(test)}" for test in tests), *last])
