"""A lab's SAR measurement, scaled to the declared power."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..model import LabSar, from_db
from ..text.display import amount, figure, plain
from .rule import MOBILE_MM, NOISE, SAR_TOP_MHZ, Citation, Exposure, Finding, Method, Table


class SarLimit(NamedTuple):
    """A SAR limit for the general population."""

    w_kg: float
    mass_g: float


NORTH_AMERICA = {"body": SarLimit(1.6, 1), "limb": SarLimit(4.0, 10)}
EUROPE = {"body": SarLimit(2.0, 10), "limb": SarLimit(4.0, 10)}
POPULATION_FACTOR = {"general": 1, "occupational": 5}


def _duty_factor(entry: LabSar, exposure: Exposure) -> float:
    """Where the lab's own duty cycle is not known, the declared one earns nothing."""
    return exposure.duty / entry.duty if entry.duty else 1.0


def scaled_w_kg(entry: LabSar, exposure: Exposure) -> float:
    peak_mw = exposure.power_mw / exposure.duty
    return entry.w_kg * peak_mw / from_db(entry.power_dbm) * _duty_factor(entry, exposure)


class MeasuredSar(Method):
    name = "lab-sar"
    title = "SAR limit"
    takes = ()
    formula = (
        "SAR = measured SAR × tune-up power / power during the measurement; "
        "× duty cycle / that of the measurement, where the lab gives it"
    )
    otherwise = "Otherwise this mode needs a new SAR test."

    def __init__(
        self,
        regulator: str,
        citation: Citation,
        limits: Mapping[str, SarLimit],
        lowest_mhz: float,
        notes: tuple[str, ...] = (),
    ) -> None:
        self._notes = notes
        self.regulator = regulator
        self.citation = citation
        self.limits = limits
        self.edges = (lowest_mhz, SAR_TOP_MHZ)
        self.table = Table(
            ("Population", "Body part", "SAR (W/kg)", "Averaged over"),
            {
                f"{who} {part}": (who, part, amount(w_kg * factor, None), f"{mass_g:g} g")
                for who, factor in POPULATION_FACTOR.items()
                for part, (w_kg, mass_g) in limits.items()
            },
        )

    def fitting(self, exposure: Exposure) -> list[LabSar]:
        return [entry for entry in exposure.lab_sar if not self._misfit(entry, exposure)]

    def _misfit(self, entry: LabSar, exposure: Exposure) -> str:
        lowest_mhz, mass_g = self.edges[0], self.limits[exposure.body_part].mass_g
        if exposure.distance_mm >= MOBILE_MM:
            return "SAR applies under 200 mm"
        if not lowest_mhz <= exposure.frequency_mhz <= SAR_TOP_MHZ:
            return f"SAR applies from {lowest_mhz:g} MHz to 6 GHz"
        if entry.mass_g != mass_g:
            return f"an entry is over {entry.mass_g:g} g and the limit over {mass_g:g} g"
        if entry.distance_mm > exposure.distance_mm * (1 + NOISE):
            return (
                f"an entry was measured at {plain(entry.distance_mm)} mm, further than the "
                f"declared distance of {plain(exposure.distance_mm)} mm"
            )
        return ""

    def evaluate(self, exposure: Exposure) -> Finding:
        if not (entries := self.fitting(exposure)):
            why = dict.fromkeys(self._misfit(entry, exposure) for entry in exposure.lab_sar)
            return self.not_covered(f"no lab_sar entry fits: {'; '.join(why) or 'there is none'}.")
        part, who = exposure.body_part, exposure.population
        w_kg, mass_g = self.limits[part]
        value = max(scaled_w_kg(entry, exposure) for entry in entries)
        detail = f", {mass_g:g}-g {part}, {who}"
        return self.compare(
            value, w_kg * POPULATION_FACTOR[who], "W/kg", self._notes, detail, (f"{who} {part}",)
        )

    def least_distance_mm(self, exposure: Exposure, finding: Finding) -> float | None:
        return min(entry.distance_mm for entry in self.fitting(exposure)) if finding.met else None

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        entry = max(self.fitting(exposure), key=lambda entry: scaled_w_kg(entry, exposure))
        duty = (
            entry.duty and f" × {figure(exposure.duty * 100)} % / {figure(entry.duty * 100)} % duty"
        )
        return [
            f"{plain(entry.w_kg)} W/kg measured × {figure(exposure.power_mw / exposure.duty)} mW / "
            f"{figure(from_db(entry.power_dbm))} mW in the lab{duty or ''} = "
            f"{amount(scaled_w_kg(entry, exposure), 'W/kg')}"
        ]
