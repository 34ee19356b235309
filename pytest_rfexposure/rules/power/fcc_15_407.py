"""47 CFR 15.407: U-NII devices, at 5 and 6 GHz."""

from __future__ import annotations

from ..rule import UNVERIFIED, Citation
from .cases import AP, CLIENT, OUTDOOR, PTP, VLP, bandwidth, role
from .rule import (
    ANY,
    NO_TPC,
    SKYWARD,
    Cap,
    Case,
    Level,
    PowerRule,
    Row,
    below,
    dbm,
    in_bandwidth,
    mw,
    per_mhz,
)

_WIDE = [bandwidth(0.5, clause="(e)")]
_TPC = [Case("`tpc`, (d)(10)", lambda emission: emission.tpc)]
_LATER = (UNVERIFIED + "very low power at 6425-6525 and 6875-7125 MHz (FCC 24-125).",)
IN_500_KHZ = in_bandwidth(30, 500, is_density=True)


def _conducted(clause: str, *levels: Level, free_dbi: float = 6) -> list[Cap]:
    return [Cap("conducted", level, clause, free_dbi, 1) for level in levels]


def _eirp(clause: str, *levels: Level, notes: tuple[str, ...] = ()) -> list[Cap]:
    return [Cap("EIRP", level, clause, notes=notes) for level in levels]


def _skyward(clause: str) -> Cap:
    return Cap(SKYWARD, mw(125), clause)


_WITH_RADAR = [
    *_conducted("(a)(2)", mw(250), in_bandwidth(11)),
    Cap("EIRP", below(mw(500)), "(h)(1)", when=NO_TPC),
]
_STANDARD_POWER = [*_eirp("(a)(4)", dbm(36), per_mhz(23)), _skyward("(a)(4)")]


# fmt: off
class Fcc15407(PowerRule):
    name = "fcc-15.407"
    citation = Citation("47 CFR", "(2024)", "15.407")
    rows = (
        Row(5150, 5250, role(OUTDOOR),
            [*_conducted("(a)(1)(i)", mw(1000), per_mhz(17)), _skyward("(a)(1)(i)")]),
        Row(5150, 5250, role(AP), _conducted("(a)(1)(ii)", mw(1000), per_mhz(17))),
        Row(5150, 5250, role(PTP), _conducted("(a)(1)(iii)", mw(1000), per_mhz(17), free_dbi=23)),
        Row(5150, 5250, role(CLIENT, VLP), _conducted("(a)(1)(iv)", mw(250), per_mhz(11))),
        Row(5250, 5350, ANY, _WITH_RADAR),
        Row(5470, 5725, ANY, _WITH_RADAR),
        Row(5725, 5850, role(AP, OUTDOOR, CLIENT, VLP), _conducted("(a)(3)(i)", mw(1000)), _WIDE),
        # The text frees the power of a point-to-point link from the reduction, not its density.
        Row(5725, 5850, role(PTP),
            [Cap("conducted", mw(1000), "(a)(3)(i)"), *_conducted("(a)(3)(i)", IN_500_KHZ)], _WIDE),
        Row(5850, 5895, role(AP), _eirp("(a)(3)(ii)", dbm(36), per_mhz(20)), _WIDE),
        Row(5850, 5895, role(CLIENT, VLP), _eirp("(a)(3)(iii)", dbm(30), per_mhz(14)), _WIDE),
        Row(5925, 6425, role(OUTDOOR, PTP), _STANDARD_POWER),
        Row(6525, 6875, role(OUTDOOR, PTP), _STANDARD_POWER),
        Row(5925, 7125, role(AP), _eirp("(a)(5)", dbm(30), per_mhz(5))),
        Row(5925, 7125, role(CLIENT), _eirp("(a)(8)", dbm(24), per_mhz(-1))),
        Row(5925, 6425, role(VLP), _eirp("(a)(9)", dbm(14), per_mhz(-5)), _TPC),
        Row(6425, 6525, role(VLP), _eirp("(a)(9)", dbm(14), per_mhz(-5), notes=_LATER), _TPC),
        Row(6525, 6875, role(VLP), _eirp("(a)(9)", dbm(14), per_mhz(-5)), _TPC),
        Row(6875, 7125, role(VLP), _eirp("(a)(9)", dbm(14), per_mhz(-5), notes=_LATER), _TPC),
    )
# fmt: on
