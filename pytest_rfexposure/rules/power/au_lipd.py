"""Australia's class licence for low interference potential devices."""

from __future__ import annotations

from ..rule import UNVERIFIED, Citation
from .cases import AP, CLIENT, VLP, role
from .rule import ANY, NO_TPC, Cap, Case, Emission, Level, PowerRule, Row, in_bandwidth, mw

_SECOND_HAND = (UNVERIFIED + "the limits of the LIPD Class Licence 2025.",)
_DENSITY_AT_5_GHZ = "The licence also limits the power in each MHz here. That is not checked."
_DIGITAL_MODULATION = "digital-modulation"


def _eirp(level: Level, when: Case = ANY) -> Cap:
    return Cap("EIRP", level, "Schedule 1", when=when, notes=_SECOND_HAND)


def _cases(least_channels: int) -> tuple[Case, Case, Case]:
    """Hopping, digital modulation, and neither."""

    def hops(emission: Emission) -> bool:
        return (emission.hopping_channels or 0) >= least_channels

    def is_digital(emission: Emission) -> bool:
        if hops(emission) or _DIGITAL_MODULATION in emission.provisions:
            return not hops(emission)
        return not emission.hopping_channels and round(emission.bandwidth_mhz, 9) >= 0.5

    return (
        Case(f"{least_channels} or more hopping_channels", hops),
        Case("digital modulation", is_digital),
        Case("otherwise", lambda emission: not (hops(emission) or is_digital(emission))),
    )


_HOPS_AT_915, _DIGITAL_AT_915, _OTHER_AT_915 = _cases(20)
_HOPS_AT_2400, _DIGITAL_AT_2400, _OTHER_AT_2400 = _cases(15)
_25_MW_IN_3_KHZ = _eirp(in_bandwidth(13.979, 3, is_density=True))
_INDOORS = role(AP, CLIENT, VLP)


# fmt: off
class AuLipd(PowerRule):
    name = "au-lipd"
    citation = Citation("LIPD Class Licence", "(2025)", "")
    provisions = (_DIGITAL_MODULATION,)
    rows = (
        Row(433.05, 434.79, ANY,              [_eirp(mw(25))]),
        Row(915,    928,    _HOPS_AT_915,     [_eirp(mw(1000))]),
        Row(915,    928,    _DIGITAL_AT_915,  [_eirp(mw(1000)), _25_MW_IN_3_KHZ]),
        Row(915,    928,    _OTHER_AT_915,    [_eirp(mw(3))]),
        Row(2400,   2483.5, _HOPS_AT_2400,    [_eirp(mw(500))]),
        Row(2400,   2483.5, _DIGITAL_AT_2400, [_eirp(mw(4000)), _25_MW_IN_3_KHZ]),
        Row(2400,   2483.5, _OTHER_AT_2400,   [_eirp(mw(10))]),
        Row(5150,   5250,   _INDOORS,         [_eirp(mw(200))]),
        Row(5250,   5350,   _INDOORS,         [_eirp(mw(200)), _eirp(mw(100), NO_TPC)]),
        Row(5470,   5600,   ANY,              [_eirp(mw(1000)), _eirp(mw(500), NO_TPC)]),
        Row(5650,   5725,   ANY,              [_eirp(mw(1000)), _eirp(mw(500), NO_TPC)]),
        Row(5725,   5850,   ANY,              [_eirp(mw(4000))]),
        Row(5850,   5875,   ANY,              [_eirp(mw(25))]),
    )
    # fmt: on

    def notes(self, emission: Emission, eirp_dbm: float) -> tuple[str, ...]:
        return (_DENSITY_AT_5_GHZ,) if 5150 <= emission.frequency_mhz < 5725 else ()
