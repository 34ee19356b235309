"""Parse TOML with tomli, then find the line of every value."""

from __future__ import annotations

import math
import re
import unicodedata
from typing import Any

import tomli

from .. import limits
from ..errors import InputError, Location, TooDeep
from .files import UNDECODED
from .tree import LineCounter, Node

_TOKEN = re.compile(
    r"""\#[^\n]*
      | \"\"\"[^"\\]*(?:(?:\\.|"(?!""))[^"\\]*)*"{3,5}
      | '''.*?'{3,5}
      | "[^"\\\n]*(?:\\.[^"\\\n]*)*"
      | '[^'\n]*'
      | \d{4}-\d\d-\d\d\ \d\d:[^\s,\]}\#]*
      | [\[\]{}=]
      | [^\s\[\]{}=,\#"']+""",
    re.VERBOSE | re.DOTALL,
)


class TooLong(InputError):
    """A list has more entries than the caller will take."""


def parse_toml(text: str, name: str, longest_list: float = math.inf) -> Node:
    """The document's root table."""
    if (line := _line_of_long_list(text, longest_list)) is not None:
        raise TooLong(f"this list has over {longest_list:,} entries", Location(name, line))
    if UNDECODED.search(text):
        text = _without_legacy_comments(text, name)
    try:
        root = _wrap(tomli.loads(text), 0)
    except tomli.TOMLDecodeError as error:
        hint = _hint(error.msg, text[error.pos : error.pos + 1])
        raise InputError(
            f"this is not valid TOML: {error.msg} (column {error.colno}). {hint}",
            Location(name, min(error.lineno, text.rstrip().count("\n") + 1)),
        ) from None
    except RecursionError:
        raise TooDeep("the file", Location(name, _deepest_line(text))) from None
    except ValueError:  # an integer with thousands of digits
        raise InputError("a number has too many digits. Shorten it", Location(name, 1)) from None
    root.line = 1
    _LineScanner(text).document(root)
    return root


def _line_of_long_list(text: str, most: float) -> int | None:
    """Found without parsing, which would take long. It sees only lists of plain values."""
    if text.count(",") > most:
        for found in re.finditer(r"\[[^\[\]{}#]*", text):
            if found[0].count(",") > most:
                outside_strings = re.sub(r"\"[^\"\n]*\"|'[^'\n]*'", "", found[0][: int(most) * 64])
                if outside_strings.count(",") > most:
                    return text.count("\n", 0, found.start()) + 1
    return None


def _hint(cause: str, character: str) -> str:
    if not character.isascii():
        name = unicodedata.name(character, "special character").lower()
        return f"Replace the {name} there, which may have been pasted, with a plain one"
    if "overwrite" in cause or "twice" in cause or "Duplicate" in cause:
        return "Keep one of the two"
    if "Unescaped" in cause or "hex value" in cause:
        return "Write paths with / and patterns in 'single quotes'"
    return 'Check the brackets and quotes; a quantity is a string, as in "3 dBm"'


def _without_legacy_comments(text: str, name: str) -> str:
    """Another code page does no harm in a comment. Anywhere else it would be a guess."""
    text = _TOKEN.sub(lambda token: "" if token[0][0] == "#" else token[0], text)
    if found := UNDECODED.search(text):
        raise InputError(
            f"byte 0x{ord(found[0]) & 0xFF:02X} is not UTF-8; the file's encoding may be a legacy "
            "code page such as Windows-1252. Save it as UTF-8",
            Location(name, text.count("\n", 0, found.start()) + 1),
        )
    return text


def _wrap(value: Any, depth: int) -> Node:
    if isinstance(value, (dict, list)) and depth > limits.NESTING_LEVELS:
        raise RecursionError
    if isinstance(value, dict):
        return Node({key: _wrap(item, depth + 1) for key, item in value.items()})
    if isinstance(value, list):
        return Node([_wrap(item, depth + 1) for item in value])
    return Node(value)


def _deepest_line(text: str) -> int:
    depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        dots = 0 if token[0][0] in "#\"'" else token[0].count(".")
        if depth + dots >= limits.NESTING_LEVELS:
            return text.count("\n", 0, token.start()) + 1
    return 1


class _LineScanner:
    """Walks text that tomli has accepted, and writes lines into the nodes made from it."""

    def __init__(self, text: str) -> None:
        self._tokens = (token for token in _TOKEN.finditer(text) if token[0][0] != "#")
        self._lines = LineCounter(text)
        self._headers_seen: dict[Node, int] = {}  # per array of tables

    def document(self, root: Node) -> None:
        table = root
        for token in self._tokens:
            if token[0] == "[":
                table = self._header(root)
            else:
                self._pair(table, token)

    def _header(self, root: Node) -> Node:
        token = next(self._tokens)
        line = self._lines.at(token.start())
        if token[0] != "[":
            node = self._descend(root, token)
        else:
            array = self._descend(root, next(self._tokens))
            next(self._tokens)
            place = self._headers_seen.get(array, 0)
            self._headers_seen[array] = place + 1
            node = array.value[place]
        node.line = line
        return node

    def _descend(self, node: Node, token: re.Match[str]) -> Node:
        """Follow a dotted key up to its `=` or `]`."""
        line = self._lines.at(token.start())
        while token[0] not in ("=", "]"):
            for part in _key_parts(token[0]):
                if isinstance(node.value, list):
                    node = node.value[self._headers_seen[node] - 1]
                node = node.value[part]
                node.line = node.line or line
            token = next(self._tokens)
        return node

    def _pair(self, table: Node, token: re.Match[str]) -> None:
        self._value(self._descend(table, token), next(self._tokens))

    def _value(self, node: Node, opening: re.Match[str]) -> None:
        if opening[0] == "[":
            for item in node.value:
                token = next(self._tokens)
                item.line = self._lines.at(token.start())
                self._value(item, token)
            next(self._tokens)
        elif opening[0] == "{":
            while (token := next(self._tokens))[0] != "}":
                self._pair(node, token)


def _key_parts(token: str) -> list[str]:
    if token[0] not in "\"'":
        return [part for part in token.split(".") if part]
    return [tomli.loads(f"key = {token}")["key"] if "\\" in token else token[1:-1]]
