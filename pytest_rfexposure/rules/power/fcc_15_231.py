"""47 CFR 15.231: periodic operation, as of remote controls and sensors."""

from __future__ import annotations

from ...text.display import plain
from ..rule import Citation
from .field_strength import field
from .rule import Case, Emission, Limit, NotCovered, PowerRule, Row

_CONTROL = Case(
    "the provision control-signals", lambda emission: "control-signals" in emission.provisions
)
_DATA = Case("any data", lambda emission: not _CONTROL.holds(emission))

#: MHz; then µV/m at each end, under (e) and under (b).
_TABLE = (
    ((40.66, 40.70), (1000, 1000), (2250, 2250)),
    ((70, 130), (500, 500), (1250, 1250)),
    ((130, 174), (500, 1500), (1250, 3750)),
    ((174, 260), (1500, 1500), (3750, 3750)),
    ((260, 470), (1500, 5000), (3750, 12_500)),
    ((470, 960), (5000, 5000), (12_500, 12_500)),
)
# fmt: off
#: 15.205(a), within the table's range.
_RESTRICTED = (
    (73, 74.6), (74.8, 75.2), (108, 121.94), (123, 138), (149.9, 150.05), (156.52475, 156.52525),
    (156.7, 156.9), (162.0125, 167.17), (167.72, 173.2), (240, 285), (322, 335.4), (399.9, 410),
    (608, 614), (960, 1240),
)
# fmt: on


def _row(mhz: tuple[float, float], uv_m: tuple[int, int], case: Case, clause: str) -> Row:
    (low, high), (first, last) = mhz, uv_m
    text = f"{first:,}" if first == last else f"{first:,} to {last:,}"
    caps = field(text, lambda at: first + (last - first) * (at - low) / (high - low), clause)
    return Row(low, high, case, caps)


class Fcc15231(PowerRule):
    name = "fcc-15.231"
    citation = Citation("47 CFR", "(2020)", "15.231")
    provisions = ("control-signals",)
    rows = (
        *(_row(mhz, uv_m, _DATA, "(e)") for mhz, uv_m, _ in _TABLE),
        *(_row(mhz, uv_m, _CONTROL, "(b)") for mhz, _, uv_m in _TABLE),
    )

    def limits(self, emission: Emission, high_mhz: float) -> list[Limit]:
        for low, high in _RESTRICTED:
            if low <= high_mhz and emission.frequency_mhz <= high:
                band = f"{plain(low, 5)}-{plain(high, 5)} MHz"
                cause = f"{band} is a restricted band of 47 CFR 15.205, edges included."
                raise NotCovered(cause, max(low, emission.frequency_mhz))
        return super().limits(emission, high_mhz)
