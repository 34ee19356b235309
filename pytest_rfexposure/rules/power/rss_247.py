"""RSS-247: Canada's rule for hopping, digital and local-area systems."""

from __future__ import annotations

from ..rule import UNVERIFIED, Citation
from .cases import NOT_POINT_TO_POINT, OUTDOOR, POINT_TO_POINT, PTP, bandwidth
from .fcc_15_247 import APART_75, DIGITAL, HYBRID, MUST_HOP, OTHER_15, fit_in, hopping
from .fcc_15_407 import IN_500_KHZ
from .rule import ANY, NO_TPC, Cap, Case, Emission, PowerRule, Row, dbm, in_bandwidth, mw, per_mhz

_INDOORS = Case("an indoor device", lambda emission: emission.declared_role not in (OUTDOOR, PTP))
_WIDE = [bandwidth(0.5)]
_HOPPERS = "Issue 3, 5.4"


def _caps(conducted_mw: float, eirp_mw: float, clause: str, when: Case = ANY) -> list[Cap]:
    return [Cap("conducted", mw(conducted_mw), clause), Cap("EIRP", mw(eirp_mw), clause, when=when)]


def _hybrid(when: Case = ANY) -> list[Cap]:
    density = Cap("conducted", in_bandwidth(8, 3, is_density=True), "6.3.2")
    return [*_caps(1000, 4000, "6.3.2", when), density]


def _with_radar(clause: str) -> list[Cap]:
    return [
        *_caps(250, 1000, clause),
        Cap("conducted", in_bandwidth(11), clause),
        Cap("EIRP", in_bandwidth(17), clause),
        Cap("EIRP", mw(500), clause, when=NO_TPC),
    ]


# fmt: off
class Rss247(PowerRule):
    name = "rss-247"
    citation = Citation("RSS-247", "Issue 4", "")
    provisions = ("hybrid",)
    provision_needs = MUST_HOP
    rows = (
        Row(902, 928, DIGITAL, _caps(1000, 4000, "6.3.2"), _WIDE),
        Row(902, 928, hopping(50), _caps(1000, 4000, _HOPPERS), [bandwidth(0, 0.5), fit_in(26)]),
        Row(902, 928, hopping(25, 49), _caps(250, 1000, _HOPPERS), [bandwidth(0.25, 0.5)]),
        Row(902, 928, HYBRID, _hybrid()),
        Row(2400, 2483.5, DIGITAL, _caps(1000, 4000, "6.3.2", NOT_POINT_TO_POINT), _WIDE),
        Row(2400, 2483.5, APART_75, _caps(1000, 4000, _HOPPERS, NOT_POINT_TO_POINT)),
        Row(2400, 2483.5, OTHER_15, _caps(125, 4000, _HOPPERS, NOT_POINT_TO_POINT),
            [fit_in(83.5, 2 / 3)]),
        Row(2400, 2483.5, HYBRID, _hybrid(NOT_POINT_TO_POINT)),
        Row(5150, 5250, ANY,
            [Cap("EIRP", mw(200), "7.3.1.2"), Cap("EIRP", in_bandwidth(10), "7.3.1.2")],
            [_INDOORS]),
        Row(5250, 5350, ANY, _with_radar("7.3.2.2")),
        Row(5470, 5725, ANY, _with_radar("7.3.3.2")),
        Row(5725, 5850, DIGITAL,
            [Cap("conducted", mw(1000), "7.3.4.3", 6, 1, NOT_POINT_TO_POINT),
             Cap("conducted", mw(1000), "7.3.4.3", when=POINT_TO_POINT),
             Cap("conducted", IN_500_KHZ, "7.3.4.3", 6, 1, POINT_TO_POINT)], _WIDE),
        Row(5725, 5850, hopping(75), _caps(1000, 4000, _HOPPERS, NOT_POINT_TO_POINT),
            [bandwidth(0, 1), fit_in(125)]),
        Row(5725, 5850, HYBRID, _hybrid(NOT_POINT_TO_POINT)),
        Row(5850, 5895, ANY, [Cap("EIRP", dbm(30), "7.3.5"), Cap("EIRP", per_mhz(14), "7.3.5")],
            _WIDE),
    )
    # fmt: on

    def notes(self, emission: Emission, eirp_dbm: float) -> tuple[str, ...]:
        return (UNVERIFIED + "the limits and clauses of RSS-247.",)
