"""Where a variable gets its values, and whether the text shows all of them."""

from __future__ import annotations

from collections.abc import Callable

from ..text.c_tokens import is_name
from .files.index import File
from .parse.code import Code
from .parse.mentions import Mention, Tokens

#: Says whether a function of some name is known to leave its arguments as they are.
OnlyReads = Callable[[str], bool]


def uses_beside(use: Mention, name: str, file: File) -> list[Mention]:
    """The mentions of a name in the function that has the use."""
    return [one for one in file.parsed.mentioning(name) if one.function is use.function]


def local_assignments(name: str, use: Mention, file: File) -> list[Mention] | None:
    """All that a function assigns to its own variable. None if the variable is not its own."""
    if not use.function or not isinstance(code := file.parsed, Code):
        return None
    uses = uses_beside(use, name, file)
    assignments = [one for one in uses if (one.kind, one.name, one.path) == ("assign", name, ())]
    if file.kind == "python":
        return assignments if assignments and not file.declares_global(name) else None
    in_scope = code.in_scope_at(use, assignments)
    is_declared = any(one.type_words for one in in_scope) or code.declares_around(name, use)
    return in_scope if is_declared else None


def may_be_written_by(use: Mention, name: str, file: File, only_reads: OnlyReads) -> bool:
    """Whether a mention hands a variable on by its address, or by what may be a reference."""
    has_references = file.kind == "c" and not file.name.endswith(".c")
    is_an_argument = use.kind == "call" and [name] in map(list, use.parts)
    is_aliased = use.kind == "assign" and "&" in use.type_words and name in use.value
    return any(_takes_the_address(part, name) for part in use.parts) or (
        has_references and (is_aliased or (is_an_argument and not only_reads(use.name)))
    )


def _takes_the_address(value: Tokens, name: str) -> bool:
    tokens = ["(", *(token for token in value if token != "mut")]
    return any(
        (sign, after) == ("&", name) and not (is_name(before) or before[0].isdigit())
        for before, sign, after in zip(tokens, tokens[1:], tokens[2:], strict=False)
    )
