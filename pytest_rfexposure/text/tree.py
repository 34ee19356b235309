"""A TOML, JSON or YAML document in which every value knows its line."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any


class Node:
    """A value and its line. The value is a dict of nodes, a list of nodes, or a scalar."""

    __slots__ = ("file", "line", "value")

    def __init__(self, value: Any, line: int = 0, file: str = "") -> None:
        self.value = value
        self.line = line
        #: Set where a tree is merged from several files.
        self.file = file

    def walk(self) -> Iterator[Node]:
        """This node, and every node within it."""
        yield self
        inner = self.value.values() if isinstance(self.value, dict) else self.value
        for node in inner if isinstance(self.value, (dict, list)) else ():
            yield from node.walk()


class LineCounter:
    """Gives the line of each position of a text, when asked in rising order."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._position = 0
        self._line = 1

    def at(self, position: int) -> int:
        self._line += self._text.count("\n", self._position, position)
        self._position = position
        return self._line
