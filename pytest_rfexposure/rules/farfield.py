"""The far-field formulas, and what the MPE methods of all markets have in common."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..text.display import amount, figure, plain
from .limit_tables import Limits
from .rule import MOBILE_MM, UNVERIFIED, Exposure, Finding, Method
from .thresholds import outside_distance, outside_frequency

IMPEDANCE_OHM = 377.0
#: λ/2π in mm, times the frequency in MHz.
NEAR_FIELD_MM_MHZ = 299_792.458 / (2 * math.pi)

_OET_65 = UNVERIFIED + "the factors for reflection (OET Bulletin 65, equations 6 and 7)."
_NEAR_FIELD = "Closer than λ/2π, the far-field formula is only an estimate."


def density_w_m2(eirp_mw: float, distance_mm: float) -> float:
    """S = EIRP / (4π r²)."""
    return (eirp_mw / 1000) / (4 * math.pi * (distance_mm / 1000) ** 2)


def field_v_m(eirp_mw: float, distance_mm: float) -> float:
    """E = √(30 · EIRP) / r."""
    return math.sqrt(30 * eirp_mw / 1000) / (distance_mm / 1000)


def in_mw_and_cm(exposure: Exposure) -> str:
    """The arithmetic of a density in mW/cm²."""
    return f"{figure(exposure.eirp_mw)} mW / (4π × ({plain(exposure.distance_mm / 10)} cm)²)"


def in_near_field(exposure: Exposure) -> bool:
    return exposure.distance_mm * exposure.frequency_mhz < NEAR_FIELD_MM_MHZ * (1 - 1e-13)


class Mpe(Method):
    """Compares power density with a table. A subclass gives the table and its unit."""

    limits: Limits
    unit: str
    #: W/m² in one `unit`.
    unit_w_m2 = 1.0
    #: The note with which the method may be used under 200 mm. With none, it may not.
    portable_note = ""
    otherwise = "Otherwise this mode needs a lab's measurement of the fields."

    def __init__(self) -> None:
        self.table = self.limits.table
        self.edges = self.limits.edges

    def evaluate(self, exposure: Exposure) -> Finding:
        found = self.limits.at(exposure.frequency_mhz, exposure.population)
        if found is None:
            return self.not_covered(outside_frequency(exposure, self.edges[0], self.edges[-1]))
        notes: tuple[str, ...] = ()
        if exposure.distance_mm < MOBILE_MM:
            if not self.portable_note:
                return self.not_covered(outside_distance(exposure, "from 200 mm"))
            notes += (self.portable_note,)
        if in_near_field(exposure):
            notes += (_NEAR_FIELD,)
        if exposure.reflection != 1:
            notes += (f"Reflection multiplies power density by {exposure.reflection:g}.", _OET_65)
        limit, _, rows = found
        detail = f", {exposure.population}"
        if exposure.eirp_mw and exposure.distance_mm == 0:  # with no gain, that is the fault
            return Finding(
                self, False, None, limit, self.unit, notes=notes, detail=detail, rows=rows
            )
        return self.against(exposure, limit, notes, detail, rows)

    def against(
        self,
        exposure: Exposure,
        limit: float,
        notes: tuple[str, ...],
        detail: str,
        rows: tuple[str, ...],
    ) -> Finding:
        eirp_mw = exposure.eirp_mw * exposure.reflection
        density = density_w_m2(eirp_mw, exposure.distance_mm) / self.unit_w_m2
        field = field_v_m(eirp_mw, exposure.distance_mm)
        return self.compare(density, limit, self.unit, notes, detail, rows, field)

    def least_distance_mm(self, exposure: Exposure, finding: Finding) -> float | None:
        if finding.ratio is None:
            exposure = exposure.at_distance(MOBILE_MM)
            finding = self.evaluate(exposure)
        return None if finding.ratio is None else exposure.distance_mm * math.sqrt(finding.ratio)

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        found = self.limits.at(exposure.frequency_mhz, exposure.population)
        if found is None or finding.value is None:
            return ["At 0 mm the far-field formula has no value."]
        limit, row, _ = found
        formula = f"{row.text} = " if "f" in row.text else ""
        e_v_m = finding.e_v_m or 0.0
        reflected = exposure.with_gain(exposure.reflection)
        step = f"× {exposure.reflection:g} for reflection = {figure(reflected.eirp_mw)} mW"
        return [
            *([step] if exposure.reflection != 1 else []),
            f"{self.arithmetic(reflected)} = {amount(finding.value, self.unit)}",
            f"the fields are E = {figure(e_v_m)} V/m and H = {figure(e_v_m / IMPEDANCE_OHM)} A/m",
            f"limit at {plain(exposure.frequency_mhz)} MHz: {formula}{amount(limit, self.unit)}",
        ]

    def arithmetic(self, exposure: Exposure) -> str:
        watts, metres = figure(exposure.eirp_mw / 1000), plain(exposure.distance_mm / 1000)
        return f"{watts} W / (4π × ({metres} m)²)"
