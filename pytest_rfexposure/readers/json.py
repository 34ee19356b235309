"""JSON as firmware projects write it: with comments, trailing commas and bare keys."""

from __future__ import annotations

import json
import re

from .. import limits
from ..errors import InputError, TooDeep
from ..text.display import excerpt
from ..text.tree import LineCounter, Node
from .interface import FirmwareFile
from .trees import Tree, TreeReader, add_entry

_TOKEN = re.compile(
    r"""(?P<comment>//[^\n]*|/\*.*?\*/)
      | (?P<string>"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*')
      | (?P<word>[\w$.+-]+)
      | \S""",
    re.VERBOSE | re.DOTALL,
)


class JsonReader(TreeReader):
    def parse(self, file: FirmwareFile) -> Tree:
        return Tree(file, _Parser(file).document())


class _Parser:
    """Scalars are kept as their text. The standard library's parser gives no lines."""

    def __init__(self, file: FirmwareFile) -> None:
        self._file = file
        self._tokens = (
            match for match in _TOKEN.finditer(file.text) if match.lastgroup != "comment"
        )
        self._lines = LineCounter(file.text)
        self._line = 1
        self._advance()

    def _advance(self) -> None:
        token = next(self._tokens, None)
        self._text, self._kind = (token[0], token.lastgroup) if token else ("", None)
        self._line = self._lines.at(token.start()) if token else self._line

    def _unexpected(self, wanted: str) -> InputError:
        found = f"`{excerpt(self._text, 30)}`" if self._text else "the end of the file"
        cause = f"this is not valid JSON: {found} stands where {wanted} belongs. Correct it"
        return InputError(cause, self._file.at(self._line))

    def _take(self, mark: str) -> bool:
        if taken := self._text == mark:
            self._advance()
        return taken

    def document(self) -> Node:
        root = self._value(0, self._line)
        if self._text:
            raise self._unexpected("the end of the file")
        return root

    def _scalar(self, wanted: str) -> str:
        text = self._text
        if self._kind == "string":
            text = text[1:-1]
            if "\\" in text:
                try:
                    text = json.loads('"' + text.replace("\\'", "'") + '"', strict=False)
                except ValueError:  # an escape that only a string of no interest would have
                    text = self._text
        elif self._kind != "word":
            raise self._unexpected(wanted)
        self._advance()
        return text

    def _value(self, depth: int, line: int) -> Node:
        """Parse one value. `line` is that of its key, which a table or a list is known by."""
        if self._text not in ("{", "["):
            line = self._line
            return Node(self._scalar("a value"), line)
        if depth >= limits.NESTING_LEVELS:
            raise TooDeep("the file", self._file.at(self._line))
        table: dict[str, Node] = {}
        items: list[Node] = []
        closing = "}" if self._text == "{" else "]"
        self._advance()
        while not self._take(closing):
            start = self._line
            if closing == "]":
                items.append(self._value(depth + 1, start))
            else:
                key = self._scalar("a key")
                if not self._take(":"):
                    raise self._unexpected("a colon")
                add_entry(table, key, self._value(depth + 1, start))
            if not self._take(",") and self._text != closing:
                raise self._unexpected(f"a comma or `{closing}`")
        return Node(items if closing == "]" else table, line)
