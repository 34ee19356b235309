"""What is known of each macro, where the build may define names that we cannot see."""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import NamedTuple

from ...errors import InputError, Location
from ...text.c_tokens import TOKEN

_MOST_NAMES = 30
#: What the compiler or its own headers may define.
_RESERVED = re.compile(
    r"_[A-Z_]|(?:linux|unix|i386|AVR|WIN32|NULL|EOF|bool|true|false|assert|static_assert|offsetof|M_PI)$"
    r"|(?:U?(?:INT\w*|L?LONG|SHRT|CHAR)|SCHAR|SIZE|FLT|DBL|PTRDIFF)_(?:MAX|MIN|C|BIT)$"
)
_DEFINITION = re.compile(r"\s*([A-Za-z_$][\w$]*)(?:\(([^)]*)\))?(.*)", re.DOTALL)


class Undeclared(InputError):
    """A value depends on conditions about names that the build may or may not define."""

    def __init__(self, names: Iterable[str], location: Location | None = None) -> None:
        self.names = tuple(dict.fromkeys(names))[:_MOST_NAMES]
        example = ", ".join(f"{name} = false" for name in self.names)
        super().__init__(
            f"the value depends on whether the build defines {', '.join(self.names)}. Add "
            f"defines = {{ {example} }} to the source, with a value for each that it defines",
            location,
        )


def together(first: InputError, others: Iterable[InputError | None]) -> InputError:
    """One error that asks for every undeclared name, so that users need not find them in turn."""
    more = [name for other in others if isinstance(other, Undeclared) for name in other.names]
    if more and isinstance(first, Undeclared):
        return Undeclared((*first.names, *more), first.location)
    return first


class Macro(NamedTuple):
    """One definition of a macro."""

    #: None for a macro without brackets.
    parameters: tuple[str, ...] | None
    text: str
    #: None for one from `defines`.
    location: Location | None
    #: The defaults that it rests on.
    notes: tuple[str, ...] = ()
    #: Which of the source's files led to it.
    fragment: int = 0

    @property
    def body(self) -> list[str]:
        return TOKEN.findall(self.text)

    @property
    def meaning(self) -> tuple[object, ...]:
        return self.parameters, *self.body


class Undefined(NamedTuple):
    notes: tuple[str, ...] = ()


class Unsure(NamedTuple):
    """A macro whose definition depends on something unknown, or that has two."""

    error: InputError
    #: True if it is defined whichever way the unknown goes.
    is_defined: bool
    meanings: frozenset[tuple[object, ...] | None]
    fragment: int


#: None for a name that nothing has mentioned, which the build may or may not define.
State = Macro | Undefined | Unsure | None


def compilers_own(name: str) -> Unsure:
    """A macro that the compiler surely defines, with a value that is not known."""
    return Unsure(Undeclared([name]), True, frozenset([None]), 0)


def parse_definition(text: str, location: Location | None) -> tuple[str, Macro] | None:
    if not (found := _DEFINITION.fullmatch(text)):
        return None
    parameters = (
        None if found[2] is None else tuple(filter(None, re.sub(r"\s", "", found[2]).split(",")))
    )
    return found[1], Macro(parameters, found[3], location)


def redefined(name: str, old: State, new: Macro) -> State:
    """A later fragment overrides. Within one, a second definition must mean the same."""
    if old is None or isinstance(old, Undefined) or old.fragment < new.fragment:
        return new
    if isinstance(old, Unsure):
        return (
            new
            if old.meanings == {new.meaning}
            else old._replace(is_defined=True, meanings=old.meanings | {new.meaning})
        )
    if old.meaning == new.meaning:
        return old if old.location else new
    cause = f"{name} conflicts with its definition in {old.location or '`defines`'}. Keep one"
    return Unsure(InputError(cause, new.location), True, frozenset([None]), new.fragment)


def merged(states: Sequence[State], error: InputError, fragment: int) -> State:
    """The state after a conditional that may have gone any of several ways."""
    macros = [state for state in states if isinstance(state, Macro)]
    unsure = [state for state in states if isinstance(state, Unsure)]
    meanings = frozenset(macro.meaning for macro in macros).union(
        *(doubtful.meanings for doubtful in unsure)
    )
    if len(macros) == len(states) and len(meanings) == 1:
        return macros[0]._replace(
            notes=tuple(dict.fromkeys(n for macro in macros for n in macro.notes))
        )
    if all(isinstance(state, Undefined) for state in states):
        return states[0]
    is_defined = len(macros) + sum(doubtful.is_defined for doubtful in unsure) == len(states)
    return Unsure(
        together(error, (doubtful.error for doubtful in unsure)), is_defined, meanings, fragment
    )


class _Now(dict[str, State]):
    #: While it holds, a name that nothing has defined is undefined, unless it is the compiler's.
    is_closed = False

    def get(self, name: str, default: None = None) -> State:  # type: ignore[override]
        state = super().get(name)
        return (
            Undefined() if state is None and self.is_closed and not _RESERVED.match(name) else state
        )


class MacroTable:
    """Each name's state now, and as it was at each earlier moment."""

    def __init__(self, is_closed: bool = False) -> None:
        self.now = _Now()
        self.now.is_closed = is_closed
        self._closed_until = math.inf if is_closed else -1
        self._history: dict[str, list[tuple[int, State]]] = {}

    def open(self, moment: int) -> None:
        """Note that from here on, a header that was not found may have defined any name."""
        self.now.is_closed, self._closed_until = False, min(moment, self._closed_until)

    def set(self, name: str, state: State, moment: int) -> None:
        self.now[name] = state
        self._history.setdefault(name, []).append((moment, state))

    def at(self, name: str, moment: int) -> State:
        history = self._history.get(name, ())
        if earlier_count := bisect_right(history, moment, key=itemgetter(0)):
            return history[earlier_count - 1][1]
        return Undefined() if moment <= self._closed_until and not _RESERVED.match(name) else None
