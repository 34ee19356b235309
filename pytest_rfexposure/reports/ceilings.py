"""The highest power of each mode and the highest gain of each radio, and what sets each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..text.groups import grouped
from ..text.numbers import round_down
from ..verdict.outcomes import (
    CeilingOutcome,
    ExposureOutcome,
    Outcome,
    PowerOutcome,
    SumOutcome,
    TestedOutcome,
)
from .grouping import of_kind, radio_and_mode, rule_and_use

HEADING = "Highest power that meets every rule, with tolerance:"
GAIN_HEADING = "Highest antenna gain at the declared power, sums aside:"


class InSum(NamedTuple):
    """What a sum allows a mode while the other radios stay as they are."""

    dbm: float
    outcome: SumOutcome


def by_sums(outcomes: Sequence[Outcome]) -> dict[tuple[str, str | None], list[InSum]]:
    """What each sum allows each mode that is in it, by radio and mode."""
    allowed: dict[tuple[str, str | None], list[InSum]] = {}
    for total in of_kind(outcomes, SumOutcome):
        for member in total.members:
            for mode in member["modes"]:
                in_sum = InSum(_or_lowest(mode["max_power_dbm"]), total)
                allowed.setdefault((member["radio"], mode["mode"]), []).append(in_sum)
    return allowed


def ceilings(outcomes: Sequence[Outcome]) -> list[str]:
    """A line for each mode of one device, all of whose tests ran."""
    in_sums = by_sums(outcomes)
    modes = grouped(
        of_kind(outcomes, CeilingOutcome), lambda outcome: (outcome.radio, outcome.mode)
    )
    return [
        f"{radio_and_mode(*key)}: {_text(min(of_mode, key=allowed_dbm), in_sums.get(key, []))}"
        + _for_exposure_alone(of_mode)
        for key, of_mode in modes.items()
    ]


def on_the_antenna(outcomes: Sequence[Outcome]) -> list[CeilingOutcome]:
    """The outcomes whose rule may limit the antenna's gain."""
    tested = [
        outcome for outcome in of_kind(outcomes, TestedOutcome) if outcome.max_gain_dbi is not None
    ]
    return [*of_kind(outcomes, ExposureOutcome), *of_kind(outcomes, PowerOutcome), *tested]


def gains(outcomes: Sequence[Outcome]) -> list[str]:
    """A line for each radio whose antenna some rule limits."""
    lines = []
    for radio, of_radio in grouped(on_the_antenna(outcomes), lambda outcome: outcome.radio).items():
        tightest = min(of_radio, key=allowed_dbi)
        by, dbi = rule_and_use(tightest.check, tightest.use), allowed_dbi(tightest)
        if dbi == -math.inf:
            lines.append(f"{radio}: no gain meets {by}")
        elif dbi < math.inf:
            radiated = any(outcome.power_key != "tune_up" for outcome in of_radio)
            lines.append(
                f"{radio}: {dbi:.2f} dBi{' directional' if tightest.chains > 1 else ''}, "
                f"set by {by}"
                + (" (of the modes that have tune_up)" if radiated else "")
                + _for_exposure_alone(of_radio)
            )
    return lines


def _for_exposure_alone(outcomes: Sequence[Outcome]) -> str:
    is_alone = all(isinstance(outcome, ExposureOutcome) for outcome in outcomes)
    return " (for exposure alone)" if is_alone else ""


def allowed_dbi(outcome: CeilingOutcome) -> float:
    """The highest gain that passes: infinite if any does, and minus that if none does."""
    if outcome.max_gain_dbi is not None:
        return outcome.max_gain_dbi
    is_met = outcome.passed or (outcome.headroom_db is not None and outcome.headroom_db >= 0)
    return math.inf if is_met or outcome.power_key != "tune_up" else -math.inf


def sections(outcomes: Sequence[Outcome]) -> dict[str, list[str]]:
    """The lines under each heading."""
    each = {HEADING: ceilings(outcomes), GAIN_HEADING: gains(outcomes)}
    return {heading: lines for heading, lines in each.items() if lines}


def _or_lowest(dbm: float | None) -> float:
    return -math.inf if dbm is None else dbm


def allowed_dbm(outcome: CeilingOutcome) -> float:
    """The highest power that passes: infinite if any does, and minus that if none does."""
    unlimited = outcome.advised_power_dbm is None and outcome.passed
    return math.inf if unlimited else _or_lowest(outcome.advised_power_dbm)


def _text(tightest: CeilingOutcome, sums: list[InSum]) -> str:
    by = rule_and_use(tightest.check, tightest.use)
    if (dbm := tightest.advised_power_dbm) is None:
        if isinstance(tightest, TestedOutcome):
            paper = "grant" if tightest.check == "grant" else "filing"
            return f"none, as the {paper}'s {tightest.binds} is not met"
        return f"no limit under {by}" if tightest.passed else f"no power meets {by}"
    text = f"{_power(dbm, tightest)}, set by {by}{' with its margin' if tightest.margin_db else ''}"
    least = min(sums, key=lambda in_sum: in_sum.dbm, default=None)
    if least and least.dbm < dbm:
        most, total = _power(least.dbm, tightest), least.outcome
        text += f"; {most} in the sum {total.radio} ({rule_and_use(total.check, total.use)})"
    return text


def _power(dbm: float, outcome: CeilingOutcome) -> str:
    if dbm == -math.inf:
        return "none"
    if outcome.power_key != "tune_up":
        return f"{dbm:.2f} dBm EIRP"
    if outcome.chains == 1:
        return f"{dbm:.2f} dBm"
    each = round_down(dbm - 10 * math.log10(outcome.chains), 2)
    return f"{dbm:.2f} dBm over {outcome.chains} chains ({each:.2f} dBm per chain, as in tune_up)"
