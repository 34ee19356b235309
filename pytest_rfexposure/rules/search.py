"""Ask a rule about a whole band, and about powers and distances other than the declared."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from .rule import MOBILE_MM, NOISE, Exposure, Finding, GainNeeded, Rule

_SAMPLES = 200
_SAMPLED = f"The rule names no edges, so the band was judged at {_SAMPLES + 1} frequencies."
#: A search for room gives up at this factor on the power, either way.
_WIDEST = 1e30


class Point(NamedTuple):
    exposure: Exposure
    finding: Finding


def judge(rule: Rule, exposure: Exposure) -> Finding:
    """The rule's finding, with its true room."""
    finding = rule.evaluate(exposure)
    if rule.exact_room or finding.gap:
        return finding
    room = _room(lambda factor: rule.evaluate(exposure.scaled(factor)).met, finding)
    ratio = 1 / room if room else None
    return finding._replace(room=room, ratio=ratio)


def _room(met: Callable[[float], bool], finding: Finding) -> float:
    guess = finding.room
    if 0 < guess < _WIDEST and met(guess) and not met(guess * (1 + 1e-9)):
        return guess
    if met(_WIDEST):
        return math.inf
    if not met(1 / _WIDEST):
        return 0.0
    return greatest(met, *((1.0, _WIDEST) if finding.met else (1 / _WIDEST, 1.0)))


