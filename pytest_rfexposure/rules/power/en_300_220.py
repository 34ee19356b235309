"""EN 300 220-2: short-range devices at 433 and 868 MHz. The duty cycle is over an hour."""

from __future__ import annotations

import math

from ..rule import UNVERIFIED, Citation
from .rule import Cap, Case, Emission, PowerRule, Row, mw


def _within(percent: float) -> Case:
    return Case(
        f"duty ≤ {percent:g} %",
        lambda emission: (
            round(emission.duty * 100, 9) <= percent or "duty-kept" in emission.provisions
        ),
    )


def _above(percent: float) -> Case:
    return Case(f"duty > {percent:g} %", lambda emission: not _within(percent).holds(emission))


def _is_narrow(emission: Emission) -> bool:
    return round(emission.declared_bandwidth_mhz or math.inf, 9) <= 0.025


_NARROW = Case(
    "duty > 10 %, up to 25 kHz wide",
    lambda emission: _above(10).holds(emission) and _is_narrow(emission),
)
_WIDE = Case(
    "duty > 10 %", lambda emission: _above(10).holds(emission) and not _is_narrow(emission)
)
_BAND_45C = (
    UNVERIFIED + "10 mW at any duty in 434.04-434.79 MHz (Decision (EU) 2025/105, band 45c).",
)


def _erp(milliwatts: float, notes: tuple[str, ...] = ()) -> list[Cap]:
    return [Cap("ERP", mw(milliwatts), "4.3.1, 4.3.3", notes=notes)]


class En300220(PowerRule):
    name = "en-300-220"
    citation = Citation("EN 300 220-2", "", "")
    duty_steps = (10, 1, 0.1)
    rows = (
        Row(433.05, 434.79, _within(10), _erp(10)),
        Row(433.05, 434.04, _above(10), _erp(1)),
        Row(434.04, 434.79, _WIDE, _erp(1)),
        Row(434.04, 434.79, _NARROW, _erp(10, _BAND_45C)),
        Row(863, 865, _within(0.1), _erp(25)),
        Row(865, 868.6, _within(1), _erp(25)),
        Row(868.7, 869.2, _within(0.1), _erp(25)),
        Row(869.4, 869.65, _within(10), _erp(500)),
        Row(869.7, 870, _within(1), _erp(25)),
        Row(869.7, 870, _above(1), _erp(5)),
    )
