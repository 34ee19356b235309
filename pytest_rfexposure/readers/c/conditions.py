"""Decide an `#if`: true, false, or unknown."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...errors import InputError, Location
from ...text.c_tokens import TOKEN, is_name
from .arithmetic import PREPROCESSOR, CType, Value, unknown
from .expansion import Expander
from .expressions import evaluate
from .lexer import Segment
from .macros import Macro, State, Undeclared, Unsure, together

_INTMAX = CType(64)


class Decision(NamedTuple):
    #: None if it is not known, and then `error` says why.
    holds: bool | None
    error: InputError | None = None
    #: The defaults that it rests on.
    notes: tuple[str, ...] = ()


def tokens_of(segment: Segment) -> list[str]:
    """The condition as `#if` would have it."""
    tokens = TOKEN.findall(segment.text)
    if segment.kind.endswith("ndef"):
        return ["!", "defined", *tokens[:1]]
    return ["defined", *tokens[:1]] if segment.kind.endswith("def") else tokens


def asks_if_defined(tokens: Sequence[str]) -> tuple[str, bool] | None:
    """The name that a condition only asks to be defined or not, and the answer with which it
    holds.
    """
    bare = [token for token in tokens if token not in ("(", ")")]
    if bare[:-1] in (["defined"], ["!", "defined"]) and is_name(bare[-1]):
        return bare[-1], bare[0] != "!"
    return None


class _Names:
    """What the names in an `#if` mean. It notes those that the build may or may not define."""

    model = PREPROCESSOR

    def __init__(self, macros: Mapping[str, State]) -> None:
        self._macros = macros
        self.notes: list[str] = []
        self.undeclared: list[InputError] = []

    def _undeclared(self, name: str) -> Value:
        self.undeclared.append(error := Undeclared([name]))
        return Value(None, _INTMAX, error)

    def value(self, name: str) -> Value:
        if (state := self._macros.get(name)) is not None:
            self.notes += getattr(state, "notes", ())
            return Value(0, _INTMAX)
        return (
            Value(int(name == "true"), _INTMAX)
            if name in ("true", "false")
            else self._undeclared(name)
        )

    def call(self, name: str, arguments: Sequence[str]) -> Value:
        if name == "__has_include":
            return unknown(
                f"{''.join(arguments)} may be in a folder that the build searches. Give `include` "
                "or `compile_commands`",
                _INTMAX,
            )
        if name != "defined" or len(arguments) != 1:
            return unknown(
                f"the value depends on this condition, and {name}(...) is not known. "
                f'Add it to the source, as in defines = {{ "{name}(x)" = "x" }}',
                _INTMAX,
            )
        state = self._macros.get(arguments[0])
        if state is None:
            return self._undeclared(arguments[0])
        if isinstance(state, Unsure):
            return Value(1, _INTMAX) if state.is_defined else Value(None, _INTMAX, state.error)
        self.notes += state.notes
        return Value(int(isinstance(state, Macro)), _INTMAX)

    def element(self, name: str, steps: Sequence[str]) -> Value:
        return unknown(f"an #if cannot index {name}", _INTMAX)

    def type(self, words: Sequence[str]) -> None:
        return None


def decide(tokens: Sequence[str], macros: Mapping[str, State], location: Location) -> Decision:
    expander, names = Expander(lambda name, _: macros.get(name)), _Names(macros)
    try:
        value = evaluate(expander.expand(tokens)[0], names)
    except Undeclared as error:
        return Decision(None, Undeclared(error.names, location))
    except InputError as error:
        raise error.placed(location) from None
    if doubt := value.error:
        doubt.location = doubt.location or location
        return Decision(None, together(doubt, names.undeclared))
    notes = (*names.notes, *(note for macro in expander.used for note in macro.notes))
    return Decision(bool(value.number), None, tuple(dict.fromkeys(notes)))
