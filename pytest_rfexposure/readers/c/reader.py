"""The `c` format: a macro, an enumerator, a constant, or an array's elements."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ... import limits
from ...errors import InputError, KeyMissing, Location, TooDeep
from ...text.c_tokens import is_name
from ..interface import FirmwareFile, Query, RawValue, Reader
from ..selectors import Span, Step, steps_of
from . import compile_commands, initializers, structs
from .arithmetic import DOUBLE, ILP32, INT, LP64, CType, Value, convert, shortest, unknown
from .build import Build, build_of
from .code import Expanded
from .constants import Constants, Program, Traced, weak_notes
from .declarations import Variable
from .expansion import Expander
from .initializers import Element
from .lexer import lex, spelled
from .macros import Macro, Unsure
from .preprocessor import Unit, made_once
from .source import Source, source_of

_MOST_VIA = 4
_ZERO = "An element that the initializer leaves out is 0, as in C."


class CReader(Reader):
    """Reads a constant from C or C++."""

    def parse(self, file: FirmwareFile) -> Source:
        return source_of(file, lex)

    def select_last(self, fragments: Sequence[Source], query: Query) -> list[RawValue]:
        """Select from the files as if each were included in turn, in every way that they are
        compiled.
        """
        file, builds = fragments[-1].file, [Build()]
        if query.compile_commands:
            if len(fragments) > 1:
                raise InputError(
                    "with `compile_commands`, `file` is one translation unit. Name only that"
                )
            database = file.beside(str(query.compile_commands))
            builds = database.kept(file.name, lambda: compile_commands.builds(database, file))
        values, missing = [], None
        for build in builds:
            selector = made_once(fragments, build_of(query, build), Selector)
            try:
                values += selector.select(steps_of(query), query.key, file.at(1))
            except KeyMissing as error:
                missing = error
        if missing and values:
            raise InputError(
                f"only some of the builds of {file.name} define {missing.key}. Give each build a "
                "folder, and a source, of its own"
            )
        if missing:
            raise missing
        return values


class _Array(NamedTuple):
    code: Expanded
    root: Element
    lengths: list[int | None]
    #: The elements' type under each model.
    types: dict[Constants, CType | None]
    scope: tuple[str, ...] = ()
    #: How the macro is written, for an "array" that is a macro with one value.
    text: str | None = None


class Selector:
    """Selects from one preprocessed unit. Each array is parsed once."""

    def __init__(self, unit: Unit) -> None:
        self._program = Program(unit)
        self._models = tuple(
            Constants(self._program, model, self._element_of) for model in (ILP32, LP64)
        )
        self._arrays: dict[object, _Array] = {}

    def select(self, steps: Sequence[Step], key: str, start: Location) -> list[RawValue]:
        """The values that a key selects.

        `start` stands for the line of a macro that `defines` gives.
        """
        if (
            not steps
            or not isinstance(name := steps[0], str)
            or not re.fullmatch(r"[\w$]+(::[\w$]+)*", name)
        ):
            raise InputError(f'"{key}" is not a name in C, or an element as in table[2][*]')
        state = self._program.unit.macros.now.get(name)
        try:
            if isinstance(state, Unsure):
                raise state.error
            if isinstance(state, Macro) and state.body != [name]:
                return self._of_macro(name, state, steps[1:], key, start)
            return self._of_code(name, steps[1:], key)
        except (RecursionError, TooDeep) as error:
            location = getattr(error, "location", None) or getattr(state, "location", None)
            raise TooDeep(f"the definition of {name}", location or start) from None

    def _of_macro(
        self, name: str, macro: Macro, steps: Sequence[Step], key: str, start: Location
    ) -> list[RawValue]:
        location = macro.location or start
        if macro.parameters is not None:
            raise InputError(f"{name} takes arguments. Name a macro that has a value", location)
        if name not in self._arrays:
            code = _expanded_macro(name, self._program.unit, location)
            if not macro.location:
                code = code._replace(
                    notes=(f"{name} comes from `defines`, not from the firmware.",)
                )
            root = self._parsed(code, location) if code.tokens else Element(0, 1, location)
            text = spelled(macro.body) if root.children is None else None
            self._arrays[name] = _Array(code, root, [], {}, text=text)
        array = self._arrays[name]
        return self._elements(array, steps or ([Span()] if array.root.children else []), key)

    def _of_code(self, name: str, steps: Sequence[Step], key: str) -> list[RawValue]:
        """The values of a name that is no macro: a variable, a constant or an enumerator."""
        declared = self._program.declared(name)
        if not declared:
            macros = self._program.unit.macros.now
            known = (
                other
                for names in (macros, self._program.code.indexes_of)
                for other in names
                if other != name
            )
            unseen = self._program.unit.unseen
            raise KeyMissing(name, known, doubt=unseen[0].doubt if unseen else self._unread(name))
        variables = [variable for variable in declared if isinstance(variable, Variable)]
        if not steps and not any(variable.dimensions for variable in variables):
            found = list(filter(None, (constants.of_name(name, ()) for constants in self._models)))
            start, stop = variables[0].initializer if variables else (0, 0)
            text = spelled(self._program.code.tokens[start:stop]) or name
            return [_raw([traced for traced, _ in found], text, found[0][1])]
        if len(variables) < len(declared):
            raise InputError(f"{name} is an enumerator, and has no elements. Shorten the key")
        selections = [self._of_variable(variable, steps, key) for variable in variables]
        for other in selections[1:]:
            if _written(other) != _written(selections[0]):
                cause = (
                    f"{name} conflicts with its definition in {selections[0][0].location}. Keep one"
                )
                raise InputError(cause, other[0].location)
        return selections[0]

    def _unread(self, name: str) -> InputError | None:
        """The code has the name, in a form that gives no value here."""
        code = self._program.code
        for token_index in code.indexes_of.get(name, ())[:1]:
            return InputError(
                f"{name} stands here, with no constant value. Name the file that gives it one",
                code.location(token_index),
            )
        return None

    def _element_of(self, name: str, steps: Sequence[str]) -> Traced:
        """The value of a table's element within an expression, as of `levels[1]`."""
        try:
            (raw,) = self._of_code(name, steps, name + "".join(f"[{step}]" for step in steps))
        except InputError as error:
            is_missing = isinstance(error, KeyMissing)
            return Traced(
                unknown(f"{name} is not defined in these files. Add its file")
                if is_missing
                else Value(None, error=error)
            )
        value = Value(raw.number, INT if isinstance(raw.number, int) else DOUBLE)
        return Traced(
            unknown(raw.problem) if raw.number is None else value,
            (raw.location, *raw.via),
            raw.notes,
        )

    def _of_variable(self, variable: Variable, steps: Sequence[Step], key: str) -> list[RawValue]:
        code, array, words = self._program.code, self._array(variable), variable.type_words
        depth = len(variable.dimensions) + words.count("array")
        words = words[: words.index(",")] if "array" in words and "," in words else words
        inner = words[len(words) - words[::-1].index("<") :] if "<" in words else words
        steps, leaf = structs.located(code, inner, depth, steps, variable.token_index)
        types = {
            constants: array.types[constants] or constants.type(leaf) for constants in self._models
        }
        notes = weak_notes(code, variable)
        return [
            raw._replace(notes=raw.notes + notes)
            for raw in self._elements(array._replace(types=types), steps, key)
        ]

    def _array(self, variable: Variable) -> _Array:
        if variable.token_index not in self._arrays:
            code = self._program.code
            if doubt := code.doubt(variable.token_index, variable.initializer[1]):
                raise doubt
            expanded = code.expand(*variable.initializer)
            self._arrays[variable.token_index] = _Array(
                expanded,
                _as_array(
                    self._parsed(expanded, code.location(variable.token_index)),
                    variable.type_words.count("array"),
                ),
                [self._length(code.expand(*dimension)) for dimension in variable.dimensions],
                {constants: constants.type_of(variable) for constants in self._models},
                code.scopes[variable.token_index].names,
            )
        return self._arrays[variable.token_index]

    def _length(self, code: Expanded) -> int | None:
        number = self._models[0].of_tokens(code, 0, len(code.tokens)).value.number
        return number if isinstance(number, int) and number > 0 else None

    def _parsed(self, code: Expanded, location: Location) -> Element:
        def index(start: int, stop: int) -> int:
            value = self._models[0].of_tokens(code, start, stop).value
            if not isinstance(value.number, int) or value.number < 0:
                cause = value.error.message if value.error else "an index is a whole number from 0"
                raise InputError(cause, code.locations[start - 1])
            return value.number

        return initializers.parse(code, location, index)

    def _elements(self, array: _Array, steps: Sequence[Step], key: str) -> list[RawValue]:
        most = limits.MACRO_TOKENS
        selected = list(
            islice(initializers.select(array.root, steps, array.lengths, key), most + 1)
        )
        if len(selected) > most:
            raise InputError(
                f"{key} selects over a million elements. Narrow it", array.root.location
            )
        return [self._element(array, element, too_short, key) for element, too_short in selected]

    def _element(self, array: _Array, element: Element, too_short: bool, key: str) -> RawValue:
        if element.is_zero:
            return RawValue("0", 0, element.location, (_ZERO,))
        if element.children is not None:
            cause = f"{key} selects braces, not a value. Add [*] or an index"
            raise element.doubt[1] if element.doubt else InputError(cause, element.location)
        traced = list(self._traced(array, element))
        tokens = array.code.tokens[element.start : element.stop]
        if too_short and not (traced[0].value.error and is_name("".join(tokens[:1]))):
            cause = (
                f"{key} indexes a value with no braces. Give each row braces, or shorten the key"
            )
            raise InputError(cause, element.location)
        is_known = array.text is not None and not traced[0].value.error
        return _raw(traced, array.text or "" if is_known else spelled(tokens), element.location)

    def _traced(self, array: _Array, element: Element) -> Iterator[Traced]:
        for constants in self._models:
            traced = constants.of_tokens(array.code, element.start, element.stop, array.scope)
            ctype = array.types.get(constants)
            yield traced._replace(value=convert(traced.value, ctype)) if ctype else traced


