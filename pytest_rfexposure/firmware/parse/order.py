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
        outermost = own_blocks[-1] if own_blocks else self._later
        beside_first = (one for one in (self._first, *around_first) if one.outer is outermost.outer)
        return (
            all(self._tokenized(head).tokens in _ALWAYS_ENTERED for head in own_blocks)
            and all(one.label is outermost.label for one in beside_first)
            and not self._may_be_passed_over(position)
            and not any(map(self._may_leave, self._statements[1:-1]))
        )

    def _may_be_passed_over(self, position: int) -> bool:
        statement = self._tokenized(self._later)
        before = statement.tokens[: statement.offsets.index(position)]
        is_in_the_body = 0 < statement.control[1] <= len(before)
        is_in_a_choice = statement.kind == "python" and "if" in statement.tokens[1:]
        return is_in_the_body or is_in_a_choice or not _SKIPPING.isdisjoint(before)

    def _may_leave(self, statement: Statement) -> bool:
        """Whether it may skip the later call, other than because the first has failed."""
        around_later = set(heads_of(self._later))
        blocks = [head for head in heads_of(statement) if head not in around_later]
        tokens = self._tokenized(statement).tokens
        is_in_a_loop = any(
            _LOOPS & {*self._tokenized(one).tokens[:1]} for one in (statement, *blocks)
        )
        breaks = not is_in_a_loop and not {"break", "continue"}.isdisjoint(tokens)
        leaves = breaks or any(map(_EXIT.fullmatch, tokens))
        return leaves and not any(map(self._tests_the_first, (statement, *blocks)))

    def _tests_the_first(self, statement: Statement) -> bool:
        """Whether it is the `if` that has the first call, or an `if` on its result alone."""
        if statement is self._first or (statement.previous is self._first and self._first.is_head):
            return statement is self._first or self._tokenized(statement).tokens == ["else"]
        first, test = self._tokenized(self._first).tokens, self._tokenized(statement).control[0]
        if "=" not in first or {"&&", "||"} & {*test}:
            return False
        result = first[first.index("=") - 1]
        earlier = self._statements[1 : self._statements.index(statement)]
        is_kept = all(result != one for other in earlier for one in self._assigned_in(other))
        if test == ["else"] and statement.previous:
            test = self._tokenized(statement.previous).control[0]
        return result in test and is_kept

    def _assigned_in(self, statement: Statement) -> list[str]:
        tokens = self._tokenized(statement).tokens
        return [tokens[index - 1] for index, token in enumerate(tokens) if token in ("=", "|=")]
