"""EN 301 893: local-area networks at 5 GHz."""

from __future__ import annotations

from ..rule import UNVERIFIED, Citation
from .cases import AP, CLIENT, OUTDOOR, PTP, VLP, role
from .rule import NO_TPC, Cap, Level, PowerRule, Row, mw, per_mhz

_CLAUSE = "4.2.3"
_CLIENT = (UNVERIFIED + "EN 301 893's lower limit for a client that detects no radar.",)


def _less_3_db(level: Level) -> Level:
    return level._replace(text=f"{level.text} − 3 dB", dbm=lambda emission: level.dbm(emission) - 3)


def _with_radar(*levels: Level, notes: tuple[str, ...] = ()) -> list[Cap]:
    return [
        *(Cap("EIRP", level, _CLAUSE, notes=notes) for level in levels),
        *(Cap("EIRP", _less_3_db(level), _CLAUSE, when=NO_TPC, notes=notes) for level in levels),
    ]


# fmt: off
class En301893(PowerRule):
    name = "en-301-893"
    citation = Citation("EN 301 893", "V2.1.1", "")
    rows = (
        Row(5150, 5250, role(AP, CLIENT, VLP),
            [Cap("EIRP", mw(200), _CLAUSE), Cap("EIRP", per_mhz(10), _CLAUSE)]),
        Row(5250, 5350, role(AP, CLIENT, VLP), _with_radar(mw(200), per_mhz(10))),
        Row(5470, 5725, role(AP, OUTDOOR, PTP), _with_radar(mw(1000), per_mhz(16.99))),
        Row(5470, 5725, role(CLIENT, VLP), _with_radar(mw(200), per_mhz(10), notes=_CLIENT)),
    )
# fmt: on
