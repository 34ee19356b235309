"""The C preprocessor's lines in a file: its macros, and the conditions around each position."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from .sites import is_name, spelled, tokens_of

#: Each stands in the code for a directive.
IF, ELSE, ENDIF = "\x01", "\x02", "\x03"
_DIRECTIVE = re.compile(r"(?m)^[ \t]*#[ \t]*([a-z_]+)(?![\w-])((?:[^\n\\]+|\\\n?)*)")
_DEFINED = re.compile(r"\bdefined\s*(?:\(\s*(\w+)\s*\)|(\w+))")
#: The flags of a longer block choose whether a whole driver is built, not what it sends.
_MOST_LINES = 60


@dataclass
class Branch:
    #: The tests of the branches before it, and its own, which `#else` lacks.
    earlier: list[str]
    test: str | None
    start: int
    outer: Branch | None
    stop: int | None = None
    is_guard: bool = False
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        self.depth = self.outer.depth + 1 if self.outer else 0


class Definition(NamedTuple):
    #: Of the directive, and of what follows `define` or `undef`.
    kind: str
    start: int
    stop: int


class Directives:
    def __init__(self, skeleton: str) -> None:
        self._text = skeleton
        self._starts: list[int] = [0]
        self._branches: list[Branch | None] = [None]
        self.definitions: list[Definition] = []
        #: The skeleton, with each directive blanked or replaced by its mark.
        self.code = _DIRECTIVE.sub(self._note, skeleton)

    def _note(self, found: re.Match[str]) -> str:
        kind, now, mark = found[1], self._branches[-1], " "
        if kind in ("define", "undef"):
            self.definitions.append(Definition(kind, *found.span(2)))
            if now and found[2].split() in (
                [now.test and now.test[1:]],
                [now.test and now.test[1:], "1"],
            ):
                now.is_guard = not now.outer and bool(
                    re.search(r"(?i)_(H|HPP|INCLUDED)_*$", found[2].split()[0])
                    or len(found[2].split()) == 1
                )
        elif kind in ("if", "ifdef", "ifndef"):
            now, mark = Branch([], _test(kind, found[2]), found.start(), now), IF
        elif now and kind.startswith("el"):
            now.stop, test = found.start(), None if kind == "else" else _test(kind, found[2])
            now, mark = (
                Branch([*now.earlier[-50:], now.test or ""], test, found.start(), now.outer),
                ELSE,
            )
        elif now and kind == "endif":
            now.stop = found.start()
            now, mark = now.outer, ENDIF
        if mark != " ":
            self._starts.append(found.start())
            self._branches.append(now)
        return mark.ljust(len(found[0]))

    def _around(self, position: int) -> list[Branch]:
        branch, found = self._branches[bisect_right(self._starts, position) - 1], list[Branch]()
        while branch and len(found) < 50:
            found += [] if branch.is_guard else [branch]
            branch = branch.outer
        return found[::-1]

    def is_dead(self, position: int) -> bool:
        return any(
            one.test in ("0", "false") or "1" in one.earlier for one in self._around(position)
        )

    def conditions(self, position: int) -> tuple[str, ...]:
        return tuple(filter(None, map(_said, self._around(position))))

    def flags(self, position: int) -> tuple[str, ...]:
        around = self._around(position)
        near = (
            one
            for one in around
            if self._text.count("\n", one.start, min(one.stop or len(self._text), one.start + 9000))
            <= _MOST_LINES
        )
        tests = " ".join(test for one in near for test in _tests(one))
        return tuple(dict.fromkeys(filter(is_name, re.findall(r"\w+", tests))))


def _test(kind: str, text: str) -> str:
    """`#ifdef X` is written `?X` while it is kept, so that each way to ask that is the same."""
    text = text.replace("\\\n", " ").strip()
    if kind.endswith("def"):
        return f"{'!' * kind.endswith('ndef')}{text}" if kind.endswith("ndef") else f"?{text}"
    text = spelled(tokens_of(_DEFINED.sub(lambda one: f"defined({one[1] or one[2]})", text)))
    alone = re.fullmatch(r"(!?)defined\((\w+)\)", text)
    return (
        f"{alone[1] or '?'}{alone[2]}" if alone else text.replace("!", "not ", text.startswith("!"))
    )


def _tests(branch: Branch) -> list[str]:
    """A long chain grows by a board at a time, which changes no other board's branch."""
    earlier = branch.earlier if branch.test is None or len(branch.earlier) == 1 else []
    return [*earlier, *filter(None, [branch.test])]


def _said(branch: Branch) -> str:
    def text(test: str) -> str:
        word = {"?": "#ifdef ", "!": "#ifndef "}.get(test[:1])
        return word + test[1:] if word else f"#if {test}"

    tests = [test for test in _tests(branch) if test not in ("0", "1")]
    own = [text(tests.pop())] if tests and branch.test not in (None, "1") else []
    return ", ".join([*(f"else of {text(test)}" for test in tests), *own])
