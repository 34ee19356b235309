"""Maximum permissible exposure: 47 CFR 1.1310(e)(1), Table 1."""

from __future__ import annotations

from .farfield import Mpe, in_mw_and_cm
from .limit_tables import LimitRow, Limits
from .rule import Exposure, cfr

# fmt: off
TABLE_1 = Limits(("S (mW/cm²)", "E (V/m)", "H (A/m)", "Averaged over"), {
    "occupational": (
        LimitRow(0.3,  3,       "100",    lambda f: 100.0,      ("614",    "1.63",   "6 min")),
        LimitRow(3,    30,      "900/f²", lambda f: 900 / f**2, ("1842/f", "4.89/f", "6 min")),
        LimitRow(30,   300,     "1.0",    lambda f: 1.0,        ("61.4",   "0.163",  "6 min")),
        LimitRow(300,  1500,    "f/300",  lambda f: f / 300,    ("",       "",       "6 min")),
        LimitRow(1500, 100_000, "5",      lambda f: 5.0,        ("",       "",       "6 min")),
    ),
    "general": (
        LimitRow(0.3,  1.34,    "100",    lambda f: 100.0,      ("614",    "1.63",   "30 min")),
        LimitRow(1.34, 30,      "180/f²", lambda f: 180 / f**2, ("824/f",  "2.19/f", "30 min")),
        LimitRow(30,   300,     "0.2",    lambda f: 0.2,        ("27.5",   "0.073",  "30 min")),
        LimitRow(300,  1500,    "f/1500", lambda f: f / 1500,   ("",       "",       "30 min")),
        LimitRow(1500, 100_000, "1.0",    lambda f: 1.0,        ("",       "",       "30 min")),
    ),
})
# fmt: on


class FccMpe(Mpe):
    name = "fcc-mpe"
    regulator = "FCC"
    title = "Power density limit (MPE)"
    citation = cfr("1.1310(e)(1) Table 1")
    formula = "S = EIRP / (4π r²); E = √(30 · EIRP) / r; H = E / 377"
    limits = TABLE_1
    unit = "mW/cm²"
    unit_w_m2 = 10.0
    portable_note = (
        "Under 200 mm the device is portable, and MPE alone is not enough: "
        "it needs a SAR test exclusion or a lab's test too (47 CFR 2.1093)."
    )

    def arithmetic(self, exposure: Exposure) -> str:
        return in_mw_and_cm(exposure)
