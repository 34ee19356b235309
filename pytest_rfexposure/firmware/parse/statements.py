"""Split code into statements, each within its blocks: by braces, or for Python by indentation."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from .directives import ELSE, ENDIF, IF

_FLAT = r"[^(){}\x01-\x03]*"
_EVENT = re.compile(rf"[;{{}}()\x01-\x03](?:(?<=\(){_FLAT}(?:\({_FLAT}\){_FLAT})*\))?")
_CONTROL = re.compile(
    r"[\s\x01-\x03]*(?:\#\[[^\]]*\]\s*)*(?:pub\S*\s+|async\s+|const\s+(?=fn)|unsafe\s+)*"
    r"(?:if|else|for|while|loop|do|try|match|switch|fn|impl|mod|trait|namespace|class|case|default)\b"
)
_LABEL = re.compile(r"[\s\x01-\x03]*(?:case|default)\b")
_PYTHON_EVENT = re.compile(r"[()\[\]{};]|(?<!\\)\n")
_DEEPEST = 100


@dataclass(eq=False, slots=True)
class Statement:
    start: int
    stop: int
    #: The head of the block that it is in.
    outer: Statement | None
    #: The statement, or head, before it in that block; and the last with a `case` label.
    previous: Statement | None
    label: Statement | None
    is_head: bool = False
    #: It ends its block with no semicolon, which in Rust gives the block's value.
    is_tail: bool = False


def heads_of(statement: Statement) -> Iterator[Statement]:
    """The heads of the blocks around it, the innermost first."""
    while statement.outer:
        yield (statement := statement.outer)


@dataclass(slots=True)
class _Block:
    head: Statement | None
    #: How many round brackets were open outside it.
    depth: int = 0
    last: Statement | None = None
    label: Statement | None = None

    def add(self, code: str, start: int, stop: int) -> Statement:
        self.last = Statement(start, stop, self.head, self.last, self.label)
        if _LABEL.match(code, start):
            self.last.label = self.label = self.last
        return self.last


def by_braces(code: str, nodes: bool) -> Iterator[Statement]:
    """Split code at semicolons and braces.

    With `nodes`, every brace opens a block, as in devicetree.
    """
    lists = {} if nodes else _lists(code)
    blocks, at_if = [_Block(None)], list[list[_Block]]()
    start = depth = position = 0
    while event := _EVENT.search(code, position):
        at, position = event.span()
        mark = event[0]
        if mark == ";" and not depth:
            yield blocks[-1].add(code, start, at)
            start = position
        elif mark == "{" and at in lists and (depth or not _opens_block(code, start, at)):
            position = lists[at]
        elif mark == "{":
            head = blocks[-1].add(code, start, at)
            head.is_head = True
            yield head
            blocks.append(_Block(head if len(blocks) < _DEEPEST else None, depth))
            start, depth = position, 0
        elif mark == "}":
            if code[start:at].strip():
                tail = blocks[-1].add(code, start, at)
                tail.is_tail = True
                yield tail
            start, depth = position, blocks.pop().depth if len(blocks) > 1 else 0
        elif mark in ("(", ")"):
            depth = max(0, depth + (1 if mark == "(" else -1))
        elif mark == IF:
            at_if.append(blocks[:_DEEPEST])
        elif mark == ELSE and at_if:  # each branch may open the same block
            blocks = at_if[-1].copy()
        elif mark == ENDIF and at_if:
            at_if.pop()
    yield blocks[-1].add(code, start, len(code))


def _lists(code: str) -> dict[int, int]:
    """Where each pair of braces with no semicolon in it starts and ends."""
    found, open_ones = {}, list[int]()
    for mark in re.finditer(r"[{}]|;(?:[^{};]*;)*", code):
        if mark[0] == "{":
            open_ones.append(mark.start())
        elif mark[0] != "}":
            open_ones.clear()
        elif open_ones:
            found[open_ones.pop()] = mark.end()
    return found


def _opens_block(code: str, start: int, brace: int) -> bool:
    before = code[max(start, brace - 300) : brace].strip(f" \t\n{IF}{ELSE}{ENDIF}")
    if before.endswith(("=", ",", "return")):
        return False
    is_body = (
        before.endswith((")", "const", "override", "noexcept"))
        and "=" not in before.partition("(")[0]
    )
    return not before or is_body or bool(_CONTROL.match(code, start))


def by_indentation(code: str) -> Iterator[Statement]:
    blocks = [(-1, _Block(None))]
    start = depth = indent = 0
    for event in _PYTHON_EVENT.finditer(code + "\n"):
        if event[0] not in ";\n":
            depth = max(0, depth + (1 if event[0] in "([{" else -1))
        elif not depth:
            text = code[start : event.start()]
            if text.strip():
                if code[start - 1 : start] != ";":
                    indent = len(text) - len(text.lstrip())
                while indent <= blocks[-1][0]:
                    blocks.pop()
                statement = blocks[-1][1].add(code, start, event.start())
                if text.rstrip().endswith(":") and len(blocks) < _DEEPEST:
                    statement.is_head = True
                    blocks.append((indent, _Block(statement)))
                yield statement
            start = event.end()
