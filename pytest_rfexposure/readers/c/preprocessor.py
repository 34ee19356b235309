"""Run the directives of C files. Where a condition is unknown, every way is followed."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from ... import limits
from ...errors import InputError, Location, TooDeep
from ...text.display import excerpt
from .blocks import Block, Conditional
from .conditions import Decision, asks_if_defined, decide, tokens_of
from .lexer import Segment, numbered_lines
from .macros import (
    Macro,
    MacroTable,
    State,
    Undefined,
    merged,
    parse_definition,
    redefined,
    together,
)
from .source import Source

_Made = TypeVar("_Made")
_QUOTED = re.compile(r'\s*"([^"\0]+)"')


class Chunk(NamedTuple):
    """Code between directives. One with no text marks where code may be missing."""

    text: str
    location: Location
    #: Why it may not be compiled.
    doubt: InputError | None
    notes: tuple[str, ...]
    fragment: int


class Unit(NamedTuple):
    """A macro's moment is the number of chunks before it."""

    macros: MacroTable
    chunks: list[Chunk]


def made_once(
    sources: Sequence[Source], defines: Mapping[str, str | None], make: Callable[[Unit], _Made]
) -> _Made:
    """What `make` gives for the preprocessed sources, or the error of the first attempt."""
    file = sources[-1].file

    def attempt() -> _Made | InputError:
        try:
            return make(preprocess(sources, defines))
        except InputError as error:
            return error
        except RecursionError:
            return TooDeep("the chain of #if, #include and macros", file.at(1))

    made = file.kept((*sources, *sorted(defines.items())), attempt)
    if isinstance(made, InputError):
        raise made.with_traceback(None)
    return made


def preprocess(sources: Sequence[Source], defines: Mapping[str, str | None]) -> Unit:
    """The sources are read one after the other, as if each were included."""
    run = _Run()
    for name, text in defines.items():
        parsed = parse_definition(f"{name} {text or ''}", None)
        if not parsed or parsed[0] != name.partition("(")[0]:
            raise InputError(f'"{excerpt(name, 40)}" in `defines` is not a name in C. Correct it')
        # No fragment is later than the build's own definitions, so none overrides them.
        macro = parsed[1]._replace(fragment=len(sources))
        run.set(parsed[0], Undefined() if text is None else macro)
    for run.fragment, source in enumerate(sources):
        run.file(source, _Context(source, None, (), 0))
    return run.unit


class _Context(NamedTuple):
    source: Source
    doubt: InputError | None
    notes: tuple[str, ...]
    depth: int


