"""A field strength at 3 m as a limit on EIRP, with the credit of 47 CFR 15.35 for short pulses."""

from __future__ import annotations

import math
from collections.abc import Callable

from .rule import Cap, Emission, Level

#: 15.35(c) averages over at most this long; 15.35(b) keeps the peak within this of the average.
_LONGEST_PERIOD_S, _MOST_CREDIT_DB = 0.1, 20.0


def field(
    text: str, uv_m: Callable[[float], float], clause: str, is_average: bool = True
) -> list[Cap]:
    """The cap on EIRP that a field strength comes to. `uv_m` gives that at a frequency."""

    def eirp_dbm(emission: Emission) -> float:
        credit_db = _credit_db(emission) if is_average else 0.0
        return 20 * math.log10(3 * uv_m(emission.frequency_mhz)) - 104.77 + credit_db

    pulses = ", averaged over pulses" if is_average else ""
    return [Cap("EIRP", Level(f"{text} µV/m at 3 m{pulses}", eirp_dbm), clause)]


def _credit_db(emission: Emission) -> float:
    period_s = emission.duty_period_s
    if period_s is None or round(period_s, 12) > _LONGEST_PERIOD_S:
        return 0.0
    return min(_MOST_CREDIT_DB, -20 * math.log10(emission.duty))
