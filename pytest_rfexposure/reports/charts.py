"""The geometry of the exhibit's charts. The template draws it, and escapes the names."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..text.display import excerpt
from ..text.groups import grouped
from ..verdict.declared import Curve, Sample
from ..verdict.history import Replayed
from ..verdict.outcomes import Comparison
from . import figures, grouping

WIDTH = 680
#: Told apart with any colour vision; the dashes do the same in grey print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#7b3294", "#a07400", "#555555")
_DASHES = ("", "7 3", "2 3", "9 3 2 3")
_BAR_PITCH = 20


class Tick(NamedTuple):
    at: float
    label: str


class Bar(NamedTuple):
    label: str
    y: float
    x: float
    width: float
    text: str
    passed: bool


class BarChart(NamedTuple):
    height: float
    left: float
    zero: float
    ticks: list[Tick]
    bars: list[Bar]


class Series(NamedTuple):
    label: str
    colour: str
    dashes: str
    lines: list[str]
    marker: tuple[float, float]


class LineChart(NamedTuple):
    height: float
    #: Left, top, right and bottom of the plot.
    box: tuple[float, float, float, float]
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    limit_y: float | None
    series: list[Series]


def _scale(low: float, high: float, start: float, end: float) -> Callable[[float], float]:
    return lambda value: round(start + (value - low) / (high - low) * (end - start), 1)


def headroom(judged: Sequence[Comparison]) -> BarChart | None:
    """The least headroom of each radio, and each sum, under each rule."""
    groups = grouped(judged, lambda result: (result.radio, result.check)).values()
    worst = [grouping.worst(group) for group in groups]
    if not worst:
        return None
    levels = [0.0, 1.0, *(result.headroom_db or 0.0 for result in worst)]
    left = 200
    x, ticks = _linear(levels, left, WIDTH - 110)
    bars = []
    for place, result in enumerate(worst):
        db = result.headroom_db or 0.0
        text = "no figure" if result.headroom_db is None else figures.headroom(result)
        bars.append(
            Bar(
                f"{excerpt(result.radio or '', 20)}: {excerpt(result.check, 12)}",
                6 + place * _BAR_PITCH,
                x(min(0, db)),
                round(abs(x(db) - x(0)), 1),
                text if result.passed else f"{text}, {grouping.word_for([result])}",
                result.passed,
            )
        )
    return BarChart(len(bars) * _BAR_PITCH + 44, left, x(0), ticks, bars)


def _percentages(low: int, high: int, at: Callable[[float], float]) -> list[Tick]:
    every = math.ceil((high - low) / 7)
    return [Tick(at(n), f"{100 * 10.0**n:g}") for n in range(low, high + 1) if n % every == 0]


def _series(
    curves: Sequence[Curve], placed: Callable[[Sample], tuple[float, float]]
) -> list[Series]:
    return [
        Series(
            f"{excerpt(curve.radio, 12)}: {excerpt(curve.check, 12)}",
            _COLOURS[place % len(_COLOURS)],
            _DASHES[place % len(_DASHES)],
            [" ".join("{},{}".format(*placed(point)) for point in run) for run in curve.runs],
            placed(curve.declared),
        )
        for place, curve in enumerate(curves)
    ]


def _linear(
    values: Sequence[float], start: float, end: float
) -> tuple[Callable[[float], float], list[Tick]]:
    step = next((n for n in (1, 2, 5, 10, 20) if max(values) - min(values) <= 9 * n), 50)
    first = math.floor(min(values) / step)
    last = max(first + 1, math.ceil(max(values) / step))
    at = _scale(first * step, last * step, start, end)
    return at, [Tick(at(n * step), str(n * step)) for n in range(first, last + 1)]


def on_linear_axes(curves: Sequence[Curve]) -> LineChart:
    """Curves of power: against antenna gain, or over commits."""
    points = [point for curve in curves for run in (*curve.runs, [curve.declared]) for point in run]
    left, top, right, bottom = box = (66.0, 10.0, WIDTH - 190.0, 190.0)
    x, x_ticks = _linear([point.x for point in points], left, right)
    y, y_ticks = _linear([point.y + side for point in points for side in (-0.5, 0.5)], bottom, top)
    series = _series(curves, lambda point: (x(point.x), y(point.y)))
    return LineChart(
        max(bottom + 38, top + 16 * len(series) + 8), box, x_ticks, y_ticks, None, series
    )


def over_commits(commits: Sequence[Replayed]) -> LineChart | None:
    """Each radio's highest power and its ceiling, as steps."""
    runs: dict[tuple[str, str], list[list[Sample]]] = {}
    for number, commit in enumerate(commits):
        levels = {(link, "found"): dbm for link, dbm in commit.found.items() if not commit.levels}
        for radio, (dbm, room_db) in commit.levels.items():
            levels[radio, "power"] = dbm
            levels |= {} if room_db is None else {(radio, "ceiling"): dbm + room_db}
        for key, dbm in levels.items():
            own = runs.setdefault(key, [])
            if not own or own[-1][-1].x != number:
                own.append([])
            own[-1] += (Sample(number, dbm), Sample(number + 1, dbm))
    curves = [Curve(*key, own, own[-1][-1]) for key, own in runs.items()]
    if not curves:
        return None
    chart, radios = on_linear_axes(curves), list(dict.fromkeys(curve.radio for curve in curves))
    by_radio = [
        series._replace(
            colour=_COLOURS[radios.index(curve.radio) % len(_COLOURS)],
            dashes=_DASHES[curve.check == "ceiling"],
        )
        for curve, series in zip(curves, chart.series, strict=True)
    ]
    return chart._replace(series=by_radio)


def against_distance(curves: Sequence[Curve]) -> LineChart | None:
    """Each curve's share of its limit, on logarithmic axes."""
    points = [point for curve in curves for run in (*curve.runs, [curve.declared]) for point in run]
    if not points:
        return None
    x_logs = [math.log10(mm) for mm, _ in points]
    y_logs = [math.log10(ratio) for _, ratio in points]
    y_low, y_high = math.floor(min(-0.5, *y_logs)), math.ceil(max(0.5, *y_logs))
    left, top, right, bottom = box = (66.0, 10.0, WIDTH - 190.0, 230.0)
    x, y = (
        _scale(min(x_logs), max(*x_logs, min(x_logs) + 1), left, right),
        _scale(y_low, y_high, bottom, top),
    )

    def placed(point: Sample) -> tuple[float, float]:
        return x(math.log10(point.x)), y(math.log10(point.y))

    series = _series(curves, placed)
    steps = (1, 2, 5) if max(x_logs) - min(x_logs) < 3.2 else (1,)
    marks = (step * 10**power for power in range(math.ceil(max(x_logs)) + 1) for step in steps)
    x_ticks = [Tick(at, f"{mm:,}") for mm in marks if left <= (at := x(math.log10(mm))) <= right]
    height = max(bottom + 38, top + 16 * len(series) + 8)
    return LineChart(height, box, x_ticks, _percentages(y_low, y_high, y), y(0), series)
