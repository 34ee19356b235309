"""Whether one call in a function is sure to run after another."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from .expressions import Tokenized
from .statements import Statement, heads_of

#: The heads of blocks that are always entered.
_ALWAYS_ENTERED: tuple[list[str], ...] = ([], ["do"], ["try"], ["try", ":"], ["unsafe"])
_LOOPS = frozenset(["for", "while", "do", "switch", "loop"])
#: With one of these before it in its statement, a call may be passed over.
_SKIPPING = frozenset(["else", "&&", "||", "?", "and", "or", "case", "default", "=>"])
_CONTROL = _LOOPS | {"if", "elif", "else", "case", "default", "match", "try", "with", "unsafe"}
_ENDLESS = re.compile(r"while \(? ?(?:1|[tT]rue)\b|for \( ; ; \)|loop$")
#: A macro may drop its argument, as `assert` and a log's do. One that checks a result does not.
_MAY_DROP = re.compile(
    r"(?i:assert|sizeof|log_\w)|(?!\w*(?:CHECK|_ON_ERR|VERIFY|TRY|UNUSED))[A-Z][A-Z\d_]+"
)
_SUCCESS = re.compile(r"(?:\w+_)?(?:OK|SUCCESS|ERR_NONE)|[tT]rue")
#: Macros such as ESP_RETURN_ON_ERROR leave a function too.
_EXIT = re.compile(r"return|goto|throw|raise|[A-Z_]*(?:RETURN|GOTO|OrExit)\w*")


class Order:
    """The statements of a function, from the one with a first call to the one with a later."""

    def __init__(
        self, statements: Sequence[Statement], tokenized: Callable[[Statement], Tokenized]
    ) -> None:
        self._statements, self._tokenized = statements, tokenized
        self._first, self._later = statements[0], statements[-1]

    def surely_reaches(self, position: int) -> bool:
        """Whether the call at a position of the last statement runs whenever the first has."""
        around_first = set(heads_of(self._first))
        own_blocks = [head for head in heads_of(self._later) if head not in around_first]
        first_only = around_first - set(heads_of(self._later))
        outermost = own_blocks[-1] if own_blocks else self._later
        beside_first = (one for one in (self._first, *around_first) if one.outer is outermost.outer)
        return (
            all(self._tokenized(head).tokens in _ALWAYS_ENTERED for head in own_blocks)
            and all(map(self._runs_in_place, first_only))
            and all(one.label is outermost.label for one in beside_first)
            and not self._may_be_passed_over(position)
            and not any(map(self._may_leave, self._statements[:-1]))
            and not self._returns_the_first()
        )

    def _returns_the_first(self) -> bool:
        first = self._tokenized(self._first)
        body = first.tokens[first.control[1] :]
        return body[:1] == ["return"] and "(" in body

    def _runs_in_place(self, head: Statement) -> bool:
        """Whether a block runs where it stands, and not later, as a lambda's does."""
        return _CONTROL.issuperset(self._tokenized(head).tokens[:1])

    def _may_be_passed_over(self, position: int) -> bool:
        statement = self._tokenized(self._later)
        before = statement.tokens[: statement.offsets.index(position)]
        is_in_the_body = 0 < statement.control[1] <= len(before)
        is_in_a_choice = statement.kind == "python" and "if" in statement.tokens[1:]
        wrappers = (
            statement.at(opening - 1)
            for opening, closing in statement.ends.items()
            if opening < len(before) < closing
        )
        is_skippable = any(map(_MAY_DROP.fullmatch, wrappers)) or not _SKIPPING.isdisjoint(before)
        return is_in_the_body or is_in_a_choice or is_skippable

    def _may_leave(self, statement: Statement) -> bool:
        """Whether it may skip the later call, other than because the first has failed."""
        around_later = set(heads_of(self._later))
        blocks = [head for head in heads_of(statement) if head not in around_later]
        tokens = self._tokenized(statement).tokens
        is_in_a_loop = any(
            _LOOPS & {*self._tokenized(one).tokens[:1]} for one in (statement, *blocks)
        )
        breaks = not is_in_a_loop and not {"break", "continue"}.isdisjoint(tokens)
        leaves = breaks or any(map(_EXIT.fullmatch, tokens)) or self._never_ends(statement)
        return leaves and not any(map(self._is_for_a_failure, (statement, *blocks)))

    def _never_ends(self, loop: Statement) -> bool:
        inside = (one for one in self._statements if one is loop or loop in heads_of(one))
        return bool(_ENDLESS.match(" ".join(self._tokenized(loop).tokens))) and not any(
            "break" in self._tokenized(one).tokens for one in inside
        )

    def _is_for_a_failure(self, statement: Statement) -> bool:
        """Whether it is the branch of a test of the first call that is taken if that fails."""
        is_the_else = self._tokenized(statement).control[0] == ["else"]
        testing = statement.previous if is_the_else else statement
        if not testing or not self._tests_the_first(testing):
            return False
        return _asks_for_success(self._tokenized(testing).control[0]) in (None, is_the_else)

    def _tests_the_first(self, statement: Statement) -> bool:
        """Whether it is the `if` that has the first call, or an `if` on its result alone."""
        first, test = self._tokenized(self._first).tokens, self._tokenized(statement).control[0]
        if statement is self._first or "=" not in first or {"&&", "||"} & {*test}:
            return statement is self._first
        result = first[first.index("=") - 1]
        earlier = (one for one in self._statements[1:] if one.start < statement.start)
        return result in test and all(result not in self._assigned_in(one) for one in earlier)

    def _assigned_in(self, statement: Statement) -> list[str]:
        tokens = self._tokenized(statement).tokens
        return [tokens[index - 1] for index, token in enumerate(tokens) if token in ("=", "|=")]


def _asks_for_success(test: list[str]) -> bool | None:
    """Whether a test holds if a call has succeeded. None where that depends on its SDK."""
    if any(map(_SUCCESS.fullmatch, test)):
        return "==" in test if {"==", "!="} & {*test} else None
    is_an_objects_call = test[3:4] in (["."], ["->"]) and not {"==", "!=", "<"} & {*test}
    return True if is_an_objects_call else None  # Arduino's `if (radio.begin())`
