"""Find a struct's field by its name, where the initializer goes by position."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...text.c_tokens import closing, is_name
from ..selectors import Step
from .arithmetic import QUALIFIERS
from .code import Code


class Member(NamedTuple):
    name: str
    type_words: list[str]
    dimensions: int


class Field(str):
    """A step that names a field, with where the struct has it."""

    position: int
    #: The positions before it that may take several values, unless they are in braces.
    aggregates: tuple[int, ...]


def located(
    code: Code, words: Sequence[str], dimensions: int, steps: Sequence[Step], token_index: int
) -> tuple[list[Step], Sequence[str]]:
    """The steps, with each field that can be found; and the type that they lead to."""
    found: list[Step] = []
    for step in steps:
        members = [] if dimensions else _members(code, words, token_index)
        names = [member.name for member in members]
        position = _position_of(step, names)
        if dimensions:
            dimensions -= 1
        elif position is None:
            words = ()
        else:
            words, dimensions = members[position].type_words, members[position].dimensions
            if step in names:
                step = Field(step)
                step.position = position
                step.aggregates = tuple(
                    n
                    for n, member in enumerate(members[:position])
                    if member.dimensions or _members(code, member.type_words, token_index)
                )
        found.append(step)
    return found, words


def _position_of(step: Step, field_names: Sequence[str]) -> int | None:
    """Which of a struct's fields a step selects, by its name or by its number."""
    if step in field_names:
        return field_names.index(step)
    is_a_number = isinstance(step, str) and step.isdigit() and int(step) < len(field_names)
    return int(str(step)) if is_a_number else None


def _body(code: Code, words: Sequence[str], variable: int, depth: int = 0) -> int | None:
    """The index of the brace that opens a struct's definition."""
    names = [word for word in words if is_name(word) and word not in QUALIFIERS]
    if names == ["struct"]:  # it is defined where the variable is
        return code.scopes[variable - 1].opening
    for token_index in code.indexes_of.get(names[-1], ()) if names and "*" not in words else ():
        before, after = code.at(token_index - 1), code.at(token_index + 1)
        if before == "struct" and after == "{":
            return token_index + 1
        if before == "}" and after == ";" and code.scopes[token_index - 1].kind == "struct":
            return code.scopes[token_index - 1].opening
        if (
            after == ";"
            and code.tokens[token_index - 3 : token_index - 1] == ["typedef", "struct"]
            and not depth
        ):
            return _body(code, [before], variable, 1)
    return None


def _members(code: Code, words: Sequence[str], variable: int) -> list[Member]:
    """A struct's fields. There are none unless it is plain data, and the same in every build."""
    if (opening := _body(code, words, variable)) is None:
        return []
    end = closing(code.tokens, opening)
    if any(
        code.chunk(token_index).doubt
        or (code.is_macro(token_index) and code.at(token_index - 1) != "[")
        for token_index in range(opening, end)
    ) or code.gap(opening, end):
        return []
    members = []
    for statement in " ".join(code.tokens[opening + 1 : end]).split(";")[:-1]:
        if any(mark in statement for mark in ("(", "{", ":", "<", "static ")):
            return []
        type_words: list[str] = []
        for declarator in statement.split(","):
            *before, name = declarator.partition("=")[0].partition("[")[0].split() or [""]
            type_words = type_words or before
            members.append(Member(name, type_words, declarator.count("[")))
    return members
