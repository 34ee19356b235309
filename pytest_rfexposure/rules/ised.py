"""Canada's methods other than the SAR tables: RSS-102 and Safety Code 6."""

from __future__ import annotations

from collections.abc import Sequence
from math import sqrt

from ..text.display import amount, plain
from .farfield import Mpe
from .limit_tables import LimitRow, Limits
from .rule import MOBILE_MM, Citation, Exposure, Finding, Method
from .thresholds import (
    NEEDS_EVALUATION,
    AnyDistance,
    higher_power_mw,
    outside_distance,
    outside_frequency,
)

# fmt: off
EIRP_THRESHOLDS = Limits(("EIRP (W)",), {
    "any": (
        LimitRow(10,      20,      "1",                lambda f: 1.0),
        LimitRow(20,      48,      "4.49/√f",          lambda f: 4.49 / sqrt(f)),
        LimitRow(48,      300,     "0.6",              lambda f: 0.6),
        LimitRow(300,     6000,    "0.0131 f^0.6834",  lambda f: 0.0131 * f**0.6834),
        LimitRow(6000,    300_000, "5",                lambda f: 5.0),
    ),
})
REFERENCE_LEVELS = Limits(("S (W/m²)",), {
    "general": (
        LimitRow(10,      20,      "2",                lambda f: 2.0),
        LimitRow(20,      48,      "8.944/√f",         lambda f: 8.944 / sqrt(f)),
        LimitRow(48,      300,     "1.291",            lambda f: 1.291),
        LimitRow(300,     6000,    "0.02619 f^0.6834", lambda f: 0.02619 * f**0.6834),
        LimitRow(6000,    150_000, "10",               lambda f: 10.0),
        LimitRow(150_000, 300_000, "6.67e-5 f",        lambda f: 6.67e-5 * f),
    ),
    "occupational": (
        LimitRow(10,      20,      "10",               lambda f: 10.0),
        LimitRow(20,      48,      "44.72/√f",         lambda f: 44.72 / sqrt(f)),
        LimitRow(48,      100,     "6.455",            lambda f: 6.455),
        LimitRow(100,     6000,    "0.6455 √f",        lambda f: 0.6455 * sqrt(f)),
        LimitRow(6000,    150_000, "50",               lambda f: 50.0),
        LimitRow(150_000, 300_000, "3.33e-4 f",        lambda f: 3.33e-4 * f),
    ),
})
# fmt: on


class IsedOneMilliwatt(AnyDistance):
    radiated_share = 1.0
    name = "ised-1mw"
    regulator = "ISED"
    title = "1 mW exemption"
    citation = Citation("ISED Notice", "2021-DRS0005", "1 mW exemption")
    formula = "max(P, EIRP) ≤ 1 mW, from 6 to 30 GHz"
    edges = (6000.0, 30_000.0)

    def in_range(self, exposure: Exposure) -> Finding:
        return self.compare(higher_power_mw(exposure), 1.0, "mW")


class IsedEirp(Method):
    name = "ised-eirp"
    regulator = "ISED"
    title = "EIRP exemption"
    citation = Citation("RSS-102", "Issue 5", "2.5.2 (unchanged in Issue 6)")
    otherwise = NEEDS_EVALUATION
    formula = "EIRP ≤ the threshold, from 200 mm"
    table = EIRP_THRESHOLDS.table
    edges = EIRP_THRESHOLDS.edges

    def evaluate(self, exposure: Exposure) -> Finding:
        if not (found := EIRP_THRESHOLDS.at(exposure.frequency_mhz, "any")):
            return self.not_covered(outside_frequency(exposure, self.edges[0], self.edges[-1]))
        if exposure.distance_mm < MOBILE_MM:
            return self.not_covered(outside_distance(exposure, "from 200 mm"))
        return self.compare(exposure.eirp_mw / 1000, found.value, "W", rows=found.keys)

    def least_distance_mm(self, exposure: Exposure, finding: Finding) -> float | None:
        return MOBILE_MM if finding.met else None

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        text = EIRP_THRESHOLDS.table.rows[finding.rows[0]][2]
        formula = f"{text} = " if "f" in text else ""
        threshold = amount(finding.limit or 0, "W")
        return [f"threshold at {plain(exposure.frequency_mhz)} MHz: {formula}{threshold}"]


class IsedMpe(Mpe):
    name = "ised-mpe"
    regulator = "ISED"
    title = "Power density reference level"
    citation = Citation("Safety Code 6", "(2015)", "reference levels")
    formula = "S = EIRP / (4π r²)"
    limits = REFERENCE_LEVELS
    unit = "W/m²"
