"""Nest a file's segments by its conditionals."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ... import limits
from ...errors import InputError, TooDeep
from ...text.conditionals import Outline, ends_a_branch
from .conditions import asks_if_defined, tokens_of
from .lexer import Lexed, Segment

_NAME = re.compile(r"\s*([\w$]*)")
_GUARD_NAME = re.compile(r"_H(?:PP)?(?:_INCLUDED)?_*$", re.IGNORECASE)


@dataclass
class Conditional:
    """A whole chain, from `#if` to `#endif`."""

    #: Each `#if`, `#elif` or `#else`, with what follows it.
    branches: list[tuple[Segment, Block]]
    #: The macros that any branch defines or undefines.
    names: set[str] = field(default_factory=set)
    #: It starts with `#ifndef X`, and that branch defines X.
    gives_default: bool = False
    #: It is such a default with no value, around the whole file or named for a header.
    is_guard: bool = False


Block = list[Segment | Conditional]


def outline(lexed: Lexed) -> Block:
    """Nest the segments by their conditionals. Raises `InputError` where those do not pair up."""
    top: Block = []
    chains: list[Conditional] = []
    branches = Outline[Segment]()
    for segment in lexed.segments:
        before, location = branches.current, lexed.file.at(segment.line)
        follows_else = before and before.opening.kind == "else" and segment.kind != "endif"
        if ends_a_branch(segment.kind) and (not before or follows_else):
            raise InputError(f"#{segment.kind} has no #if. Remove it", location)
        block = chains[-1].branches[-1][1] if chains else top
        if not branches.take(segment.kind, segment):
            block.append(segment)
            if chains and segment.kind in ("define", "undef"):
                chains[-1].names.update(_NAME.findall(segment.text[:300])[:1])
        elif ends_a_branch(segment.kind):
            _end_branch(chains, segment)
        elif len(chains) >= limits.NESTING_LEVELS:
            raise TooDeep("the chain of #if", location)
        else:
            chains.append(Conditional([(segment, [])]))
            block.append(chains[-1])
    if chains:
        line = chains[-1].branches[0][0].line
        raise InputError("this #if has no #endif. Add one", lexed.file.at(line))
    _mark_guard(top)
    return top


def _end_branch(chains: list[Conditional], segment: Segment) -> None:
    conditional = chains[-1]
    if len(conditional.branches) == 1 and (
        asked := asks_if_defined(tokens_of(conditional.branches[0][0]))
    ):
        conditional.gives_default = not asked[1] and asked[0] in conditional.names
    if segment.kind != "endif":
        conditional.branches.append((segment, []))
        return
    chains.pop()
    if chains:
        chains[-1].names |= conditional.names


def _mark_guard(top: Block) -> None:
    directives = [item for item in top if isinstance(item, Conditional) or item.kind == "define"]
    for item in directives:
        if isinstance(item, Conditional) and item.gives_default and len(item.branches) == 1:
            opening, (first, *rest) = item.branches[0]
            if rest and isinstance(first, Segment) and first.kind == "define":
                name, *value = first.text.split() or [""]
                item.is_guard = (
                    name in tokens_of(opening)
                    and value in ([], ["1"])
                    and (len(directives) == 1 or bool(_GUARD_NAME.search(name)))
                )