def greatest(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The greatest positive number for which `holds` does, given that it does at `low`."""
    while high > low * (1 + NOISE / 100):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def points(rule: Rule, exposure: Exposure, high_mhz: float) -> list[Point]:
    """Findings from the exposure's frequency up to `high_mhz`, wherever the worst could lie."""
    low_mhz = exposure.frequency_mhz
    if high_mhz == low_mhz:
        return [Point(exposure, judge(rule, exposure))]

    def at(mhz: float) -> Point:
        there = exposure.at_frequency(mhz)
        return Point(there, judge(rule, there))

    edges = rule.edges_mhz(exposure)
    if edges is None:
        inner = (low_mhz * (high_mhz / low_mhz) ** (n / _SAMPLES) for n in range(1, _SAMPLES))
        sampled = map(at, (low_mhz, *inner, high_mhz))
        return [Point(there, finding.noting(_SAMPLED)) for there, finding in sampled]
    inside = {mhz for mhz in edges if low_mhz <= mhz <= high_mhz}
    found = in_order = [at(mhz) for mhz in sorted({low_mhz, high_mhz, *inside})]
    if inside:
        # A limit may jump at an edge, so the frequencies next to it are judged too.
        beside = {math.nextafter(mhz, end) for mhz in inside for end in (low_mhz, high_mhz)}
        found = [*found, *map(at, sorted(beside - {low_mhz, high_mhz, *inside}))]
        in_order = sorted(found, key=lambda point: point.exposure.frequency_mhz)
    return found + [
        crossing
        for lower, upper in pairwise(in_order)
        if lower.finding.tried
        for crossing in _crossings(at, lower, upper)
    ]


def _ranking(finding: Finding) -> list[Rule]:
    """The two roomiest methods: the first gives the limit, and either may give a sum's term."""
    return [tried.rule for tried in sorted(finding.tried, key=attrgetter("room"), reverse=True)[:2]]


def _crossings(at: Callable[[float], Point], lower: Point, upper: Point) -> Iterator[Point]:
    """A set's limit is lowest where one method's falling limit meets another's rising one."""
    low_mhz, high_mhz = lower.exposure.frequency_mhz, upper.exposure.frequency_mhz
    if _ranking(lower.finding) == _ranking(upper.finding) or high_mhz - low_mhz < low_mhz * NOISE:
        return
    middle = at(math.sqrt(low_mhz * high_mhz))
    yield middle
    yield from _crossings(at, lower, middle)
    yield from _crossings(at, middle, upper)


def worst(found: list[Point]) -> Point:
    """The point with the least room. Of equals, the highest unrounded figure, then the first."""
    if len(found) == 1:
        return found[0]
    exposure, finding = found[0]
    for point in found[1:]:
        if _is_worse(point.finding, finding):
            exposure, finding = point
    # The verdict rests on every part of a band, so it rests on their unverified figures too.
    others = [
        note
        for _, elsewhere in found
        if elsewhere.notes
        for note in elsewhere.unverified
        if note not in finding.notes
    ]
    return Point(exposure, finding.noting(*dict.fromkeys(others)) if others else finding)


def _is_worse(finding: Finding, other: Finding) -> bool:
    if finding.met != other.met:
        return other.met
    if not math.isclose(finding.room, other.room, rel_tol=NOISE / 10):
        return finding.room < other.room
    return finding.rule is other.rule and (finding.unrounded or 0) > (other.unrounded or 0) * (
        1 + NOISE
    )


def gain_room(rule: Rule, found: list[Point]) -> float:
    """The greatest factor on the antenna gain with which the rule is met across these points."""
    rooms = [
        {tried.rule: tried.rule.gain_room(exposure, tried) for tried in finding.tried or (finding,)}
        for exposure, finding in found
    ]
    least = min(max(room or 0.0 for room in by_method.values()) for by_method in rooms)
    if not any(None in by_method.values() for by_method in rooms) and (
        not any(finding.tried for _, finding in found)
        or any(
            all((by_method.get(method) or 0.0) >= least for by_method in rooms)
            for method in rooms[0]
        )
    ):
        return least
    # No one method allows that much throughout, and with another gain they cross elsewhere.
    lowest = min((exposure for exposure, _ in found), key=attrgetter("frequency_mhz"))
    high_mhz = max(exposure.frequency_mhz for exposure, _ in found)

    def met(factor: float) -> bool:
        there = points(rule, lowest.with_gain(factor), high_mhz) if rule.exact_room else []
        each = (rule.evaluate(exposure.with_gain(factor)) for exposure, _ in found)
        return all(finding.met for finding in [finding for _, finding in there] or each)

    if 0 < least < _WIDEST and met(least):
        return least
    if met(_WIDEST):
        return math.inf
    return greatest(met, 1 / _WIDEST, _WIDEST) if met(1 / _WIDEST) else 0.0


def least_distance_mm(point: Point, low_mhz: float, high_mhz: float) -> float | None:
    """The least distance at which the point's method is met across the band."""
    exposure, finding = point
    if finding.gap:
        return None
    method = finding.rule
    mm = method.least_distance_mm(exposure, finding)
    # At another distance, another frequency of the band may be the worst.
    while mm is not None and low_mhz < high_mhz:
        there = exposure._replace(frequency_mhz=low_mhz, distance_mm=mm)
        missed = [sample for sample in points(method, there, high_mhz) if not sample.finding.met]
        missed = [sample for sample in missed if not sample.finding.gap]
        if not missed:
            break
        further = method.least_distance_mm(*worst(missed))
        if further is not None and further <= mm:
            break
        mm = further
    return mm


def passing_distance_mm(rule: Rule, exposure: Exposure, high_mhz: float) -> int | None:
    """The least whole distance, beyond the declared one, at which the whole rule is met."""
    low_mhz = exposure.frequency_mhz
    candidates = {MOBILE_MM, *(entry.distance_mm for entry in exposure.lab_sar)}
    for start_mm in {exposure.distance_mm, max(exposure.distance_mm, MOBILE_MM)}:
        by_method: dict[Rule, list[Point]] = {}
        for there, finding in _points_if_known(rule, exposure.at_distance(start_mm), high_mhz):
            for tried in finding.tried or (finding,):
                by_method.setdefault(tried.rule, []).extend(
                    [] if tried.gap else [Point(there, tried)]
                )
        for points in filter(None, by_method.values()):
            candidates.add(least_distance_mm(worst(points), low_mhz, high_mhz) or 0.0)
    for mm in sorted({math.ceil(mm * (1 - NOISE)) for mm in candidates}):
        if mm > exposure.distance_mm:
            found = _points_if_known(rule, exposure.at_distance(mm), high_mhz)
            if found and all(finding.met for _, finding in found):
                return mm
    return None


def _points_if_known(rule: Rule, exposure: Exposure, high_mhz: float) -> list[Point]:
    try:
        return points(rule, exposure, high_mhz)
    except GainNeeded:
        return []
