"""Nest a file's segments by its conditionals."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ... import limits
from ...errors import InputError, TooDeep
from .conditions import asks_if_defined, tokens_of
from .lexer import Lexed, Segment

_NAME = re.compile(r"\s*([\w$]*)")
_GUARD_NAME = re.compile(r"_H(?:PP)?(?:_INCLUDED)?_*$", re.IGNORECASE)


@dataclass
class Conditional:
    """From `#if` to `#endif`."""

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
    top: Block = []
    open_ones: list[Conditional] = []
    for segment in lexed.segments:
        block = open_ones[-1].branches[-1][1] if open_ones else top
        if segment.kind in ("if", "ifdef", "ifndef"):
            if len(open_ones) >= limits.NESTING_LEVELS:
                raise TooDeep("the chain of #if", lexed.file.at(segment.line))
            open_ones.append(Conditional([(segment, [])]))
            block.append(open_ones[-1])
        elif segment.kind.startswith("el") or segment.kind == "endif":
            if not open_ones or (
                segment.kind != "endif" and open_ones[-1].branches[-1][0].kind == "else"
            ):
                raise InputError(
                    f"#{segment.kind} has no #if. Remove it", lexed.file.at(segment.line)
                )
            _end_branch(open_ones, segment)
        else:
            block.append(segment)
            if open_ones and segment.kind in ("define", "undef"):
                open_ones[-1].names.update(_NAME.findall(segment.text[:300])[:1])
    if open_ones:
        line = open_ones[-1].branches[0][0].line
        raise InputError("this #if has no #endif. Add one", lexed.file.at(line))
    _mark_guard(top)
    return top


def _end_branch(open_ones: list[Conditional], segment: Segment) -> None:
    conditional = open_ones[-1]
    if len(conditional.branches) == 1 and (
        asked := asks_if_defined(tokens_of(conditional.branches[0][0]))
    ):
        conditional.gives_default = not asked[1] and asked[0] in conditional.names
    if segment.kind != "endif":
        conditional.branches.append((segment, []))
        return
    open_ones.pop()
    if open_ones:
        open_ones[-1].names |= conditional.names


def _mark_guard(top: Block) -> None:
    directives = [one for one in top if isinstance(one, Conditional) or one.kind == "define"]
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
