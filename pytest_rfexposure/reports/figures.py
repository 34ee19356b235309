"""An outcome's figures as table cells. A figure that does not apply is a dash."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..text.display import amount, figure, listed, plain
from ..text.groups import grouped
from ..text.numbers import round_down
from ..verdict.outcomes import ChannelOutcome, Comparison, ExposureOutcome
from .grouping import SummaryRow, mode_of

NONE = "-"
_STEPS_WIDTH = 20
CHANGE_HEADER = ("Where", "Setting", "Approved", "Now", "Change", "Effect", "Source")


def fixed(number: float | None) -> str:
    """A figure in decibels, to two places."""
    return NONE if number is None else f"{number + 0.0:.2f}"


def exact(number: float | None) -> str:
    """A declared figure, as it was written."""
    return NONE if number is None else plain(number, 4)


def computed(number: float | None) -> str:
    return NONE if number is None else figure(number)


def signed_db(db: float | None) -> str:
    return NONE if db is None else f"{db:+.2f} dB"


def headroom(result: Comparison) -> str:
    return signed_db(result.headroom_db)


def _figure(number: float | None, result: Comparison) -> str:
    if number is None:
        return NONE
    if result.unit == "dBm":
        return fixed(number)
    if 0 < abs(number) < 1e-4:
        return f"{number:.1e}"
    digits = 3 if abs(number) < 0.1 else 4
    return figure(number, digits) if result.unit else amount(number, None, digits)


def value(result: Comparison) -> str:
    return _figure(result.value, result)


def bare_limit(result: Comparison) -> str:
    return _figure(result.limit, result)


def limit(result: Comparison) -> str:
    """The limit, with the unit that it shares with the value."""
    unit = result.unit if result.limit is not None else None
    return " ".join(filter(None, (bare_limit(result), unit)))


def least_distance(result: ExposureOutcome) -> str:
    """The least distance in mm, rounded up."""
    if (mm := result.min_distance_mm) is None:
        return "never"
    return plain(-round_down(-mm, 1)) if mm else "any distance"


def tune_up(result: ChannelOutcome) -> list[str]:
    """How the power comes about: on one line if that is short, and otherwise a line for each
    step.
    """
    steps = result.power_steps.removesuffix(" tolerance")
    steps = steps if result.power_key == "tune_up" else f"EIRP: {steps}"
    if len(steps) <= _STEPS_WIDTH:
        return [steps]
    return [
        line
        for step in re.split(r" (?=[+−(])", steps)
        for line in textwrap.wrap(step, _STEPS_WIDTH)
    ]


def frequency(result: ChannelOutcome) -> str:
    """In MHz. A lab's one reading for a band was taken at no frequency that is known."""
    return result.channel if result.method == "measured" else exact(result.frequency_mhz)


def method(result: Comparison) -> str:
    """The method's name, with a star if the result rests on an unverified figure."""
    return result.method + ("*" if result.unverified else "")


class Cells(NamedTuple):
    radio: str
    mode: str
    mhz: str
    dbm: str
    mm: str
    method: str
    value: str
    limit: str
    headroom: str
    verdict: str


def row(row: SummaryRow) -> Cells:
    outcome = row.outcome
    return Cells(
        radio=outcome.radio,
        mode=mode_of(outcome) or "",
        mhz=frequency(outcome) if isinstance(outcome, ChannelOutcome) else NONE,
        dbm=fixed(outcome.power_dbm) if isinstance(outcome, ChannelOutcome) else NONE,
        mm=exact(outcome.distance_mm) if isinstance(outcome, ExposureOutcome) else NONE,
        method=method(outcome),
        value=value(outcome),
        limit=limit(outcome),
        headroom=headroom(outcome),
        verdict=row.verdict,
    )


def origins(outcomes: Iterable[ChannelOutcome]) -> list[str]:
    """Where the powers come from, each origin once, with its lines and its modes."""
    texts = []
    for origin, alike in grouped(outcomes, _origin).items():
        lines = listed([*dict.fromkeys(str(outcome.source) for outcome in alike)], 3)
        modes = ", ".join(dict.fromkeys(outcome.mode for outcome in alike if outcome.mode))
        texts.append(f"{origin} at {lines}" + (f" ({modes})" if modes else ""))
    return texts


def _origin(outcome: ChannelOutcome) -> str:
    if outcome.firmware_key:
        is_a_pattern = "\\" in outcome.firmware_key
        return "the firmware's " + ("figure" if is_a_pattern else outcome.firmware_key)
    return {
        "chip-maximum": f"the most that the {outcome.chip} can send, named",
        "sdk-default": f"the SDK's default for the {outcome.chip}, named",
    }.get(outcome.basis, "a figure typed")


def change(fields: dict[str, Any]) -> tuple[str, ...]:
    """The cells of a change, in the order of `CHANGE_HEADER`."""
    return (
        fields["where"],
        fields["setting"],
        fields["old"] or "none",
        fields["new"] or "none",
        signed_db(fields["change_db"]),
        fields["effect"],
        "{file}:{line}".format_map(fields["source"]),
    )
