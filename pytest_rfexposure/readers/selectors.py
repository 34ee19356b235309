"""Keys that are paths: `radio_0.tx_gain_lut[*].rf_power`, `table[2][0:11]`."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from ..errors import InputError
from .interface import PLACEHOLDER, Query

_STEP = re.compile(
    r"""\[\s*(?:"(?P<a>[^"]*)"|'(?P<b>[^']*)'|(?P<inside>[^\]]*?))\s*\]
      | (?:^|\.)(?:"(?P<c>[^"]*)"|'(?P<d>[^']*)'|(?P<name>[^.\[\]]+))""",
    re.VERBOSE,
)
_RANGE = re.compile(r"([0-9]{0,9})\s*:\s*([0-9]{0,9})(?:\s*:\s*([1-9][0-9]{0,8}))?")


class Span(NamedTuple):
    """The elements from `start` up to, and not including, `stop`. `*` is all."""

    start: int = 0
    stop: int | None = None
    #: For a flat table of records: `[6::7]` is the last of each seven.
    every: int = 1


#: A name, or an index written as one; or several elements.
Step = str | Span


@lru_cache(maxsize=256)
def template_steps(template: str) -> tuple[Step, ...]:
    """Split a key into steps, with its placeholders still in them: a mode's name may hold a dot."""
    steps: list[Step] = []
    position, template = 0, template.strip()
    while position < len(template):
        if not (found := _STEP.match(template, position)):
            raise InputError(f'"{template}" is not a path. Write it as in "table[*].power"')
        text, position = found[found.lastgroup or 0], found.end()
        if found.lastgroup in ("inside", "name") and text == "*":
            steps.append(Span())
        elif found.lastgroup == "inside" and (span := _RANGE.fullmatch(text)):
            steps.append(
                Span(int(span[1] or 0), int(span[2]) if span[2] else None, int(span[3] or 1))
            )
        else:
            steps.append(text)
    return tuple(steps)


def steps_of(query: Query) -> list[Step]:
    return [
        query.fill(step) if isinstance(step, str) else step
        for step in template_steps(query.template)
    ]


def indexes_in(step: Step, length: int, key: str) -> range | None:
    """The elements that a step selects of a list; None if the step is a name."""
    if isinstance(step, str):
        if not re.fullmatch("[0-9]{1,9}", step):
            return None
        step = Span(int(step), int(step) + 1)
    stop = length if step.stop is None else step.stop
    if stop > length:
        raise InputError(f"{key} reaches element {stop - 1}, and there are only {length}, from 0")
    if step.start >= stop:
        raise InputError(f"{key} selects no element. Correct the key, or fill the table")
    return range(step.start, stop, step.every)


def fills_in(template: str, text: str) -> dict[str, str]:
    """What stands for each placeholder, if the text has the template's shape."""
    names, shape = _shape(template)
    found = shape.fullmatch(text)
    return dict(zip(names, found.groups(), strict=True)) if found else {}


@lru_cache(maxsize=64)
def _shape(template: str) -> tuple[list[str], re.Pattern[str]]:
    pattern = re.escape(template.strip()).replace(r"\{mode\}", "(.+)")
    pattern = re.sub(r"\\{(mhz|index)\\}", "([0-9.]+)", pattern)
    return PLACEHOLDER.findall(template), re.compile(pattern, re.I | re.S)
