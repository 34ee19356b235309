"""What a setter does with the power that it is given."""

from __future__ import annotations

from collections.abc import Container, Iterator

from ...catalogue.watch_rules import Rank, Subject
from ...firmware.parse.code import Code, Step
from ...firmware.parse.mentions import Function, Mention, Tokens
from ...text.c_tokens import is_name
from ..decide.names import Names

_ARITHMETIC = frozenset(["<", ">", "<=", ">=", "+", "-", "*", "/", "=", "+=", "-="])
_IDLE = (["break"], ["continue"], ["return"], ["pass"], ["else"])


def power_parameters(function: Function, names: Names) -> list[str]:
    """The parameters that carry the power, if the function is a setter."""
    name, parameters = function.name, function.parameters
    setters = [rule for rule in names.rules.setters(name, "call") if rule.is_of_any_power]
    subjects = (
        Subject.POWER,
        Subject.AMPLIFIER if "amplifier-setter-body" in names.rules else None,
    )
    is_named_so = names.rank(name) >= Rank.SURE and names.subject(name) in subjects
    is_known = names.is_listed(name) or any(not rule.receiver for rule in setters)
    if not is_known and (not is_named_so or names.is_getter(name)):
        return []
    scalars = [parameter.name for parameter in parameters if parameter.is_scalar]
    if named_so := [parameter for parameter in scalars if names.is_power(parameter)]:
        return named_so
    positions = {position for rule in setters for position in rule.positions(len(parameters))}
    if by_rule := [
        parameter.name for position, parameter in enumerate(parameters) if position in positions
    ]:
        return by_rule
    return [
        parameter
        for parameter in scalars
        if not names.has(parameter, "addressing") and not names.is_other_quantity(parameter)
    ]


def uses_of_the_power(
    code: Code, function: Function, names: Names, held: Container[Mention]
) -> Iterator[Mention]:
    """The steps that have the power in them, or depend on it; less those that are `held`."""
    carriers = set(power_parameters(function, names))
    for step in code.steps_of(function) if carriers else ():
        has_it = _uses_any(step.mention.value, carriers)
        if (not has_it and not _uses_any(step.tests, carriers)) or _does_nothing(step, names):
            continue
        for mention in (
            mention for mention in step.mentions if mention.kind == "assign" and not mention.path
        ):
            if not names.has(mention.name, "outcome"):
                carriers.add(mention.name)
        if not any(mention in held for mention in step.mentions):
            yield step.mention


def _uses_any(tokens: Tokens, variables: set[str]) -> bool:
    before = ("", *tokens)
    return any(
        token in variables and before[index] not in (".", "->")
        for index, token in enumerate(tokens)
    )


def _does_nothing(step: Step, names: Names) -> bool:
    """Whether it only logs, or marks the parameter as unused."""
    tokens = step.mention.value
    callee = tokens[: tokens.index("(")] if "(" in tokens and "=" not in tokens[:3] else ()
    is_logging = any(names.has(name, "logging") for name in callee if is_name(name))
    return is_logging or tokens in _IDLE or tokens[:3] == ["(", "void", ")"]


def constants_in(step: Mention) -> list[str]:
    """The constants that a step calculates with, or compares with."""
    tokens = ("", *step.value, "")
    return [
        token
        for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False)
        if is_name(token) and token.isupper() and after != "(" and {before, after} & _ARITHMETIC
    ]
