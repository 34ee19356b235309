"""Run the directives of C files. Where a condition is unknown, every way is followed."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from ... import limits
from ...errors import InputError, Location, TooDeep
from ...text.display import excerpt
from .blocks import Block, Conditional
from .build import Build, Forced, is_standard, namesakes
from .conditions import Decision, asks_if_defined, decide, tokens_of
from .includes import Unseen, caveat
from .lexer import Segment, numbered_lines
from .macros import (
    Macro,
    MacroTable,
    State,
    Undefined,
    Unsure,
    compilers_own,
    merged,
    parse_definition,
    redefined,
    together,
)
from .source import Source

_Made = TypeVar("_Made")
_HEADER = re.compile(r'\s*(["<])([^">\0]+)[">]')
_HAS_INCLUDE = re.compile(r'__has_include\s*\(\s*(["<])([^">\0]+)[">]\s*\)')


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
    unseen: list[Unseen]


def made_once(sources: Sequence[Source], build: Build, make: Callable[[Unit], _Made]) -> _Made:
    """What `make` gives for the preprocessed sources, or the error of the first attempt."""
    file = sources[-1].file

    def attempt() -> _Made | InputError:
        try:
            return make(preprocess(sources, build))
        except InputError as error:
            return error
        except RecursionError:
            return TooDeep("the chain of #if, #include and macros", file.at(1))

    made = file.kept((*sources, build), attempt)
    if isinstance(made, InputError):
        raise made.with_traceback(None)
    return made


def preprocess(sources: Sequence[Source], build: Build) -> Unit:
    """The sources are read one after the other, as if each were included."""
    run = _Run(build)
    if build.is_cpp:
        run.set("__cplusplus", compilers_own("__cplusplus"))
    for name, state in build.macros:
        # No fragment is later than the build's own definitions, so none overrides them.
        run.set(name, state._replace(fragment=len(sources)) if isinstance(state, Macro) else state)
    for forced in build.forced:
        run.force(forced, _Context(sources[0], None, (), 0))
    for run.fragment, source in enumerate(sources):
        run.file(source, _Context(source, None, (), 0))
    return run.unit


class _Context(NamedTuple):
    source: Source
    doubt: InputError | None
    notes: tuple[str, ...]
    depth: int


class _Run:
    """One pass of the preprocessor over a unit's files."""

    def __init__(self, build: Build) -> None:
        self._build = build
        self.unit = Unit(MacroTable(build.is_whole), [], [])
        self.fragment = 0
        self._now = self.unit.macros.now
        #: For each way being followed: the state before it of each name that it has changed.
        self._undo: list[dict[str, State]] = []
        self._included = self._steps = 0

    def set(self, name: str, state: State) -> None:
        self._steps += 1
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
        self._steps += len(block) + 1
        if self._steps > limits.PREPROCESSOR_STEPS:
            raise InputError(
                f"its headers take more than the limit of {limits.PREPROCESSOR_STEPS:,} steps to "
                "read. Read the header that has the value, or give `defines` for the conditions",
                context.source.file.at(1),
            )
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
        elif weak := re.fullmatch(r"weak\s+(\w+)", text):
            self.set(f"#weak {weak[1]}", Macro(None, "", location))
        elif popped := re.match(r'pop_macro\s*\(\s*"(\w+)"', text):
            error = InputError(
                f"`#pragma pop_macro` changes {popped[1]}. Define it plainly", location
            )
            self.set(popped[1], merged([None, Macro(None, "?", location)], error, self.fragment))

    def force(self, forced: Forced, context: _Context) -> None:
        first = len(self.unit.chunks)
        self._follow(forced.name, self._build.find(forced.name, True, forced.folder), 1, context)
        if not forced.keeps_code:
            self.unit.chunks[first:] = [
                chunk._replace(text="") for chunk in self.unit.chunks[first:]
            ]

    def _include(self, segment: Segment, context: _Context) -> None:
        file, text = context.source.file, segment.text
        if isinstance(macro := self._now.get(text.strip()), Macro):
            text = macro.text
        found, path = _HEADER.match(text), None
        name = found[2].replace("\\", "/") if found else excerpt(text, 60)
        if found and segment.kind in ("include", "include_next"):
            after = file.path if segment.kind == "include_next" else None
            path = self._build.find(name, found[1] == '"', file.path.parent, after)
            if (
                not path
                and found[1] == '"'
                and self._build.is_strict
                and not is_standard(name)
                and not context.doubt
            ):
                cause = (
                    f"{name} is neither beside this file nor in a folder of `include`. Add "
                    "its folder"
                )
                raise InputError(cause, file.at(segment.line))
        self._follow(name, path, segment.line, context)

    def _follow(self, name: str, path: Path | None, line: int, context: _Context) -> None:
        location = context.source.file.at(line)
        if not path:
            self._pass_over(name, location, context)
            return
        self._included += 1
        if self._included > limits.INCLUDES * (20 if self._build.is_whole else 1):
            cause = (
                f"more than the limit of {limits.INCLUDES:,} files are included. Add include guards"
            )
            raise InputError(cause, location)
        try:
            included = context.source.beside(str(path))
        except InputError as error:
            raise error.placed(location) from None
        self.file(included, _deeper(context, line))

    def _pass_over(self, name: str, location: Location, context: _Context) -> None:
        cause = (
            f"the value may depend on {name}, which is not beside this file. Add its folder to "
            "`include`"
        )
        self._emit("", location.line, context._replace(doubt=InputError(cause, location)))
        # A standard header asks for those of other systems under conditions on the compiler.
        is_for_another_system = context.doubt and is_standard(context.source.file.path.name)
        if is_standard(name) or (self._build.is_whole and is_for_another_system):
            return
        unseen = Unseen(
            name, location, list(namesakes(name, context.source.file, self._build.project))
        )
        self.unit.unseen.append(unseen)
        self.unit.macros.open(len(self.unit.chunks))
        for macro in unseen.redefined():
            self._doubt(macro, [unseen])

    def _doubt(self, name: str, unseen: Sequence[Unseen]) -> None:
        """A macro is unsure if a header that was passed over gives it another meaning."""
        if isinstance(macro := self._now.get(name), Macro):
            for error in filter(None, (header.override(name, macro) for header in unseen)):
                self.set(name, Unsure(error, True, frozenset([None]), self.fragment))

    def _tokens(self, opening: Segment, context: _Context) -> list[str]:
        """The tokens of a condition, with each `__has_include` answered if it can be."""

        def answer(found: re.Match[str]) -> str:
            if self._build.find(found[2], found[1] == '"', context.source.file.path.parent):
                return "1"
            is_sure = found[1] == '"' and (self._build.is_strict or self._build.is_whole)
            return "1" if is_standard(found[2]) else "0" if is_sure else found[0]

        if "__has_include" not in opening.text:
            return tokens_of(opening)
        if opening.kind.endswith("def"):
            return ["0" if opening.kind.endswith("ndef") else "1"]
        text = re.sub(r"defined\s*(\(\s*__has_include\s*\)|__has_include\b)", "1", opening.text)
        return tokens_of(opening._replace(text=_HAS_INCLUDE.sub(answer, text)))

    def _conditional(self, conditional: Conditional, context: _Context) -> None:
        """Follow the branch that is taken; or, where a condition is unknown, each that may be."""
        context = _deeper(context, conditional.branches[0][0].line)
        asked = asks_if_defined(tokens_of(conditional.branches[0][0]))
        if asked and conditional.gives_default and self._now.get(asked[0]) is None:
            self._default(asked[0], conditional, context)
            return
        if asked and conditional.is_guard and _is_perhaps_read(self._now.get(asked[0])):
            # After this it has been read once, whichever way the earlier condition went.
            self._block(conditional.branches[0][1], context)
            return
        ways: list[Block] = []
        notes: tuple[str, ...] = ()
        doubt = None
        for opening, block in conditional.branches:
            decision = Decision(True)
            if opening.kind != "else":
                decision = decide(
                    self._tokens(opening, context), self._now, context.source.file.at(opening.line)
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
        """Take an `#ifndef X` that defines X. Unless it is an include guard, results say so."""
        notes = (
            f"{name} has its #ifndef default from {context.source.file.name}, which the build "
            "may override. If it does, give its value in `defines`." + caveat(self.unit.unseen),
        )
        if not conditional.is_guard:
            context = context._replace(notes=context.notes + notes)
        self._block(conditional.branches[0][1], context)
        if isinstance(macro := self._now.get(name), Macro) and macro.text.strip():
            self.set(name, macro._replace(notes=tuple(dict.fromkeys(macro.notes + notes))))
            self._doubt(name, self.unit.unseen)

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
        """Follow each way from the same macros, and merge what they make of them."""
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


def _is_perhaps_read(guard: State) -> bool:
    """Whether a header's guard was defined under a condition that may not have held."""
    return isinstance(guard, Unsure) and not guard.is_defined and None not in guard.meanings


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
