"""The `brief` summary's table: a row for each radio and mode, with the rule that binds first."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..text.groups import grouped
from ..verdict.outcomes import (
    CeilingOutcome,
    ChannelOutcome,
    Comparison,
    ExposureOutcome,
    SumOutcome,
)
from ..verdict.terms import Terms
from . import ceilings, figures, overview
from .ceilings import InSum
from .grouping import Part, of_kind, rule_and_use, word_for, worst
from .terminal_table import Grid, GridRow, Line, wrapped

_HEADER = {
    "radio": "Radio",
    "mode": "Mode",
    "dbm": "dBm",
    "rule": "Tightest rule",
    "headroom": "Headroom",
    "max_dbm": "Max dBm",
    "max_dbi": "Max dBi",
    "verdict": "Result",
}
#: So many of a family's members are always shown.
_FEW_DEVICES = 3
_LEGEND = "dBm includes the tolerance. Max is the highest power or antenna gain to pass."
_ALONE = "(1) Only exposure was checked. The limit of the band itself may be lower."


class Tightest(NamedTuple):
    """The test that a rise in a mode's power would fail first."""

    outcome: Comparison
    power_dbm: float
    headroom_db: float | None

    @property
    def rule(self) -> str:
        name = rule_and_use(self.outcome.check, self.outcome.use)
        return f"{name} (sum)" if isinstance(self.outcome, SumOutcome) else name


def table(parts: Sequence[Part], width: int, terms: Terms) -> Iterator[Line]:
    """The rows under each device's name. Of many devices, those with the least headroom."""
    shown = [part for part in parts if of_kind(part.outcomes, Comparison)]
    rest: list[Part] = []
    if len(shown) > (most := _most_devices(shown)):
        ranked = overview.ranked(shown)
        shown, rest = ranked[:most], ranked[most:]
    if not shown:
        return
    rows_by_part = [list(_rows(part)) for part in shown]
    all_rows = [row for rows in rows_by_part for row in rows]
    grid = Grid(_HEADER, all_rows, width)
    yield grid.header()
    for part, rows in zip(shown, rows_by_part, strict=True):
        yield from wrapped(f"{part.title} ({part.declaration.file})", width, "bold")
        yield from (line for row in rows for line in grid.row(row))
    yield from overview.left_out(rest, width, terms)
    yield from (Line(""), *wrapped(_LEGEND, width))
    if any(row["verdict"].endswith("(1)") for row in all_rows):
        yield from wrapped(_ALONE, width)


def _most_devices(parts: Sequence[Part]) -> int:
    """Fewer of a family whose members have several radios or modes, so that its table is short."""
    if len(parts) <= _FEW_DEVICES or not all(part.variants for part in parts):
        return overview.MOST_ROWS
    most_rows = max(
        len({(outcome.radio, outcome.mode) for outcome in of_kind(part.outcomes, ChannelOutcome)})
        for part in parts
    )
    return max(1, overview.MOST_ROWS // max(1, most_rows))


def _rows(part: Part) -> Iterator[GridRow]:
    in_sums = ceilings.by_sums(part.outcomes)
    channels = of_kind(part.outcomes, ChannelOutcome)
    by_mode = grouped(channels, lambda outcome: (outcome.radio, outcome.mode))
    for (radio, mode), outcomes in by_mode.items():
        cells = _cells(outcomes, in_sums.get((radio, mode), []), part.is_whole)
        yield {"radio": radio, "mode": mode or "", **cells}
    for total in of_kind(part.outcomes, SumOutcome):  # where no channel of its radios was selected
        if not any(radio == member["radio"] for member in total.members for radio, _ in by_mode):
            yield _row_of_a_sum(total)


def _row_of_a_sum(total: SumOutcome) -> GridRow:
    return dict.fromkeys(_HEADER, figures.NONE) | {
        "radio": total.radio,
        "mode": "",
        "rule": Tightest(total, 0.0, None).rule,
        "headroom": figures.headroom(total),
        "verdict": word_for([total]),
    }


def _cells(outcomes: Sequence[ChannelOutcome], sums: Sequence[InSum], is_whole: bool) -> GridRow:
    """The figures of one mode. Its highest power and gain are known only if all tests ran."""
    tightest, capping = _tightest(outcomes, sums), of_kind(outcomes, CeilingOutcome)
    all_dbm = [*map(ceilings.allowed_dbm, capping), *(in_sum.dbm for in_sum in sums)]
    all_dbi = [*map(ceilings.allowed_dbi, ceilings.on_the_antenna(outcomes))]
    is_radiated = any(outcome.power_key != "tune_up" for outcome in outcomes)
    is_unverified = any(outcome.unverified for outcome in (*outcomes, tightest.outcome))
    is_exposure_alone = is_whole and len(of_kind(capping, ExposureOutcome)) == len(capping)
    word = word_for([*outcomes, *(in_sum.outcome for in_sum in sums)])
    highest_dbm = max(outcome.power_dbm for outcome in outcomes)
    powers = dict.fromkeys(map(figures.fixed, (tightest.power_dbm, highest_dbm)))
    return {
        "dbm": " to ".join(powers) + (" EIRP" if is_radiated else ""),
        "rule": tightest.rule + ("*" if is_unverified else ""),
        "headroom": figures.signed_db(tightest.headroom_db),
        "max_dbm": _lowest(all_dbm) if is_whole else figures.NONE,
        "max_dbi": _lowest(all_dbi) if is_whole else figures.NONE,
        "verdict": word + (" (1)" if is_exposure_alone else ""),
    }


def _tightest(outcomes: Sequence[ChannelOutcome], sums: Sequence[InSum]) -> Tightest:
    """The worst failure; or else the rule or the sum that leaves the least headroom."""
    failures = [outcome for outcome in outcomes if not outcome.passed]
    alone = worst(failures or of_kind(outcomes, CeilingOutcome) or outcomes)
    highest_dbm = max(outcome.power_dbm for outcome in outcomes)
    in_sum = min(sums, key=_standing, default=None)
    if in_sum and (not failures or (in_sum.outcome.counts_as_failure and alone.waived)):
        room_db = in_sum.dbm - highest_dbm
        alone_db = math.inf if alone.headroom_db is None else alone.headroom_db
        if not in_sum.outcome.passed or room_db < alone_db - (alone.margin_db or 0.0):
            return Tightest(in_sum.outcome, highest_dbm, room_db if room_db > -math.inf else None)
    return Tightest(alone, alone.power_dbm, alone.headroom_db)


def _standing(in_sum: InSum) -> tuple[bool, bool, float]:
    """A key to sort by, which is least for the worst sum."""
    return not in_sum.outcome.counts_as_failure, in_sum.outcome.passed, in_sum.dbm


def _lowest(ceilings_db: Sequence[float]) -> str:
    """The lowest of some ceilings: "none" if nothing passes, and a dash if nothing limits it."""
    lowest = min(ceilings_db, default=math.inf)
    if math.isinf(lowest):
        return "none" if lowest < 0 else figures.NONE
    return figures.fixed(lowest)
