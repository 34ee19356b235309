"""A line of the firmware that shows something."""

from __future__ import annotations

from typing import NamedTuple

from ..text.display import excerpt, printable
from .parse.mentions import Condition, Mention


class Evidence(NamedTuple):
    #: From the firmware's folder.
    file: str
    line: int
    #: The name that shows it.
    text: str
    conditions: tuple[Condition, ...] = ()

    @classmethod
    def of(cls, file: str, mention: Mention, text: str = "") -> Evidence:
        return cls(file, mention.line, excerpt(text or mention.name, 60), mention.conditions)

    @property
    def where(self) -> str:
        return printable(f"{self.file}:{self.line}")