class _Run:
    def __init__(self) -> None:
        self.unit = Unit(MacroTable(), [])
        self.fragment = 0
        self._now = self.unit.macros.now
        #: For each way being followed: the state before it of each name that it has changed.
        self._undo: list[dict[str, State]] = []
        self._included = 0

    def set(self, name: str, state: State) -> None:
        if self._undo:
            self._undo[-1].setdefault(name, self._now.get(name))
        self.unit.macros.set(name, state, len(self.unit.chunks))

    def _emit(self, text: str, line: int, context: _Context) -> None:
        location = context.source.file.at(line)
        self.unit.chunks.append(Chunk(text, location, context.doubt, context.notes, self.fragment))

    def file(self, source: Source, context: _Context) -> None:
        if not isinstance(self._now.get(f"#once {source.file.name}"), Macro):
            self._block(source.block, context._replace(source=source))

    def _block(self, block: Block, context: _Context) -> None:
        for item in block:
            if isinstance(item, Conditional):
                self._conditional(item, context)
            elif not context.doubt and (doubt := _spliced(item, context.source)):
                self._either_way([[item], []], doubt, context, None)
            else:
                self._segment(item, context)

    def _segment(self, segment: Segment, context: _Context) -> None:
        kind, text, line = segment
        location = context.source.file.at(line)
        if kind == "code":
            self._emit(text, line, context)
        elif kind == "define" and (parsed := parse_definition(text, location)):
            name, macro = parsed[0], parsed[1]._replace(notes=context.notes, fragment=self.fragment)
            self.set(name, redefined(name, self._now.get(name), macro))
        elif kind == "undef" and text.split():
            self.set(text.split()[0], Undefined(context.notes))
        elif kind == "pragma":
            self._pragma(text.strip(), location)
        elif kind in ("include", "include_next", "import", "embed"):
            self._include(segment, context)
        elif kind == "error" and not context.doubt:
            cause = f"the compiler would stop at `#error {excerpt(text, 60)}`. Check `defines`"
            raise InputError(cause, location)

    def _pragma(self, text: str, location: Location) -> None:
        if text == "once":
            self.set(f"#once {location.file}", Macro(None, "", location))
        elif popped := re.match(r'pop_macro\s*\(\s*"(\w+)"', text):
            error = InputError(
                f"`#pragma pop_macro` changes {popped[1]}. Define it plainly", location
            )
            self.set(popped[1], merged([None, Macro(None, "?", location)], error, self.fragment))

    def _include(self, segment: Segment, context: _Context) -> None:
        file, text = context.source.file, segment.text
        if isinstance(macro := self._now.get(text.strip()), Macro):
            text = macro.text
        name = found[1].replace("\\", "/") if (found := _QUOTED.match(text)) else None
        if (
            name is None
            or segment.kind != "include"
            or not os.path.lexists(file.path.parent / name)
        ):
            cause = f"the value may depend on {excerpt(text, 60)}, which is not beside this file"
            doubt = InputError(f"{cause}. Move it there", file.at(segment.line))
            self._emit("", segment.line, context._replace(doubt=doubt))
            return
        self._included += 1
        if self._included > limits.INCLUDES:
            cause = (
                f"more than the limit of {limits.INCLUDES:,} files are included. Add include guards"
            )
            raise InputError(cause, file.at(segment.line))
        try:
            included = context.source.beside(name)
        except InputError as error:
            raise error.placed(file.at(segment.line)) from None
        self.file(included, _deeper(context, segment.line))

    def _conditional(self, conditional: Conditional, context: _Context) -> None:
        context = _deeper(context, conditional.branches[0][0].line)
        asked = asks_if_defined(tokens_of(conditional.branches[0][0]))
        if asked and conditional.gives_default and self._now.get(asked[0]) is None:
            self._default(asked[0], conditional, context)
            return
        ways: list[Block] = []
        notes: tuple[str, ...] = ()
        doubt = None
        for opening, block in conditional.branches:
            decision = Decision(True)
            if opening.kind != "else":
                decision = decide(
                    tokens_of(opening), self._now, context.source.file.at(opening.line)
                )
            notes += decision.notes
            doubt = together(doubt, [decision.error]) if doubt else decision.error
            if decision.holds is not False:
                ways.append(block)
            if decision.holds:
                break
        else:
            ways.append([])
        if notes:
            context = context._replace(notes=tuple(dict.fromkeys(context.notes + notes)))
        if doubt:
            from_first = ways[0] is conditional.branches[0][1]
            self._either_way(ways, doubt, context, asked if from_first else None)
        else:
            self._block(ways[0], context)
        if notes:
            self._rest_on(notes, conditional, context)

    def _default(self, name: str, conditional: Conditional, context: _Context) -> None:
        """`#ifndef X` that defines X is taken. Unless it is an include guard, results say so."""
        notes = (
            f"{name} has its #ifndef default from {context.source.file.name}, which the build "
            "may override. If it does, give its value in `defines`.",
        )
        if not conditional.is_guard:
            context = context._replace(notes=context.notes + notes)
        self._block(conditional.branches[0][1], context)
        if isinstance(macro := self._now.get(name), Macro) and macro.text.strip():
            self.set(name, macro._replace(notes=tuple(dict.fromkeys(macro.notes + notes))))

    def _rest_on(self, notes: tuple[str, ...], conditional: Conditional, context: _Context) -> None:
        """What a branch would have changed rests on the defaults that ruled it out."""
        self._emit("", conditional.branches[0][0].line, context)
        for name in conditional.names:
            if isinstance(state := self._now.get(name), (Macro, Undefined)):
                self.set(name, state._replace(notes=tuple(dict.fromkeys(state.notes + notes))))

    def _either_way(
        self,
        ways: list[Block],
        error: InputError,
        context: _Context,
        asked: tuple[str, bool] | None,
    ) -> None:
        inner = context._replace(doubt=together(context.doubt, [error]) if context.doubt else error)
        outcomes = []
        for block in ways:
            self._undo.append({})
            self._block(block, inner)
            before = self._undo.pop()
            outcomes.append({name: self._now[name] for name in before})
            for name, state in before.items():
                self.unit.macros.set(name, state, len(self.unit.chunks))
        for name in {name: None for outcome in outcomes for name in outcome}:
            states = [outcome.get(name, self._now.get(name)) for outcome in outcomes]
            if asked and name == asked[0]:
                # On the ways where the name is not defined, that much is known.
                for way, outcome in enumerate(outcomes):
                    if name not in outcome and (way == 0) != asked[1]:
                        states[way] = Undefined()
            self.set(name, merged(states, error, self.fragment))


def _deeper(context: _Context, line: int) -> _Context:
    if context.depth >= limits.NESTING_LEVELS:
        raise TooDeep("the chain of #if and #include", context.source.file.at(line))
    return context._replace(depth=context.depth + 1)


def _spliced(segment: Segment, source: Source) -> InputError | None:
    for number, line in numbered_lines(segment.text, segment.line) if source.doubtful_lines else ():
        if number in source.doubtful_lines and line.strip():
            return InputError(
                "the comment above ends in a byte that is a backslash in some encodings, which "
                "would make this line part of it. Save the file as UTF-8",
                source.file.at(number),
            )
    return None
