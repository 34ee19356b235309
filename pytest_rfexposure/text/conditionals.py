"""The outline of `#if`, `#elif`, `#else` and `#endif`: which branch each part of a file is in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, TypeVar

Directive = TypeVar("Directive")

OPENERS = ("if", "ifdef", "ifndef")


@dataclass(eq=False)
class Branch(Generic[Directive]):
    opening: Directive
    #: The branch before it in the same chain, and the one that the whole chain is in.
    previous: Branch[Directive] | None
    outer: Branch[Directive] | None
    #: How many chains are open, its own among them.
    depth: int
    #: The `#elif`, `#else` or `#endif` that ends it.
    closing: Directive | None = None


def ends_a_branch(kind: str) -> bool:
    return kind.startswith("el") or kind == "endif"


class Outline(Generic[Directive]):
    """Takes a file's directives in order. What to make of a stray one is the caller's choice."""

    def __init__(self) -> None:
        self.current: Branch[Directive] | None = None

    def take(self, kind: str, directive: Directive) -> bool:
        """Whether the directive opens or ends a branch. One that has no `#if` does neither."""
        before = self.current
        if kind in OPENERS:
            self.current = Branch(directive, None, before, before.depth + 1 if before else 1)
        elif before and ends_a_branch(kind):
            before.closing = directive
            following = Branch(directive, before, before.outer, before.depth)
            self.current = before.outer if kind == "endif" else following
        return self.current is not before
