"""The EU's and the UK's methods: EN 62479 and EN 62311."""

from __future__ import annotations

from math import sqrt

from ..text.display import figure, plain
from .farfield import Mpe, field_v_m
from .limit_tables import LimitRow, Limits
from .rule import Citation, Exposure, Finding, Table
from .thresholds import NERVE_MHZ, TOP_MHZ, AnyDistance, higher_power_mw

LIMB_TOP_MHZ = 10_000.0
#: A pulse may reach only 1000 times the level.
LEAST_DUTY = 0.001
_PULSED = "A pulse may reach only 1000 times the level, so the duty cycle counts as 0.1 %."

# fmt: off
LOW_POWER_MW = {
    ("general",      "body"): 20.0,
    ("general",      "limb"): 40.0,
    ("occupational", "body"): 100.0,
    ("occupational", "limb"): 200.0,
}
FIELD_LEVELS = Limits(("E (V/m)", "Set by"), {
    "general": (
        LimitRow(10,   400,     "28",       lambda f: 28.0,            ("1999/519/EC",)),
        LimitRow(400,  2000,    "1.375 √f", lambda f: 1.375 * sqrt(f), ("1999/519/EC",)),
        LimitRow(2000, 300_000, "61",       lambda f: 61.0,            ("1999/519/EC",)),
    ),
    "occupational": (
        LimitRow(10,   400,     "61",       lambda f: 61.0,            ("2013/35/EU",)),
        LimitRow(400,  2000,    "3 √f",     lambda f: 3 * sqrt(f),     ("2013/35/EU",)),
        LimitRow(2000, 6000,    "140",      lambda f: 140.0,           ("2013/35/EU",)),
        LimitRow(6000, 300_000, "137.3",    lambda f: 137.3,           ("2013/35/EU, as 50 W/m²",)),
    ),
})
# fmt: on


class EuLowPower(AnyDistance):
    radiated_share = 1.0
    name = "eu-low-power"
    regulator = "EU"
    title = "Low-power exclusion"
    citation = Citation("EN 62479", "(2010)", "low-power exclusion")
    formula = "max(P, EIRP) ≤ the level, from 10 MHz to 300 GHz; no limb allowance above 10 GHz"
    table = Table(
        ("Population", "Body part", "Level (mW)"),
        {" ".join(key): (*key, f"{mw:g}") for key, mw in LOW_POWER_MW.items()},
    )
    edges = (NERVE_MHZ, LIMB_TOP_MHZ, TOP_MHZ)

    def in_range(self, exposure: Exposure) -> Finding:
        who = exposure.population
        part = exposure.body_part if exposure.frequency_mhz <= LIMB_TOP_MHZ else "body"
        limit_mw, detail = LOW_POWER_MW[who, part], f", {who}, {part}"
        return self.compare(
            higher_power_mw(exposure), limit_mw, "mW", (), detail, (f"{who} {part}",)
        )


def _counted_eirp_mw(exposure: Exposure) -> float:
    return exposure.eirp_mw * max(1.0, LEAST_DUTY / exposure.duty)


class EuMpe(Mpe):
    name = "eu-mpe"
    regulator = "EU"
    title = "Field strength reference level"
    citation = Citation("EN 62311", "(2020)", "reference levels")
    formula = "E = √(30 · EIRP) / r, with a duty cycle of at least 0.1 %; the ratio is (E / level)²"
    limits = FIELD_LEVELS
    unit = "V/m"

    def against(
        self,
        exposure: Exposure,
        limit: float,
        notes: tuple[str, ...],
        detail: str,
        rows: tuple[str, ...],
    ) -> Finding:
        if exposure.duty < LEAST_DUTY:
            notes += (_PULSED,)
        field = field_v_m(_counted_eirp_mw(exposure) * exposure.reflection, exposure.distance_mm)
        finding = self.compare(field, limit, self.unit, notes, detail, rows, field)
        return finding._replace(ratio=(field / limit) ** 2, room=(limit / field) ** 2)

    def arithmetic(self, exposure: Exposure) -> str:
        watts = figure(_counted_eirp_mw(exposure) / 1000)
        return f"√(30 × {watts} W) / {plain(exposure.distance_mm / 1000)} m"
