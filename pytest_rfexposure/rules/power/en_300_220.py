"""EN 300 220-2: short-range devices at 433 and 868 MHz. The duty cycle is over an hour."""

from __future__ import annotations

from ..rule import Citation
from .rule import Cap, Case, PowerRule, Row, mw


def _within(percent: float) -> Case:
    return Case(
        f"duty ≤ {percent:g} %",
        lambda one: round(one.duty * 100, 9) <= percent or "duty-kept" in one.provisions,
    )


def _above(percent: float) -> Case:
    return Case(f"duty > {percent:g} %", lambda one: not _within(percent).holds(one))


def _erp(milliwatts: float) -> list[Cap]:
    return [Cap("ERP", mw(milliwatts), "4.3.1, 4.3.3")]


class En300220(PowerRule):
    name = "en-300-220"
    citation = Citation("EN 300 220-2", "", "")
    rows = (
        Row(433.05, 434.79, _within(10), _erp(10)),
        Row(433.05, 434.79, _above(10), _erp(1)),
        Row(863, 865, _within(0.1), _erp(25)),
        Row(865, 868.6, _within(1), _erp(25)),
        Row(868.7, 869.2, _within(0.1), _erp(25)),
        Row(869.4, 869.65, _within(10), _erp(500)),
        Row(869.7, 870, _within(1), _erp(25)),
        Row(869.7, 870, _above(1), _erp(5)),
    )
