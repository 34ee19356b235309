"""What the exhibit shows of a device beyond its outcomes: the reports know nothing of rules."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby

from ..model import from_db
from ..rules.rule import MOBILE_MM, GainNeeded, Rule
from ..rules.search import judge
from ..verdict.declared import Curve, DeviceSheet, MethodSheet, Sample
from .added_power_rule import AddedPowerRule
from .common_fields import decibels
from .exposure import ExposureCheck
from .power import PowerCheck

_STEPS_PER_DECADE = 40


def add_to(
    sheet: DeviceSheet, checks: Sequence[ExposureCheck], powers: Sequence[PowerCheck]
) -> None:
    applied = {(check.rule.name, check.finding.rule) for check in checks if not check.finding.gap}
    sheet.methods = {(check, method.name): _sheet(method) for check, method in applied}
    worst = _worst(checks)
    sheet.curves = _curves(worst)
    tightest = sorted(powers, key=lambda check: -(check.room_db or 0.0))
    by_rule = {(check.channel.radio, check.rule.name): check for check in tightest if check.limits}
    with_gain = [check for check in worst if check.channel.transmitter.gain_dbi is not None]
    tabled = [check for check in by_rule.values() if not isinstance(check.rule, AddedPowerRule)]
    sheet.boundaries = [*map(_boundary, tabled), *map(_boundary, with_gain)]


def _boundary(check: ExposureCheck | PowerCheck) -> Curve:
    transmitter = check.channel.transmitter
    declared = Sample(transmitter.gain_dbi or 0.0, transmitter.conducted_dbm)

    def at(dbi: float) -> Sample | None:
        if isinstance(check, PowerCheck):
            return Sample(dbi, check.highest_conducted_dbm(dbi))
        room_db = decibels(
            judge(check.rule, check.exposure.with_gain(from_db(dbi - declared.x))).room
        )
        return None if room_db is None else Sample(dbi, declared.y + room_db)

    first, last = (
        5 * math.floor(min(declared.x - 2, 0) / 5),
        5 * math.ceil(max(declared.x + 5, 15) / 5),
    )
    samples = filter(None, (at(half / 2) for half in range(2 * first, 2 * last + 1)))
    return Curve(check.channel.radio, check.rule.name, [list(samples)], declared)


def _sheet(method: Rule) -> MethodSheet:
    columns, rows = method.table or ((), {})
    title = method.title or method.name
    return MethodSheet(title, str(method.citation), method.formula, tuple(columns), dict(rows))


def _worst(checks: Sequence[ExposureCheck]) -> list[ExposureCheck]:
    """The check with the least room, for each radio under each rule."""
    worst: dict[tuple[str, str], ExposureCheck] = {}
    for check in checks:
        key = check.channel.radio, check.rule.name
        if 0 < check.finding.room < (worst[key].finding.room if key in worst else math.inf):
            worst[key] = check
    return list(worst.values())


def _curves(worst: Sequence[ExposureCheck]) -> list[Curve]:
    if not worst:
        return []
    distances = [max(1.0, check.use.distance_mm) for check in worst]
    first = max(0, math.floor(math.log10(min(distances) / 4) * _STEPS_PER_DECADE))
    last = math.ceil(math.log10(max(6.0, *distances) * 8) * _STEPS_PER_DECADE)
    samples = {10 ** (step / _STEPS_PER_DECADE) for step in range(first, last + 1)}
    samples |= {mm for mm in (MOBILE_MM * 0.999, MOBILE_MM) if min(samples) < mm < max(samples)}
    return [_curve(check, sorted(samples | {*distances})) for check in worst]


def _curve(check: ExposureCheck, distances_mm: Sequence[float]) -> Curve:
    def at(mm: float) -> Sample | None:
        try:
            finding = judge(check.rule, check.exposure.at_distance(mm))
        except (GainNeeded, ArithmeticError, ValueError):
            return None
        # The exhibit marks unverified figures by result, so a curve must bring in none of its own.
        if not 0 < finding.room < math.inf or (finding.unverified and not check.finding.unverified):
            return None
        return Sample(mm, 1 / finding.room)

    sides = groupby(map(at, distances_mm), key=lambda sample: sample and sample.x < MOBILE_MM)
    runs = [list(filter(None, run)) for side, run in sides if side is not None]
    declared = Sample(max(1.0, check.use.distance_mm), 1 / check.finding.room)
    return Curve(check.channel.radio, check.rule.name, runs, declared)
