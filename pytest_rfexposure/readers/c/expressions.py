"""Evaluate a constant expression whose macros have been expanded."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Protocol

from ... import limits
from ...errors import InputError, TooDeep
from ...text.c_tokens import closing, is_name
from ...text.display import excerpt
from .arithmetic import (
    DOUBLE,
    ILP32,
    INT,
    CType,
    Model,
    Value,
    binary,
    common_type,
    convert,
    literal,
    shortest,
    type_named,
    unary,
    unknown,
)
from .expansion import Doubtful
from .lexer import spelled

_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
_OF_SEVERAL = ("std::min", "std::max", "std::clamp")
#: What Arduino and the SDKs call those.
_BY_ANOTHER_NAME = {
    **dict.fromkeys(("min", "MIN"), "std::min"),
    **dict.fromkeys(("max", "MAX"), "std::max"),
    **dict.fromkeys(("constrain", "CLAMP"), "std::clamp"),
}
_PRECEDENCE = {sign: level for level, signs in enumerate(_LEVELS, 1) for sign in signs.split()}


class Names(Protocol):
    """What the names left in an expression mean."""

    model: Model

    def value(self, name: str) -> Value: ...

    def call(self, name: str, arguments: Sequence[str]) -> Value: ...

    def element(self, name: str, steps: Sequence[str]) -> Value: ...

    def type(self, words: Sequence[str]) -> CType | None: ...


class _Malformed(Exception):
    pass


def evaluate(tokens: Sequence[str], names: Names) -> Value:
    parser = _Parser(list(tokens), names)
    try:
        value = parser.expression(0, 0)
        if parser.at_end:
            return value
    except _Malformed:
        pass
    for token in tokens:
        if isinstance(token, Doubtful):
            return Value(None, error=token.error)
    if not tokens:
        return unknown("it is defined with no value. Give it one")
    shown = excerpt(spelled(list(tokens[:60])), 60)
    return unknown(f"`{shown}` is not a constant expression. Gate on a name that is one")


class _Given:
    """Names whose numbers are known, with no declaration in sight."""

    model = ILP32

    def __init__(self, numbers: Mapping[str, float]) -> None:
        self._numbers = numbers

    def value(self, name: str) -> Value:
        if (number := self._numbers.get(name)) is None:
            return unknown(f"{name} is not known")
        return Value(number, INT if isinstance(number, int) else DOUBLE)

    def call(self, name: str, arguments: Sequence[str]) -> Value:
        return unknown(f"{name} is not known")

    element = call

    def type(self, words: Sequence[str]) -> CType | None:
        return type_named(words, ILP32)


def number_from(tokens: Sequence[str], numbers: Mapping[str, float]) -> float | None:
    """An expression's value, given the numbers of its names. None if it has none."""
    try:
        value = evaluate([_BY_ANOTHER_NAME.get(token, token) for token in tokens], _Given(numbers))
    except (InputError, RecursionError):
        return None
    return None if value.error else shortest(value)


