"""One way in which a build contradicts a declaration."""

from __future__ import annotations

from typing import NamedTuple

from ...firmware.builds import Build
from ...firmware.evidence import Evidence
from ...model import Channel
from ..found import FoundRadio


class Finding(NamedTuple):
    #: Of a power: "setter", "default", "run-time", "chip" or "amplifier". Of a tuning: "frequency",
    #: "bandwidth" or "duty". Of what has no declaration: "undeclared", for a radio, or "build".
    kind: str
    evidence: Evidence
    #: Follows the line's place in a sentence.
    text: str
    radio: FoundRadio
    build: Build
    variant: str | None = None
    #: The one whose setting must change. None for what is not declared.
    channel: Channel | None = None
    #: What the firmware would send, before the tolerance.
    dbm: float | None = None
    #: Of a tuning: the value that would agree.
    wanted: str = ""
    #: The functions that would settle it, if the user vouched for them.
    functions: tuple[str, ...] = ()
