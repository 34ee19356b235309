"""A line that shows something of the firmware's transmitters."""

from __future__ import annotations

from typing import NamedTuple

from ..text.display import excerpt, printable
from ..watch.parse.mentions import Mention
from ..watch.places import Place


class Evidence(NamedTuple):
    """A line of the firmware, with the conditions that it stands under."""

    #: From the firmware's folder.
    file: str
    line: int
    #: The name that shows it.
    text: str
    #: What the line stands under, as a mention has it.
    conditions: tuple[str, ...] = ()

    @classmethod
    def of(cls, file: str, mention: Mention, text: str = "") -> Evidence:
        return cls(file, mention.line, excerpt(text or mention.name, 60), mention.conditions)

    @classmethod
    def of_place(cls, place: Place) -> Evidence:
        return cls(place.file, place.line, place.shown, place.conditions)

    @property
    def where(self) -> str:
        return printable(f"{self.file}:{self.line}")


class Doubt(NamedTuple):
    """A sign of a transmitter that is not in the model, and why it is not."""

    evidence: Evidence
    why: str
