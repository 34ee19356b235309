"""The kinds of change to a certified product, and what each regulator's rules say of them."""

from __future__ import annotations

from collections.abc import Collection
from enum import Enum
from typing import NamedTuple

from .tables import table


class ChangeKind(Enum):
    """Each value is a key of changes.toml."""

    MORE_POWER = "more-power"
    LESS_POWER = "less-power"
    MORE_GAIN = "more-gain"
    LESS_GAIN = "less-gain"
    NEARER = "nearer"
    NEW_FREQUENCY = "new-frequency"
    OTHER = "other"


class Question(NamedTuple):
    """The usual class of a change in one market, ending in what to ask the lab."""

    authority: str
    text: str


def questions(kind: ChangeKind | None, regulators: Collection[str]) -> tuple[Question, ...]:
    """One for each of the regulators that has classes of change. With no kind there is none."""
    return tuple(
        Question(row["title"], row[kind.value])
        for regulator, row in table("changes").items()
        if kind and regulator in regulators
    )