class _Parser:
    """Evaluates an expression as it parses it, by precedence climbing."""

    def __init__(self, tokens: list[str], names: Names) -> None:
        self._tokens = tokens
        self._names = names
        self._token_index = 0

    @property
    def at_end(self) -> bool:
        return self._token_index >= len(self._tokens)

    def _peek(self, ahead: int = 0) -> str:
        token_index = self._token_index + ahead
        return self._tokens[token_index] if token_index < len(self._tokens) else ""

    def _next(self, expected: str | None = None) -> str:
        token = self._peek()
        if not token or expected not in (None, token):
            raise _Malformed
        self._token_index += 1
        return token

    def expression(self, above: int, depth: int) -> Value:
        """Evaluate up to the first operator whose precedence is not above `above`."""
        left = self._operand(depth)
        while (level := _PRECEDENCE.get(self._peek(), 0)) > above:
            sign = self._next()
            left = binary(sign, left, self.expression(level, depth), self._names.model)
        if above == 0 and self._peek() == "?":
            self._next()
            then = self.expression(0, depth + 1)
            self._next(":")
            otherwise = self.expression(0, depth + 1)
            chosen = left if left.error else then if left.number else otherwise
            return convert(chosen, common_type(then.type, otherwise.type))
        return left

    def _operand(self, depth: int) -> Value:
        """Evaluate a literal, a name, a cast, brackets, or a unary operator with its operand."""
        if depth > limits.NESTING_LEVELS:
            raise TooDeep("the expression")
        token = self._next()
        if token in ("+", "-", "~", "!"):
            return unary(token, self._operand(depth + 1), self._names.model)
        if token == "(":
            if cast := self._type_until(")"):
                return convert(self._operand(depth + 1), cast)
            value = self.expression(0, depth + 1)
            self._next(")")
            if value.error and (self._peek() == "(" or self._peek()[:1].isalnum()):
                self._operand(depth + 1)  # a cast to a type that is not known
            return value
        if token == "static_cast" and self._next("<"):
            if not (cast := self._type_until(">")):
                raise _Malformed
            return convert(self._operand(depth + 1), cast)
        if is_name(token) or token == "::":
            return self._named(token, depth)
        if token[0].isdigit() or (token[0] in ".'" and len(token) > 1):
            return literal(token, self._names.model)
        raise _Malformed

    def _type_until(self, end: str) -> CType | None:
        """Takes the type and `end`, if that is what comes."""
        length = 0
        while length < 8 and (is_name(self._peek(length)) or self._peek(length) == "::"):
            length += 1
        if not length or self._peek(length) != end:
            return None
        if ctype := self._names.type(self._tokens[self._token_index : self._token_index + length]):
            self._token_index += length + 1
        return ctype

    def _named(self, first: str, depth: int) -> Value:
        """Evaluate what starts with a name: a constant, an element of a table, or a call."""
        name = self._next() if first == "::" else first
        while self._peek() == "::":
            name += self._next() + self._next()
        if name == "defined" and self._peek() != "(":
            return self._names.call(name, [self._next()])
        error: InputError | None = first.error if isinstance(first, Doubtful) else None
        if self._peek() in ("[", ".") and not error and self._peek(-2) != "{":
            return self._element(name, depth)
        if name in _OF_SEVERAL:
            return self._of_several(name, depth)
        if self._peek() != "(":
            return Value(None, error=error) if error else self._names.value(name)
        if cast := self._names.type([re.sub(r"^std::|(?<=\d)_C$", "", name)]):
            value = self._operand(depth + 1)
            return value if name.endswith("_C") and cast.bits < 32 else convert(value, cast)
        start, end = self._token_index, closing(self._tokens, self._token_index)
        self._token_index = end
        self._next(")")
        return (
            Value(None, error=error)
            if error
            else self._names.call(name, self._tokens[start + 1 : end])
        )

    def _element(self, name: str, depth: int) -> Value:
        steps = []
        while self._peek() in ("[", "."):
            if self._next() == ".":
                steps.append(self._next())
                continue
            index = self.expression(0, depth + 1)
            self._next("]")
            if index.error:
                return index
            steps.append(str(index.number))
        return self._names.element(name, steps)

    def _of_several(self, name: str, depth: int) -> Value:
        cast = self._next() and self._type_until(">") if self._peek() == "<" else None
        self._next("(")
        in_braces = self._peek() == "{" and self._next()
        values = [self.expression(0, depth + 1)]
        while self._peek() == "," and self._next():
            values.append(self.expression(0, depth + 1))
        for end in "})" if in_braces else ")":
            self._next(end)
        values = [convert(value, cast) for value in values] if cast else values
        if failed := next((value for value in values if value.error), None):
            return failed
        values.sort(key=lambda value: value.number)
        return values[{"std::min": 0, "std::max": -1, "std::clamp": len(values) // 2}[name]]
