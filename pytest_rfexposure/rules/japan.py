"""Japan's methods. Workers are held to the public's levels, as their own were not read."""

from __future__ import annotations

from .farfield import Mpe, in_mw_and_cm
from .limit_tables import LimitRow, Limits
from .rule import SAR_TOP_MHZ, UNVERIFIED, Citation, Exposure
from .thresholds import NERVE_MHZ, TOP_MHZ, ConductedThreshold

EQUIPMENT_RULES = Citation("Radio Equipment Regulations", "(Japan)", "Article 14-2")

# fmt: off
DENSITY_LEVELS = Limits(("S (mW/cm²)",), {
    "any": (
        LimitRow(30,   300,     "0.2",    lambda f: 0.2),
        LimitRow(300,  1500,    "f/1500", lambda f: f / 1500),
        LimitRow(1500, TOP_MHZ, "1",      lambda f: 1.0),
    ),
})
# fmt: on


class JpLowPower(ConductedThreshold):
    name = "jp-low-power"
    regulator = "MIC"
    title = "Exemption from a SAR test"
    citation = EQUIPMENT_RULES
    formula = "mean power into the antenna ≤ 20 mW, up to 6 GHz"
    limits = Limits(
        ("Level (mW)",), {"any": (LimitRow(NERVE_MHZ, SAR_TOP_MHZ, "20", lambda f: 20.0),)}
    )
    otherwise = (
        "Otherwise this mode is not shown to be exempt. The rule names kinds of station, mainly "
        "cellular, so a lab may confirm that it does not apply."
    )

    def notes_for(self, exposure: Exposure) -> tuple[str, ...]:
        return (UNVERIFIED + "Japan's exemption for 20 mW.",)


class JpMpe(Mpe):
    name = "jp-mpe"
    regulator = "MIC"
    title = "Power density limit"
    citation = Citation("MIC Notice 309", "(2017)", "general environment")
    formula = "S = EIRP / (4π r²)"
    limits = DENSITY_LEVELS
    unit = "mW/cm²"
    unit_w_m2 = 10.0

    def arithmetic(self, exposure: Exposure) -> str:
        return in_mw_and_cm(exposure)
