"""The values of a unit's macros, constants and enumerators."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from ...errors import InputError, Location
from ...text.c_tokens import is_name
from .arithmetic import INT, QUALIFIERS, CType, Model, Value, binary, convert, type_named, unknown
from .code import Code, Expanded
from .declarations import Enumerator, Variable, aliased, declarations, end_of_item, is_weak
from .expressions import evaluate
from .preprocessor import Unit


class Traced(NamedTuple):
    """A value, with the lines and defaults that it rests on."""

    value: Value
    via: tuple[Location, ...] = ()
    notes: tuple[str, ...] = ()


#: Gives an element of a table, by its name and the steps to it.
Element = Callable[[str, Sequence[str]], Traced]


class Program:
    """A unit, whose code is looked at only if a name turns out not to be a macro."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self._declared: dict[str, list[Variable | Enumerator]] = {}

    @cached_property
    def code(self) -> Code:
        return Code(self.unit)

    def declared(self, name: str, seen_from: tuple[str, ...] = ()) -> list[Variable | Enumerator]:
        """The declarations that a name, perhaps qualified, may mean. A later fragment's win."""
        *qualifiers, bare = name.split("::")
        if bare not in self._declared:
            self._declared[bare] = declarations(self.code, bare)
        scopes = {
            declared.token_index: self.code.scopes[declared.token_index].names
            for declared in self._declared[bare]
        }
        found = [
            declared
            for declared in self._declared[bare]
            if set(qualifiers) <= {*scopes[declared.token_index], *self._prefix(declared)}
        ]
        found = [
            declared
            for declared in found
            if seen_from and scopes[declared.token_index] == seen_from
        ] or found
        found = [
            declared for declared in found if not is_weak(self.code, declared)
        ] or found  # as the linker does
        last = max(
            (self.code.chunk(declared.token_index).fragment for declared in found), default=0
        )
        return [
            declared for declared in found if self.code.chunk(declared.token_index).fragment == last
        ]

    def _prefix(self, declaration: Variable | Enumerator) -> list[str]:
        token_index = declaration.token_index
        return [self.code.at(token_index - 2)] if self.code.at(token_index - 1) == "::" else []