def _as_array(element: Element, depth: int) -> Element:
    """The inner braces of a `std::array` are no dimension."""
    if depth and element.children:
        if (
            list(element.children) == [0]
            and element.children[0].children is not None
            and not element.doubt
        ):
            element = element.children[0]
        element.children = {
            key: _as_array(child, depth - 1) for key, child in (element.children or {}).items()
        }
    return element


def _written(values: Sequence[RawValue]) -> list[object]:
    return [(raw.text, raw.number) for raw in values]


def _expanded_macro(name: str, unit: Unit, location: Location) -> Expanded:
    """Expand a macro as it would be after the unit's last line."""
    expander = Expander(lambda token, _: unit.macros.now.get(token))
    tokens = expander.expand([name])[0]
    count, macros = len(tokens), tuple(expander.used)
    return Expanded(tokens, [location] * count, [None] * count, [macros] * count, ())


def _raw(traced: Sequence[Traced], text: str, location: Location) -> RawValue:
    """A raw value from a constant's values with a `long` of 32 bits and of 64, which must agree."""
    value: Value = traced[0].value
    if not value.error and value.number != traced[1].value.number:
        value = unknown("the value depends on how wide `long` is. Use a type such as int32_t")
    if value.error and value.error.location:
        raise value.error
    via = tuple(line for line in traced[0].via if line != location)[:_MOST_VIA]
    if value.error:
        return RawValue(text, None, location, traced[0].notes, value.error.message, via)
    return RawValue(text, shortest(value), location, traced[0].notes, "", via)
