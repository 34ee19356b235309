"""Macro expansion, by C's rules."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ... import limits
from ...errors import InputError, TooDeep
from ...text.c_tokens import TOKEN, is_name
from ...text.display import counted
from .macros import Macro, State, Undeclared, Unsure

#: A name's state, given the index in the input of the token that led to it.
Lookup = Callable[[str, int], State]


class Doubtful(str):
    """The name of a macro whose definition is not known for sure. It is left unexpanded."""

    error: InputError
    may_be_list: bool


class _Painted(str):
    """A macro's name inside its own expansion, which is never expanded."""


class _Loose(str):
    """A name in an argument, which would have been expanded if the build defined it."""


class _End(str):
    """Marks where the expansion of the macro of this name ends."""


def _is_used(macro: Macro, pending: list[str]) -> bool:
    """The name of a macro with parameters is left alone unless a bracket follows."""
    if macro.parameters is None:
        return True
    return next((token for token in reversed(pending) if type(token) is not _End), "") == "("


class Expander:
    """Expands macros, within a budget of tokens, and notes which it has used."""

    def __init__(self, lookup: Lookup) -> None:
        self._lookup = lookup
        self._active: set[str] = set()
        self._bodies: dict[str, list[str]] = {}
        self._budget = limits.MACRO_TOKENS
        self._site = 0
        #: What was pasted from a loose name and is no macro, with that name.
        self._pasted: dict[str, str] = {}
        self._outermost: tuple[str, Macro] | None = None
        #: Each macro expanded, with the indexes in the input that led to it.
        self.used: dict[Macro, set[int]] = {}

    def expand(self, tokens: Sequence[str]) -> tuple[list[str], list[int]]:
        """The result, and for each of its tokens the index in the input that led to it."""
        self._budget += 16 * len(tokens) if len(tokens) > 1000 else 0
        sites: list[int] = []
        out = self._scan(tokens, 0, sites)
        # As in IS_ENABLED: the pasted name is no macro, so it is dropped, and that gives the value.
        if dropped := [name for pasted, name in self._pasted.items() if pasted not in out]:
            raise Undeclared(dropped)
        return out, sites

    def _scan(self, tokens: Sequence[str], depth: int, sites: list[int] | None = None) -> list[str]:
        """Expand some tokens, and then what they expand to.

        `sites` gets the origin of each result.
        """
        pending, active = list(reversed(tokens)), self._active
        out: list[str] = []
        unread = len(pending)
        while pending:
            token = pending.pop()
            if len(pending) < unread:
                unread = len(pending)
                self._site = self._site if sites is None else len(tokens) - unread - 1
            if type(token) is _End:
                active.discard(token)
                continue
            state = self._lookup(token, self._site) if type(token) in (str, _Loose) else None
            if state is None and depth and type(token) is str and is_name(token):
                token = _Loose(token)
            if state is None or "defined" in (out[-1:] if out[-1:] != ["("] else out[-2:-1]):
                pass
            elif isinstance(state, Unsure):
                token = Doubtful(token)
                token.error = state.error
                token.may_be_list = any(
                    not meaning or "," in meaning or len(meaning) == 1 for meaning in state.meanings
                )
            elif token in active:
                token = _Painted(token)
            elif isinstance(state, Macro) and _is_used(state, pending):
                body = self._replacement(token, state, pending, depth)
                unread = min(unread, len(pending))
                self._push(token, state, body, pending, depth)
                continue
            out.append(token)
            if sites is not None:
                sites.append(self._site)
        return out

    def _push(
        self, name: str, macro: Macro, body: list[str], pending: list[str], depth: int
    ) -> None:
        if not self._active and not depth:
            self._outermost = name, macro
        self._spend(len(body) or 1, name, macro)
        if len(self._active) + depth >= limits.NESTING_LEVELS:
            raise TooDeep(f"the expansion of the macro {name}", macro.location)
        self.used.setdefault(macro, set()).add(self._site)
        self._active.add(name)
        pending.append(_End(name))
        pending += reversed(body)

    def _spend(self, tokens: int, name: str, macro: Macro) -> None:
        self._budget -= tokens
        if self._budget < 0:
            name, macro = self._outermost or (name, macro)
            raise InputError(
                f"expanding the macro {name} passes the limit of a million tokens. Simplify it",
                macro.location,
            )

    def _replacement(self, name: str, macro: Macro, pending: list[str], depth: int) -> list[str]:
        if macro.text not in self._bodies:
            self._bodies[macro.text] = macro.body
        body = self._bodies[macro.text]
        if macro.parameters is None:
            return self._substituted(name, macro, {}, depth) if "##" in macro.text else body
        if depth >= limits.NESTING_LEVELS:
            raise TooDeep(f"the expansion of the macro {name}", macro.location)
        return self._substituted(name, macro, self._arguments(name, macro, pending), depth)

    def _arguments(self, name: str, macro: Macro, pending: list[str]) -> dict[str, list[str]]:
        """Take a macro's arguments off the pending tokens, by the name of each parameter."""
        parameters = macro.parameters or ()
        variadic = bool(parameters) and parameters[-1].endswith("...")
        arguments: list[list[str]] = [[]]
        level, before = 0, len(pending)
        while pending:
            token = pending.pop()
            if type(token) is _End:
                self._active.discard(token)
                continue
            level += (token == "(") - (token == ")")
            if level == 0:
                break
            if token == "," and level == 1 and not (variadic and len(arguments) == len(parameters)):
                arguments.append([])
            elif level > 1 or token != "(":
                arguments[-1].append(token)
        self._spend(before - len(pending), name, macro)
        if variadic and len(arguments) == len(parameters) - 1:
            arguments.append([])
        if level or (len(arguments) != len(parameters) and (parameters or arguments != [[]])):
            cause = f"{name} takes {counted(len(parameters), 'argument')}. Correct its call"
            raise InputError(cause, macro.location)
        names = (parameter.removesuffix("...") or "__VA_ARGS__" for parameter in parameters)
        return dict(zip(names, arguments, strict=False))

    def _substituted(
        self, name: str, macro: Macro, arguments: dict[str, list[str]], depth: int
    ) -> list[str]:
        """A macro's body with its arguments put in, and its `##` applied."""
        body, expanded = self._bodies[macro.text], {}
        out: list[str] = []
        for token_index, token in enumerate(body):
            before, after = (
                body[token_index - 1] if token_index else "",
                body[token_index + 1 : token_index + 2],
            )
            if token == "##":
                continue
            if before == "#" and token in arguments:
                out[-1] = '""'
                continue
            part = arguments.get(token, [token])
            if before == "##" and out:
                self._paste(name, macro, out, part)
            elif after == ["##"]:
                out += part or [""]
            elif token in arguments:
                if token not in expanded:
                    expanded[token] = self._scan(part, depth + 1)
                out += expanded[token]
            else:
                out.append(token)
            if len(out) > self._budget:
                self._spend(len(out), name, macro)
        return [token for token in out if token]

    def _paste(self, name: str, macro: Macro, out: list[str], right: list[str]) -> None:
        if out[-1] == "," or not right:  # `, ## __VA_ARGS__` drops the comma if nothing follows
            out[-1:] = [out[-1], *right] if right or out[-1] != "," else [""]
            return
        for side in (out[-1], right[0]):
            if isinstance(side, Doubtful):
                raise side.error
        joined = out[-1] + right[0]
        self._spend(len(joined), name, macro)
        loose = next((side for side in (right[0], out[-1]) if type(side) is _Loose), None)
        self._pasted.pop(out[-1], None)
        self._pasted.pop(right[0], None)
        if loose and not isinstance(self._lookup(joined, self._site), (Macro, Unsure)):
            self._pasted[joined] = str(loose)
        out[-1:] = [*TOKEN.findall(joined), *right[1:]]
