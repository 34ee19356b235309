"""The C preprocessor's lines in a file: its macros, and the conditions around each position."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from functools import cache
from typing import Literal, NamedTuple

from ...text.c_tokens import is_name
from ...text.conditionals import OPENERS, Branch, Outline, ends_a_branch
from .mentions import Condition, Flag, Test, spelled, tokens_of

#: Each stands in the code for a directive.
IF, ELSE, ENDIF = "\x01", "\x02", "\x03"
_DIRECTIVE = re.compile(r"(?m)^[ \t]*#[ \t]*([a-z_]+)(?![\w-])((?:[^\n\\]+|\\\n?)*)")
_DEFINED = re.compile(r"\bdefined\s*(?:\(\s*(\w+)\s*\)|(\w+))")
_LONG_BLOCK_LINES = 60
_MOST_BRANCHES = 50


class Question(NamedTuple):
    """The condition of an `#if` or an `#elif`, in one spelling."""

    #: "ifdef" and "ifndef" stand for every way to ask that of one name.
    kind: Literal["if", "ifdef", "ifndef"]
    text: str

    def __str__(self) -> str:
        text = self.text.replace("!", "not ", self.text.startswith("!"))
        return f"#{self.kind} {text}"

    def test(self, is_taken: bool) -> Test:
        tokens = tokens_of(self.text if self.kind == "if" else f"defined({self.text})")
        return Test(tuple(tokens), is_taken != (self.kind == "ifndef"))

    def only_asks_for(self, name: str) -> bool:
        """Whether the name's value plays no part."""
        return self.kind != "if" or name not in re.findall(r"\w+", _DEFINED.sub("", self.text))


_NEVER, _ALWAYS = Question("if", "0"), Question("if", "1")


class Directive(NamedTuple):
    """An `#if`, `#elif`, `#else` or `#endif`."""

    #: None for the last two.
    question: Question | None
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
        self._condition_of = cache(_condition)
        self._outline = Outline[Directive]()
        self._starts: list[int] = [0]
        self._branches: list[Branch[Directive] | None] = [None]
        self._guards: set[Branch[Directive]] = set()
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
            branch = self._outline.current
            if branch and branch not in self._guards and _is_include_guard(branch, rest.split()):
                self._guards.add(branch)
        elif kind in OPENERS or ends_a_branch(kind):
            question = None if kind in ("else", "endif") else _question(kind, rest)
            if self._outline.take(kind, Directive(question, found.start())):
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

    def _around(self, position: int) -> list[Branch[Directive]]:
        """The outermost first."""
        branch = self._branches[bisect_right(self._starts, position) - 1]
        found: list[Branch[Directive]] = []
        while branch and len(found) < _MOST_BRANCHES:
            if branch not in self._guards:
                found.append(branch)
            branch = branch.outer
        return found[::-1]

    def is_dead(self, position: int) -> bool:
        """Whether it stands under `#if 0`, or in the `#else` of `#if 1`."""
        return any(
            branch.opening.question in (_NEVER, Question("if", "false"))
            or _ALWAYS in _earlier_questions(branch)
            for branch in self._around(position)
        )

    def conditions(self, position: int) -> tuple[Condition, ...]:
        return tuple(filter(None, map(self._condition_of, self._around(position))))

    def flags(self, position: int) -> tuple[Flag, ...]:
        """The names that the conditions around a position test."""
        return tuple(
            Flag(name, self._is_long(branch), question.only_asks_for(name))
            for branch in self._around(position)
            for question in _questions(branch)
            for name in re.findall(r"\w+", str(question).partition(" ")[2])
            if is_name(name)
        )

    def _is_long(self, branch: Branch[Directive]) -> bool:
        start = branch.opening.position
        stop = branch.closing.position if branch.closing else len(self._text)
        return self._text.count("\n", start, min(stop, start + 9000)) > _LONG_BLOCK_LINES


def _is_include_guard(branch: Branch[Directive], definition: list[str]) -> bool:
    """Whether the definition is the `#define X` of an outermost `#ifndef X`."""
    question = branch.opening.question
    if branch.outer or not question or question.kind == "if" or definition[:1] != [question.text]:
        return False
    is_named_as_guard = re.search(r"(?i)_(H|HPP|INCLUDED)_*$", definition[0])
    return len(definition) == 1 or (definition[1:] == ["1"] and bool(is_named_as_guard))


def _earlier_questions(branch: Branch[Directive]) -> list[Question]:
    """Those of the branches before it in its chain, in order."""
    questions: list[Question] = []
    while branch.previous and len(questions) <= _MOST_BRANCHES:
        branch = branch.previous
        questions.append(branch.opening.question or Question("if", ""))
    return questions[::-1]


def _question(kind: str, text: str) -> Question:
    text = text.replace("\\\n", " ").strip()
    if kind.endswith("def"):
        return Question("ifndef" if kind.endswith("ndef") else "ifdef", text)
    text = spelled(tokens_of(_DEFINED.sub(lambda match: f"defined({match[1] or match[2]})", text)))
    if alone := re.fullmatch(r"(!?)defined\((\w+)\)", text):
        return Question("ifndef" if alone[1] else "ifdef", alone[2])
    return Question("if", text)


def _questions(branch: Branch[Directive]) -> list[Question]:
    """A long chain grows by a board at a time, which changes no other board's branch."""
    its_own, earlier = branch.opening.question, _earlier_questions(branch)
    if its_own and len(earlier) > 1:
        earlier = []
    return [*earlier, its_own] if its_own and its_own.text else earlier


def _condition(branch: Branch[Directive]) -> Condition | None:
    failed = [question for question in _questions(branch) if question not in (_NEVER, _ALWAYS)]
    is_its_own = failed and branch.opening.question not in (None, _ALWAYS)
    met = [failed.pop()] if is_its_own else []
    text = ", ".join([*(f"else of {question}" for question in failed), *map(str, met)])
    tests = (*(question.test(False) for question in failed), *(one.test(True) for one in met))
    return Condition("directive", text, tests) if text else None


def if_not_defined(name: str) -> Condition:
    """The condition of what stands under `#ifndef`."""
    question = Question("ifndef", name)
    return Condition("directive", str(question), (question.test(True),))
