"""The FCC's 2021 exemptions for a single source: 47 CFR 1.1307(b)(3)(i)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from ..model import DIPOLE_GAIN
from ..text.display import amount, figure, plain
from .farfield import NEAR_FIELD_MM_MHZ, in_near_field
from .limit_tables import LimitRow, Limits
from .rule import MOBILE_MM, NOISE, UNVERIFIED, Exposure, Finding, Method, Table, cfr
from .thresholds import (
    NEEDS_EVALUATION,
    AnyDistance,
    explain_higher,
    outside_distance,
    outside_frequency,
)

LIMB_FACTOR = 2.5
_LIMB = UNVERIFIED + "the factor 2.5 on Pth for a limb."
_UNDER_5_MM = "Under 5 mm, Pth is taken at 5 mm, as labs do under KDB 447498 D04."

# fmt: off
ERP_THRESHOLDS = Limits(("Threshold ERP (W), R in m",), {
    "any": (
        LimitRow(0.3,  1.34,    "1920 R²",     lambda f: 1920.0),
        LimitRow(1.34, 30,      "3450 R²/f²",  lambda f: 3450 / f**2),
        LimitRow(30,   300,     "3.83 R²",     lambda f: 3.83),
        LimitRow(300,  1500,    "0.0128 R² f", lambda f: 0.0128 * f),
        LimitRow(1500, 100_000, "19.2 R²",     lambda f: 19.2),
    ),
})
# fmt: on


class FccOneMilliwatt(AnyDistance):
    name = "fcc-1mw"
    regulator = "FCC"
    title = "1 mW exemption"
    takes = ("duty",)
    citation = cfr("1.1307(b)(3)(i)(A)")
    formula = "conducted power ≤ 1 mW, at any distance, from 0.1 to 100,000 MHz"
    edges = (0.1, 100_000.0)

    def in_range(self, exposure: Exposure) -> Finding:
        return self.compare(exposure.power_mw, 1.0, "mW")

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        return ()


def erp20_mw(ghz: float) -> float:
    return 2040 * ghz if ghz < 1.5 else 3060.0


def exponent(ghz: float) -> float:
    return -math.log10(60 / (erp20_mw(ghz) * math.sqrt(ghz)))


def _pth_distance_cm(exposure: Exposure) -> float:
    return min(20.0, max(0.5, exposure.distance_mm / 10))


def _has_limb_factor(exposure: Exposure) -> bool:
    """Whether a limb gets its allowance.

    From 200 mm the limit is on power density, which has none.
    """
    return exposure.body_part == "limb" and exposure.distance_mm < MOBILE_MM


class FccPth(Method):
    radiated_share = 1 / DIPOLE_GAIN
    name = "fcc-pth"
    regulator = "FCC"
    title = "SAR-based exemption (Pth)"
    citation = cfr("1.1307(b)(3)(i)(B)")
    otherwise = NEEDS_EVALUATION
    formula = (
        "max(P, ERP) ≤ Pth = ERP20 · (d / 20 cm)^x up to 20 cm, and ERP20 from there to 40 cm; "
        "x = −log(60 / (ERP20 · √f[GHz])); × 2.5 for a limb under 20 cm"
    )
    table = Table(
        ("f (GHz)", "ERP20 (mW)"), {"low": ("0.3–1.5", "2040 f"), "high": ("1.5–6", "3060")}
    )
    edges = (300.0, 1500.0, 6000.0)

    def evaluate(self, exposure: Exposure) -> Finding:
        if not 300 <= exposure.frequency_mhz <= 6000:
            return self.not_covered(outside_frequency(exposure, 300, 6000))
        if exposure.distance_mm > 400:
            return self.not_covered(outside_distance(exposure, "up to 400 mm"))
        ghz = exposure.frequency_mhz / 1000
        pth_mw = erp20_mw(ghz) * (_pth_distance_cm(exposure) / 20) ** exponent(ghz)
        notes: tuple[str, ...] = (_UNDER_5_MM,) if exposure.distance_mm < 5 else ()
        if _has_limb_factor(exposure):
            pth_mw *= LIMB_FACTOR
            notes += (_LIMB,)
        rows = ("low" if ghz < 1.5 else "high",)
        return self.compare(max(exposure.power_mw, exposure.erp_mw), pth_mw, "mW", notes, "", rows)

    def least_distance_mm(self, exposure: Exposure, finding: Finding) -> float | None:
        ghz = exposure.frequency_mhz / 1000
        at_20_cm_mw = erp20_mw(ghz) * (LIMB_FACTOR if exposure.body_part == "limb" else 1)
        mm: float = 200 * ((finding.value or 0.0) / at_20_cm_mw) ** (1 / exponent(ghz))
        return 0.0 if mm <= 5 else mm if mm <= 200 * (1 + NOISE) else None

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        ghz = exposure.frequency_mhz / 1000
        limb = f" × {LIMB_FACTOR}" if _has_limb_factor(exposure) else ""
        return [
            explain_higher(exposure, "ERP", exposure.erp_mw),
            f"Pth = {figure(erp20_mw(ghz))} mW × ({plain(_pth_distance_cm(exposure))} cm / 20 cm)"
            f"^{figure(exponent(ghz))}{limb} = {amount(finding.limit or 0, 'mW')}",
        ]


class FccErp(Method):
    name = "fcc-erp"
    regulator = "FCC"
    title = "MPE-based exemption (ERP)"
    citation = cfr("1.1307(b)(3)(i)(C)")
    otherwise = NEEDS_EVALUATION
    formula = "ERP = EIRP / 1.64 ≤ the threshold, where R ≥ λ/2π"
    table = ERP_THRESHOLDS.table
    edges = ERP_THRESHOLDS.edges

    def evaluate(self, exposure: Exposure) -> Finding:
        if not (found := ERP_THRESHOLDS.at(exposure.frequency_mhz, "any")):
            return self.not_covered(outside_frequency(exposure, self.edges[0], self.edges[-1]))
        if in_near_field(exposure):
            near_mm = NEAR_FIELD_MM_MHZ / exposure.frequency_mhz
            return self.not_covered(outside_distance(exposure, f"from λ/2π = {near_mm:.1f} mm"))
        watts_at_1_m, _, rows = found
        threshold_mw = 1000 * watts_at_1_m * (exposure.distance_mm / 1000) ** 2
        return self.compare(exposure.erp_mw, threshold_mw, "mW", rows=rows)

    def edges_mhz(self, exposure: Exposure) -> Iterable[float]:
        if not exposure.distance_mm:
            return self.edges
        far_from_mhz = NEAR_FIELD_MM_MHZ / exposure.distance_mm
        return (*self.edges, far_from_mhz, far_from_mhz * (1 - 1e-9))

    def least_distance_mm(self, exposure: Exposure, finding: Finding) -> float | None:
        met_from_mm = exposure.distance_mm * math.sqrt(finding.ratio or 0.0)
        return max(met_from_mm, NEAR_FIELD_MM_MHZ / exposure.frequency_mhz)

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        return [
            f"{figure(exposure.eirp_mw)} mW EIRP / 1.64 = {figure(exposure.erp_mw)} mW ERP",
            f"threshold: {ERP_THRESHOLDS.table.rows[finding.rows[0]][2]} W at "
            f"{plain(exposure.distance_mm / 1000)} m = {amount(finding.limit or 0, 'mW')}",
        ]
