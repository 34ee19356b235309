"""Australia's methods: ARPANSA RPS S-1, which takes the levels of ICNIRP 2020."""

from __future__ import annotations

from .farfield import Mpe
from .limit_tables import LimitRow, Limits
from .rule import SAR_TOP_MHZ, UNVERIFIED, Citation, Exposure
from .thresholds import NERVE_MHZ, TOP_MHZ, ConductedThreshold

STANDARD = Citation("ARPANSA RPS S-1", "(2021)", "")
_PUBLIC_LEVELS = (UNVERIFIED + "the public's levels for Australia's low-power exclusion.",)

# fmt: off
LOW_POWER_MW = Limits(("Level (mW)",), {
    "general": (
        LimitRow(NERVE_MHZ,   SAR_TOP_MHZ, "20",  lambda f: 20.0),
        LimitRow(SAR_TOP_MHZ, 30_000,      "8",   lambda f: 8.0),
        LimitRow(30_000,      TOP_MHZ,     "4",   lambda f: 4.0),
    ),
    "occupational": (
        LimitRow(NERVE_MHZ,   SAR_TOP_MHZ, "100", lambda f: 100.0),
        LimitRow(SAR_TOP_MHZ, 30_000,      "40",  lambda f: 40.0),
        LimitRow(30_000,      TOP_MHZ,     "20",  lambda f: 20.0),
    ),
})
DENSITY_LEVELS = Limits(("S (W/m²)",), {
    "general": (
        LimitRow(30,   400,     "2",     lambda f: 2.0),
        LimitRow(400,  2000,    "f/200", lambda f: f / 200),
        LimitRow(2000, TOP_MHZ, "10",    lambda f: 10.0),
    ),
    "occupational": (
        LimitRow(30,   400,     "10",    lambda f: 10.0),
        LimitRow(400,  2000,    "f/40",  lambda f: f / 40),
        LimitRow(2000, TOP_MHZ, "50",    lambda f: 50.0),
    ),
})
# fmt: on


class AuLowPower(ConductedThreshold):
    name = "au-low-power"
    regulator = "ACMA"
    title = "Low-power exclusion"
    citation = STANDARD._replace(clause="low-power exclusion")
    formula = "mean power into the antenna ≤ the level, whatever the gain and the body part"
    limits = LOW_POWER_MW

    def notes_for(self, exposure: Exposure) -> tuple[str, ...]:
        return _PUBLIC_LEVELS if exposure.population == "general" else ()


class AuMpe(Mpe):
    name = "au-mpe"
    regulator = "ACMA"
    title = "Power density reference level"
    citation = STANDARD._replace(clause="reference levels")
    formula = "S = EIRP / (4π r²)"
    limits = DENSITY_LEVELS
    unit = "W/m²"
