"""Describe a planned device for the reports, which know nothing of rules."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from ..results import Curve, DeviceSheet, MethodSheet
from ..rules.base import MOBILE_MM, GainNeeded, Rule
from ..rules.search import judge
from .exposure import ExposureCheck
from .plan import Plan

_STEPS_PER_DECADE = 40


def describe(plan: Plan, for_exhibit: bool) -> DeviceSheet:
    device = plan.device
    checks = [one for one in plan.checks if isinstance(one, ExposureCheck)] if for_exhibit else []
    return DeviceSheet(
        device.file,
        device.name,
        dict(device.identity),
        len(plan.checks),
        plan.has_baseline,
        [list(group) for group in device.simultaneous.value],
        _methods(checks),
        [tuple(curve) for curve in _curves(checks)],
    )


def _methods(checks: Sequence[ExposureCheck]) -> dict[str, tuple[Any, ...]]:
    applied = {(one.rule.name, one.finding.rule): None for one in checks if not one.finding.gap}
    return {f"{check}/{method.name}": tuple(_sheet(method)) for check, method in applied}


def _sheet(method: Rule) -> MethodSheet:
    columns, rows = method.table or ((), {})
    return MethodSheet(
        method.title or method.name,
        str(method.citation),
        method.formula,
        list(columns),
        {key: list(cells) for key, cells in rows.items()},
    )


def _curves(checks: Sequence[ExposureCheck]) -> list[Curve]:
    worst: dict[tuple[str, str], ExposureCheck] = {}
    for check in checks:
        key = check.channel.radio, check.rule.name
        if 0 < check.finding.room < (worst[key].finding.room if key in worst else math.inf):
            worst[key] = check
    if not worst:
        return []
    distances = [max(1.0, check.use.distance_mm) for check in worst.values()]
    first = max(0, math.floor(math.log10(min(distances) / 4) * _STEPS_PER_DECADE))
    last = math.ceil(math.log10(max(6.0, *distances) * 8) * _STEPS_PER_DECADE)
    samples = {10 ** (step / _STEPS_PER_DECADE) for step in range(first, last + 1)}
    samples |= {mm for mm in (MOBILE_MM * 0.999, MOBILE_MM) if min(samples) < mm < max(samples)}
    return [_curve(check, sorted(samples | {*distances})) for check in worst.values()]


def _curve(check: ExposureCheck, distances_mm: Sequence[float]) -> Curve:
    def at(mm: float) -> tuple[bool | None, list[float]]:
        try:
            finding = judge(check.rule, check.exposure.at_distance(mm))
        except (GainNeeded, ArithmeticError, ValueError):
            return None, []
        # The exhibit marks unverified figures by result, so a curve must bring in none of its own.
        if not 0 < finding.room < math.inf or (finding.unverified and not check.finding.unverified):
            return None, []
        return mm < MOBILE_MM, [mm, 1 / finding.room]

    runs = [
        [point for _, point in run]
        for side, run in groupby(map(at, distances_mm), key=lambda sample: sample[0])
        if side is not None
    ]
    declared = [max(1.0, check.use.distance_mm), 1 / check.finding.room]
    return Curve(check.channel.radio, check.rule.name, runs, declared)
