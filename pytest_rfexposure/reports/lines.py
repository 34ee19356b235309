"""Lines of text for a terminal, each with its colour."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..text.display import printable, wrap

MOST_LISTED = 6


class Line(NamedTuple):
    text: str
    #: One of the terminal writer's markups, such as "red".
    tone: str | None = None


def wrapped(text: str, width: int, tone: str | None = None, indent: str = "") -> list[Line]:
    return [Line(line, tone) for line in wrap(printable(text), width, indent, hanging="  ")]


def first_few(
    texts: Sequence[str], width: int, tone: str | None, indent: str, most: int = MOST_LISTED
) -> Iterator[Line]:
    """The first texts, wrapped, and a count of the rest. A rest of one is shown instead."""
    if len(texts) == most + 1:
        most += 1
    for text in texts[:most]:
        yield from wrapped(text, width, tone, indent)
    if rest := texts[most:]:
        yield Line(f"{indent}and {len(rest):,} more, which the JSON report lists", tone)
