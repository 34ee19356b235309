"""Hold the functions that `relies_on` names: each one's code whole, and every use of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...firmware.files.index import File, Index
from ...firmware.parse.code import Code
from ...firmware.parse.mentions import Mention
from ..decide.decisions import Reason

RULE = "relied-on"


def relied_on(functions: Sequence[str], index: Index) -> Iterator[tuple[Mention, File, Reason]]:
    """Each mention to hold. A function's whole code is one, so that its order counts too."""
    for file, names in index.mentioning(functions):
        if not isinstance(code := file.parsed, Code) or not file.is_program:
            continue
        for name in names:
            reason = Reason(RULE, f"`relies_on` names {name}()", is_level=False)
            for mention in code.mentioning(name):
                if mention.kind == "signature" and mention.name == name and mention.function:
                    steps = (step.mention for step in code.steps_of(mention.function))
                    whole = Mention("step", name, [code.tokens_of(mention.function)], mention.line)
                    whole.conditions, whole.function = mention.conditions, mention.function
                    yield from ((one, file, reason) for one in (*steps, whole))
                elif is_a_use(mention, name):
                    yield _with_its_caller(mention, name), file, reason


def is_a_use(mention: Mention, function: str) -> bool:
    """Whether it calls the function, or hands it on to be called."""
    is_handed_on = any(function in part and "(" not in part for part in mention.parts)
    return is_handed_on or (mention.kind, mention.name) == ("call", function)


def _with_its_caller(use: Mention, function: str) -> Mention:
    """A copy that names the caller, so that to move it to another function is a change."""
    caller = [use.function.name, "(", ")"] if use.function else []
    arguments = [token for part in use.parts for token in (",", *part)][1:]
    tokens = [*caller, "uses", use.name, "(", *arguments, ")"]
    return replace(use, kind="step", name=function, parts=[tokens], row_lines=())
