"""Japan's ARIB STD-T66, at 2.4 GHz, and STD-T108, at 920 MHz."""

from __future__ import annotations

import math

from ..rule import UNVERIFIED, Citation
from .rule import ANY, Cap, Case, Emission, Level, PowerRule, Row, mw, per_mhz

_SPREAD, _CARRIER_SENSE = "spread-spectrum", "carrier-sense"
_WIDEST_MHZ = 26


def _is_spread(emission: Emission) -> bool:
    return _SPREAD in emission.provisions and not emission.hopping_channels


def _over_the_hops(emission: Emission) -> float:
    """3 mW in each MHz that the hops cover."""
    covered_mhz = (emission.hopping_channels or 1) * emission.bandwidth_mhz
    return 10 * math.log10(3 * max(1, covered_mhz))


_HOPS = Case("hopping", lambda emission: bool(emission.hopping_channels))
_NARROW = Case(
    "spread spectrum or OFDM",
    lambda emission: _is_spread(emission) and emission.bandwidth_mhz <= _WIDEST_MHZ,
)
_WIDE = Case(
    f"OFDM wider than {_WIDEST_MHZ} MHz",
    lambda emission: _is_spread(emission) and emission.bandwidth_mhz > _WIDEST_MHZ,
)
_OTHER = Case("otherwise", lambda emission: not (_HOPS.holds(emission) or _is_spread(emission)))


def _rated(level: Level, *notes: str) -> list[Cap]:
    return [Cap("conducted", level, "antenna power", free_dbi=2.14, slope=1, notes=notes)]


class AribT66(PowerRule):
    name = "arib-t66"
    citation = Citation("ARIB STD-T66", "", "")
    provisions = (_SPREAD,)
    rows = (
        Row(2400, 2483.5, _HOPS, _rated(Level("3 mW/MHz", _over_the_hops, True))),
        Row(2400, 2483.5, _NARROW, _rated(per_mhz(10))),
        Row(2400, 2483.5, _WIDE, _rated(per_mhz(6.989), UNVERIFIED + "5 mW/MHz for wide OFDM.")),
        Row(2400, 2483.5, _OTHER, _rated(mw(10))),
    )


def _senses(emission: Emission) -> bool:
    return _CARRIER_SENSE in emission.provisions


def _is_seldom(emission: Emission) -> bool:
    return round(emission.duty * 100, 9) <= 1


_SENSES = Case("with carrier sense", _senses)
_DEAF = Case("without carrier sense", lambda emission: not _senses(emission))
_POLITE = Case(
    "with carrier sense, or duty ≤ 1 %", lambda emission: _senses(emission) or _is_seldom(emission)
)
_BUSY = Case("without carrier sense, duty > 1 %", lambda emission: not _POLITE.holds(emission))


def _at_920(milliwatts: float) -> list[Cap]:
    notes = (UNVERIFIED + "the limits of ARIB STD-T108.",)
    return [Cap("conducted", mw(milliwatts), "antenna power", free_dbi=3, slope=1, notes=notes)]


class AribT108(PowerRule):
    name = "arib-t108"
    citation = Citation("ARIB STD-T108", "", "")
    provisions = (_CARRIER_SENSE,)
    duty_steps = (1,)
    rows = (
        Row(915.9, 920.5, ANY, _at_920(1)),
        Row(920.5, 923.5, _POLITE, _at_920(20)),
        Row(920.5, 923.5, _BUSY, _at_920(1)),
        Row(923.5, 928.1, _SENSES, _at_920(20)),
        Row(923.5, 928.1, _DEAF, _at_920(1)),
        Row(928.1, 929.7, ANY, _at_920(1)),
    )
