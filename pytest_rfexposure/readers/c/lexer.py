"""Split a C file into directives and the code between them, without its comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError
from ...text.c_tokens import closing
from ...text.languages import SLASHES
from ..interface import FirmwareFile

#: Stands for a line break that does not end a directive. It counts as white space.
SOFT_BREAK = "\x1e"

_SPLICE = re.compile(r"\\[ \t]*\n")
#: In Shift-JIS and GBK, a character's second byte can be that of a backslash.
_DOUBTFUL_SPLICE = re.compile(r"(?<=[\udc80-\udcff])\\(?=[ \t]*\n)")
_SPLIT_TOKEN = re.compile(r"\x1e(?<=\S\x1e)(\x1e*)(\w+|\S)")
_COMMENT_OR_LITERAL = re.compile(
    SLASHES
    + r"""
      | "(?<=R")([^\s()\\]{0,16})\(.*?(?:\)\1"|\Z)
      | "[^"\\\n]*(?:\\[^\n][^"\\\n]*)*"?
      | '(?<![0-9a-fA-F]')[^'\\\n]*(?:\\[^\n][^'\\\n]*)*'?""",
    re.VERBOSE | re.DOTALL,
)
_DIRECTIVE = re.compile(
    r"^[^\S\n]*#[^\S\n]*"
    r"(define|undef|if|ifdef|ifndef|elif|elifdef|elifndef|else|endif|include|error|pragma|warning"
    r"|line|include_next|import|embed)(?![\w-])([^\n]*)",
    re.MULTILINE,
)


class Segment(NamedTuple):
    #: A directive's name, or "code".
    kind: str
    text: str
    line: int


class Lexed(NamedTuple):
    file: FirmwareFile
    segments: list[Segment]
    #: Lines that a compiler may take as part of the comment above them.
    doubtful_lines: frozenset[int]


def spelled(tokens: list[str] | tuple[str, ...]) -> str:
    """The tokens as text, without brackets around the whole."""
    while (
        tokens and tokens[0] == "(" and closing(tokens, 0) == len(tokens) - 1 and len(tokens) < 999
    ):
        tokens = tokens[1:-1]
    return re.sub(r"(?<=[(~!]) | (?=[),])|(?<=^[-+]) | ?(::) ?", r"\1", " ".join(tokens))


def numbered_lines(text: str, first: int) -> Iterator[tuple[int, str]]:
    """A segment's text by the file's own lines, from line `first`."""
    return enumerate(text.replace(SOFT_BREAK, "\n").split("\n"), first)


def _breaks(text: str, start: int = 0, end: int | None = None) -> int:
    return text.count("\n", start, end) + text.count(SOFT_BREAK, start, end)


def lex(file: FirmwareFile, text: str | None = None) -> Lexed:
    """Split a file, or `text` in place of its own, into directives and code."""
    text = (file.text if text is None else text).replace(SOFT_BREAK, " ")
    doubtful: frozenset[int] = frozenset()
    if _DOUBTFUL_SPLICE.search(text):
        lines = enumerate(text.split("\n"), 1)
        doubtful = frozenset(n + 1 for n, line in lines if _DOUBTFUL_SPLICE.search(line + "\n"))
        text = _DOUBTFUL_SPLICE.sub("", text)
    text = _SPLIT_TOKEN.sub(rf"\2\1{SOFT_BREAK}", _SPLICE.sub(SOFT_BREAK, text))

    def blanked(found: re.Match[str]) -> str:
        token = found[0]
        if token.startswith("/*") and (len(token) < 4 or not token.endswith("*/")):
            line = _breaks(found.string, 0, found.start()) + 1
            raise InputError("this comment is never closed. Close it with */", file.at(line))
        if token[0] == "/" or found[1] is not None:
            return ('""' if token[0] == '"' else " ") + SOFT_BREAK * _breaks(token)
        return token

    return Lexed(file, _segments(_COMMENT_OR_LITERAL.sub(blanked, text)), doubtful)


def _segments(text: str) -> list[Segment]:
    segments, position, line = [], 0, 1
    for found in _DIRECTIVE.finditer(text):
        if (code := text[position : found.start()]).strip():
            segments.append(Segment("code", code, line))
        line += _breaks(text, position, found.start(1))
        segments.append(Segment(found[1], found[2], line))
        line += found[2].count(SOFT_BREAK)
        position = found.end()
    if (code := text[position:]).strip():
        segments.append(Segment("code", code, line))
    return segments