class Constants:
    """A program's values under one model of `long`."""

    def __init__(self, program: Program, model: Model, element: Element | None = None) -> None:
        self.model = model
        self.element = element
        self._program = program
        self._values: dict[int, Traced] = {}

    def of_tokens(
        self, code: Expanded, start: int, stop: int, scope: tuple[str, ...] = ()
    ) -> Traced:
        if doubt := next(filter(None, code.doubts[start:stop]), None):
            return Traced(Value(None, error=doubt))
        names = _Names(self, scope)
        value = evaluate(code.tokens[start:stop], names)
        macros = [macro for behind, _ in groupby(code.macros[start:stop]) for macro in behind]
        via = (*(macro.location for macro in macros if macro.location), *names.via)
        notes = (*code.notes, *(note for macro in macros for note in macro.notes), *names.notes)
        return Traced(value, tuple(dict.fromkeys(via)), tuple(dict.fromkeys(notes)))

    def of_name(self, name: str, scope: tuple[str, ...]) -> tuple[Traced, Location] | None:
        code = self._program.code
        found = [
            (self.of(declared), code.location(declared.token_index))
            for declared in self._program.declared(name, scope)
        ]
        for traced, location in found:
            if traced.value.error:
                return traced, location
            if traced.value.number != found[0][0].value.number:
                cause = f"{name} conflicts with its value in {found[0][1]}. Add its SCOPE::"
                return Traced(Value(None, error=InputError(cause, location))), location
        return found[0] if found else None

    def of(self, declaration: Variable | Enumerator) -> Traced:
        token_index = declaration.token_index
        if token_index not in self._values:
            self._values[token_index] = Traced(
                unknown(f"{self._program.code.at(token_index)} is defined by itself")
            )
            if isinstance(declaration, Variable):
                self._values[token_index] = self._of_variable(declaration)
            else:
                self._enumerate(self._program.code.scopes[token_index].opening)
        return self._values[token_index]

    def type(self, words: Sequence[str], depth: int = 0) -> CType | None:
        words = [word for word in words if word not in QUALIFIERS and word != "enum"]
        if (built_in := type_named(words, self.model)) or len(words) != 1 or depth > 20:
            return built_in
        return self.type(aliased(self._program.code, words[0]) or (), depth + 1)

    def type_of(self, variable: Variable) -> CType | None:
        """A variable's type.

        None for a struct, `auto`, or a type from a header that is not here.
        """
        macros = self._program.unit.macros.now
        words = [
            part
            for word in variable.type_words
            for part in getattr(macros.get(word), "body", [word])
        ]
        return self.type(words) or self.type([word for word in words if not word.isupper()])

    def _of_variable(self, variable: Variable) -> Traced:
        code = self._program.code
        start, stop = variable.initializer
        if doubt := code.doubt(variable.token_index, stop):
            return Traced(Value(None, error=doubt))
        if code.at(start) == "{" and not variable.dimensions:
            start, stop = start + 1, stop - 1
        expanded = code.expand(start, stop)
        traced = self.of_tokens(
            expanded, 0, len(expanded.tokens), code.scopes[variable.token_index].names
        )
        if not variable.is_constant:
            note = f"{code.at(variable.token_index)} is not const, so code elsewhere may change it."
            traced = traced._replace(notes=(*traced.notes, note))
        traced = traced._replace(notes=(*traced.notes, *weak_notes(code, variable)))
        ctype, word = self.type_of(variable), variable.type_words[-1]
        if not ctype and not traced.value.type.is_float and word not in ("auto", *QUALIFIERS):
            ctype = traced.value.type._replace(guess=word)
        return traced._replace(value=convert(traced.value, ctype)) if ctype else traced

    def _enumerate(self, opening: int) -> None:
        """Each of an enum's values in turn, as each may build on the one before."""
        code, token_index = self._program.code, opening + 1
        previous, scope = Traced(Value(-1)), code.scopes[opening + 1].names
        while code.at(token_index) not in ("}", "", ";", ")", "]"):
            end = end_of_item(code, token_index)
            doubt = next(
                filter(
                    None,
                    (code.chunk(n).doubt for n in range(token_index, max(end, token_index + 1))),
                ),
                None,
            )
            equals = next((n for n in range(token_index, end) if code.at(n) == "="), None)
            if equals is not None:
                expanded = code.expand(equals + 1, end)
                previous = self.of_tokens(expanded, 0, len(expanded.tokens), scope)
            elif (
                not is_name(code.at(token_index))
                or code.at(token_index + 1) == "("
                or code.is_macro(token_index)
            ):
                cause = "a macro makes enumerators here, so those after it cannot be counted"
                doubt = InputError(
                    f"{cause}. Give the one needed a value", code.location(token_index)
                )
            else:
                doubt = doubt or code.gap(token_index - 1, token_index)
                following = binary("+", previous.value, Value(1), self.model)
                previous = Traced(
                    following, (), previous.notes + code.expand(token_index, token_index).notes
                )
            if doubt:
                previous = Traced(Value(None, error=doubt))
            elif not previous.value.error and INT.holds(previous.value.number):
                previous = Traced(
                    convert(previous.value, INT), previous.via, tuple(dict.fromkeys(previous.notes))
                )
            self._values[token_index] = previous
            token_index = end + (code.at(end) == ",")


def weak_notes(code: Code, variable: Variable) -> tuple[str, ...]:
    name = code.at(variable.token_index)
    note = (
        f"{name} is weak, so a definition in another file would replace it. The linked image tells."
    )
    return (note,) if is_weak(code, variable) else ()


class _Names:
    """What the names in a constant's expression mean. It notes the lines that they stand on."""

    def __init__(self, constants: Constants, scope: tuple[str, ...]) -> None:
        self.model = constants.model
        self._constants = constants
        self._scope = scope
        self.via: list[Location] = []
        self.notes: list[str] = []

    def type(self, words: Sequence[str]) -> CType | None:
        return self._constants.type(words)

    def value(self, name: str) -> Value:
        if name in ("true", "false"):
            return Value(int(name == "true"))
        if found := self._constants.of_name(name, self._scope):
            traced, location = found
            return self._noted(traced._replace(via=(location, *traced.via)))
        if limit := re.fullmatch(r"(U?)INT(8|16|32)_(MAX|MIN)", name):  # of stdint.h
            bits = int(limit[2]) if limit[1] else int(limit[2]) - 1  # less the sign
            return Value(
                (1 << bits) - 1 if limit[3] == "MAX" else -(1 << bits), CType(32, bits < 32)
            )
        return unknown(
            f"{name} is not defined in these files. Add its file to `file` or its folder to "
            "`include`, or give `compile_commands`. If the value means unused, list it in `ignore`"
        )

    def _noted(self, traced: Traced) -> Value:
        self.via += traced.via[:9]
        self.notes += traced.notes
        return traced.value

    def element(self, name: str, steps: Sequence[str]) -> Value:
        find = self._constants.element
        return self._noted(find(name, steps)) if find else unknown(f"{name} is no table here")

    def call(self, name: str, arguments: Sequence[str]) -> Value:
        return unknown(
            f"{name}(...) is no macro in these files. Add its file to `file`, or define it, "
            f'as in defines = {{ "{name}(x)" = "x" }}'
        )
