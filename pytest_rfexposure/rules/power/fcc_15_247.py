"""47 CFR 15.247: frequency hopping and digital modulation."""

from __future__ import annotations

import math

from ..rule import UNVERIFIED, Citation
from .cases import NOT_POINT_TO_POINT, POINT_TO_POINT, bandwidth
from .rule import Cap, Case, Emission, Level, PowerRule, Row, in_bandwidth, mw

HYBRID = Case("the provision hybrid", lambda emission: "hybrid" in emission.provisions)
DIGITAL = Case(
    "digital modulation",
    lambda emission: emission.hopping_channels is None and not HYBRID.holds(emission),
)
MUST_HOP = {"hybrid": "A hybrid system must hop, so one fixed channel cannot claim this."}
_HYBRID_POWER = (UNVERIFIED + "the 1 W that is taken for a hybrid system under 15.247(f).",)


def hopping(least: int, most: float = math.inf) -> Case:
    count = f"{least} to {most:g}" if most < math.inf else f"{least} or more"
    return Case(
        f"{count} hopping_channels",
        lambda emission: (
            least <= (emission.hopping_channels or 0) <= most and not HYBRID.holds(emission)
        ),
    )


def fit_in(band_mhz: float, spacing: float = 1) -> Case:
    """(a)(1) keeps hopping channels a bandwidth apart; at 125 mW and 2.4 GHz, two thirds of one."""

    def holds(emission: Emission) -> bool:
        needed_mhz = (
            (emission.hopping_channels or 0) * spacing * (emission.declared_bandwidth_mhz or 0)
        )
        return round(needed_mhz, 9) <= band_mhz

    return Case(f"no more hopping_channels than fit in {band_mhz:g} MHz at this bandwidth", holds)


#: At 2.4 GHz: the hoppers that may have 1 W, and all the others.
APART_75 = Case(
    "75 or more hopping_channels that do not overlap",
    lambda emission: hopping(75).holds(emission) and fit_in(83.5).holds(emission),
)
OTHER_15 = Case(
    "15 or more hopping_channels",
    lambda emission: hopping(15).holds(emission) and not APART_75.holds(emission),
)


def _caps(
    level: Level, clause: str, point_to_point: float, notes: tuple[str, ...] = ()
) -> list[Cap]:
    """(b)(4) takes off the gain above 6 dBi; (c)(1) only this share of it, if point-to-point."""
    if point_to_point == 1:
        return [Cap("conducted", level, clause, 6, 1, notes=notes)]
    return [
        Cap("conducted", level, clause, 6, 1, NOT_POINT_TO_POINT, notes),
        Cap("conducted", level, f"{clause}, (c)(1)", 6, point_to_point, POINT_TO_POINT, notes),
    ]


def _hybrid(point_to_point: float) -> list[Cap]:
    return [
        *_caps(mw(1000), "(f)", point_to_point, _HYBRID_POWER),
        *_caps(in_bandwidth(8, 3, is_density=True), "(f)", point_to_point),
    ]


# fmt: off
class Fcc15247(PowerRule):
    name = "fcc-15.247"
    citation = Citation("47 CFR", "(2020)", "15.247")
    provisions = ("hybrid",)
    provision_needs = MUST_HOP
    rows = (
        Row(902, 928, DIGITAL, _caps(mw(1000), "(b)(3)", 1), [bandwidth(0.5, clause="(a)(2)")]),
        Row(902, 928, hopping(50), _caps(mw(1000), "(b)(2)", 1),
            [bandwidth(0, 0.5, "(a)(1)(i)"), fit_in(26)]),
        Row(902, 928, hopping(25, 49), _caps(mw(250), "(b)(2)", 1),
            [bandwidth(0.25, 0.5, "(a)(1)(i)")]),
        Row(902, 928, HYBRID, _hybrid(1)),
        Row(2400, 2483.5, DIGITAL, _caps(mw(1000), "(b)(3)", 1 / 3),
            [bandwidth(0.5, clause="(a)(2)")]),
        Row(2400, 2483.5, APART_75, _caps(mw(1000), "(b)(1)", 1 / 3)),
        Row(2400, 2483.5, OTHER_15, _caps(mw(125), "(b)(1)", 1 / 3), [fit_in(83.5, 2 / 3)]),
        Row(2400, 2483.5, HYBRID, _hybrid(1 / 3)),
        # Digital modulation here belongs to 15.407, by 15.37(h).
        Row(5725, 5850, hopping(75), _caps(mw(1000), "(b)(1)", 0),
            [bandwidth(0, 1, "(a)(1)(ii)"), fit_in(125)]),
        Row(5725, 5850, HYBRID, _hybrid(0)),
    )
# fmt: on
