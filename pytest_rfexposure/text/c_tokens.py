"""The tokens of C, which serve for the languages that look like it too."""

from __future__ import annotations

import re
from collections.abc import Sequence

OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")
#: Either may lack its closing quote.
STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?'
CHARACTER = r"'[^'\\\n]*(?:\\.[^'\\\n]*)*'?"
OPERATOR = r"<<=|>>=|\.\.\.|::|->|=>|\+\+|--|<<|>>|&&|\|\||\#\#|[-+*/%&|^<>=!]=|\S"
_NAME = r"[A-Za-z_$][\w$]*"
_NUMBER = r"\.?[0-9](?:[eEpP][+-]|'?[\w.])*"


def tokenizer(literal: str) -> re.Pattern[str]:
    """Finds each token. `literal` is the pattern of the strings and characters."""
    return re.compile(f"{_NAME}|{_NUMBER}|{literal}|{OPERATOR}")


TOKEN = tokenizer(f"{STRING}|{CHARACTER}")


def is_name(token: str) -> bool:
    return token[:1].isalpha() or token[:1] in ("_", "$")


def closing(tokens: Sequence[str], opening: int) -> int:
    """The index of the bracket that closes the one at `opening`; past the end if none does."""
    depth = 0
    for index in range(opening, len(tokens)):
        depth += (tokens[index] in OPENING) - (tokens[index] in CLOSING)
        if depth == 0:
            return index
    return len(tokens)


def closers(tokens: Sequence[str]) -> dict[int, int]:
    """The index of the closing bracket for every opening one, found in one pass."""
    found, unclosed = {}, []
    for index, token in enumerate(tokens):
        if token in OPENING:
            unclosed.append(index)
        elif token in CLOSING and unclosed:
            found[unclosed.pop()] = index
    return found | dict.fromkeys(unclosed, len(tokens))
