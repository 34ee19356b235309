"""Canada's SAR exemption tables: RSS-102 Issue 6, Table 11, and Issue 5, Table 1."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence

from ..text.display import amount, plain
from .rule import (
    MOBILE_MM,
    NOISE,
    SAR_TOP_MHZ,
    UNVERIFIED,
    Citation,
    Exposure,
    Finding,
    Method,
    Table,
)
from .thresholds import (
    NEEDS_SAR_TEST,
    NERVE_MHZ,
    explain_higher,
    higher_power_mw,
    outside_distance,
    outside_frequency,
)

# The limits in mW, by frequency in MHz. The first row holds from 10 MHz up to its frequency.
# fmt: off
COLUMNS_MM = (5,  10,  15,  20,  25,  30,  35,  40,  45,  50)
ISSUE_6 = {
    300:    (45, 116, 139, 163, 189, 216, 246, 280, 319, 362),
    450:    (32,  71,  87, 104, 124, 147, 175, 208, 248, 296),
    835:    (21,  32,  41,  54,  72,  96, 129, 172, 228, 298),
    1900:   (6,   10,  18,  33,  57,  92, 138, 194, 257, 323),
    2450:   (3,    7,  16,  32,  56,  89, 128, 170, 209, 245),
    3500:   (2,    6,  15,  29,  50,  72,  94, 114, 134, 158),
    5800:   (1,    5,  13,  23,  32,  41,  54,  74, 102, 128),
}
ISSUE_5 = {
    300:    (71, 101, 132, 162, 193, 223, 254, 284, 315, 345),
    450:    (52,  70,  88, 106, 123, 141, 159, 177, 195, 213),
    835:    (17,  30,  42,  55,  67,  80,  92, 105, 117, 130),
    1900:   (7,   10,  18,  34,  60,  99, 153, 225, 316, 431),
    2450:   (4,    7,  15,  30,  52,  83, 123, 173, 235, 309),
    3500:   (2,    6,  16,  32,  55,  86, 124, 170, 225, 290),
    5800:   (1,    6,  15,  27,  41,  56,  71,  85,  97, 106),
}
# fmt: on
ROWS_MHZ = tuple(ISSUE_6)
LIMB_FACTOR = 2.5
OCCUPATIONAL_FACTOR = 5.0

_TABLE_11 = UNVERIFIED + "the limits of RSS-102 Issue 6 Table 11."
_BETWEEN_ROWS = UNVERIFIED + "linear interpolation between RSS-102's frequencies."
_BETWEEN_COLUMNS = UNVERIFIED + "linear interpolation between RSS-102 Issue 6's distances."
_LIMB = UNVERIFIED + "RSS-102's factor 2.5 for a limb."
_OCCUPATIONAL = UNVERIFIED + "RSS-102's factor 5 for occupational use."
_LAST_SLOPE = "RSS-102's table ends at 5800 MHz; its last slope is carried on to 6000 MHz."


def _factor(exposure: Exposure) -> tuple[float, tuple[str, ...]]:
    if exposure.population == "occupational":
        return OCCUPATIONAL_FACTOR, (_OCCUPATIONAL,)
    return (LIMB_FACTOR, (_LIMB,)) if exposure.body_part == "limb" else (1.0, ())


def _rows_around(mhz: float) -> tuple[int, int]:
    """The two rows to interpolate between; the same one twice where there is no need."""
    place = min(bisect_left(ROWS_MHZ, mhz), len(ROWS_MHZ) - 1)
    upper = ROWS_MHZ[place]
    return upper if place == 0 or mhz == upper else ROWS_MHZ[place - 1], upper


class IsedSar(Method):
    regulator = "ISED"
    title = "SAR exemption"
    otherwise = NEEDS_SAR_TEST
    edges = (NERVE_MHZ, *ROWS_MHZ, SAR_TOP_MHZ)
    limits_mw: Mapping[int, Sequence[int]]
    between_columns: bool
    notes: tuple[str, ...] = ()

    def __init__(self) -> None:
        distances = "and in distance" if self.between_columns else "at the next smaller distance"
        self.formula = (
            f"max(P, EIRP) ≤ the table in mW, interpolated in frequency {distances}; "
            "× 2.5 for a limb, or × 5 for occupational use"
        )
        self.table = Table(
            ("f (MHz)", "≤ 5 mm", *map(str, COLUMNS_MM[1:-1]), "≥ 50 mm"),
            {
                str(mhz): (f"≤ {mhz}" if mhz == ROWS_MHZ[0] else str(mhz), *map(str, row))
                for mhz, row in self.limits_mw.items()
            },
        )

    def _column_mw(self, mhz: float, column: int) -> float:
        lower, upper = _rows_around(mhz)
        start, end = self.limits_mw[lower][column], self.limits_mw[upper][column]
        return start if lower == upper else start + (end - start) * (mhz - lower) / (upper - lower)

    radiated_share = 1.0

    def evaluate(self, exposure: Exposure) -> Finding:
        mhz, mm = exposure.frequency_mhz, exposure.distance_mm
        if not NERVE_MHZ <= mhz <= SAR_TOP_MHZ:
            return self.not_covered(outside_frequency(exposure, NERVE_MHZ, SAR_TOP_MHZ))
        if mm >= MOBILE_MM:
            return self.not_covered(outside_distance(exposure, "under 200 mm"))
        factor, factor_notes = _factor(exposure)
        notes = self.notes + factor_notes
        lower, upper = _rows_around(mhz)
        if lower != upper:
            notes += (_BETWEEN_ROWS, _LAST_SLOPE) if mhz > upper else (_BETWEEN_ROWS,)
        column = max(0, bisect_right(COLUMNS_MM, mm) - 1)
        limit_mw = self._column_mw(mhz, column)
        if self.between_columns and COLUMNS_MM[column] < mm < COLUMNS_MM[-1]:
            limit_mw += (
                (self._column_mw(mhz, column + 1) - limit_mw) * (mm - COLUMNS_MM[column]) / 5
            )
            notes += (_BETWEEN_COLUMNS,)
        rows = (str(lower), str(upper))
        return self.compare(higher_power_mw(exposure), limit_mw * factor, "mW", notes, "", rows)

    def least_distance_mm(self, exposure: Exposure, finding: Finding) -> float | None:
        needed_mw = higher_power_mw(exposure) / _factor(exposure)[0]
        nearer_mw = 0.0
        for column, mm in enumerate(COLUMNS_MM):
            limit_mw = self._column_mw(exposure.frequency_mhz, column)
            if needed_mw <= limit_mw * (1 + NOISE):
                if column == 0:
                    return 0.0
                spare = (limit_mw - needed_mw) / (limit_mw - nearer_mw)
                return mm - 5 * spare if self.between_columns else float(mm)
            nearer_mw = limit_mw
        return None

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        factor, limit_mw = _factor(exposure)[0], finding.limit or 0.0
        scaled = f" × {factor:g} = {amount(limit_mw, 'mW')}" if factor != 1 else ""
        return [
            explain_higher(exposure, "EIRP", exposure.eirp_mw),
            f"the table at {plain(exposure.frequency_mhz)} MHz and "
            f"{plain(exposure.distance_mm)} mm: {amount(limit_mw / factor, 'mW')}{scaled}",
        ]


class Issue6Sar(IsedSar):
    name = "ised-6-sar"
    citation = Citation("RSS-102", "Issue 6", "6.3 Table 11")
    limits_mw = ISSUE_6
    between_columns = True
    notes = (_TABLE_11,)


class Issue5Sar(IsedSar):
    name = "ised-5-sar"
    citation = Citation("RSS-102", "Issue 5", "2.5.1 Table 1")
    limits_mw = ISSUE_5
    between_columns = False
