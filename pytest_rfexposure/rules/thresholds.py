"""What the methods that compare a power with a threshold have in common."""

from __future__ import annotations

from collections.abc import Sequence

from ..text.display import figure, plain
from .limit_tables import Limits
from .rule import MOBILE_MM, SAR_TOP_MHZ, Exposure, Finding, Method

#: Below this, Canada and the EU limit nerve stimulation, which power cannot decide.
NERVE_MHZ = 10.0
TOP_MHZ = 300_000.0


def needed(exposure: Exposure) -> str:
    """The evaluation that a lab would make."""
    if exposure.frequency_mhz < NERVE_MHZ:
        return "It needs a lab's assessment of the E and H fields, nerve stimulation included."
    if exposure.frequency_mhz > 100_000:
        return "Check the frequency's unit; if it is right, this needs a lab's evaluation."
    if exposure.distance_mm >= MOBILE_MM:
        return "It needs an evaluation of power density (MPE)."
    if exposure.frequency_mhz <= SAR_TOP_MHZ:
        return "It needs a SAR test exclusion or a lab's SAR test."
    return "It needs a lab's measurement of power density."


def outside_frequency(exposure: Exposure, low_mhz: float, high_mhz: float) -> str:
    return (
        f"{plain(exposure.frequency_mhz)} MHz is outside {low_mhz:,g} to {high_mhz:,g} MHz. "
        f"{needed(exposure)}"
    )


def outside_distance(exposure: Exposure, covered: str) -> str:
    return f"it applies {covered}, not at {exposure.distance_mm:.10g} mm. {needed(exposure)}"


NEEDS_EVALUATION = "Otherwise a lab must evaluate this mode; that does not mean it is unsafe."
NEEDS_SAR_TEST = "Otherwise this mode needs a lab's SAR test; that does not mean it is unsafe."


def higher_power_mw(exposure: Exposure) -> float:
    return max(exposure.power_mw, exposure.eirp_mw)


def explain_higher(exposure: Exposure, radiated: str, radiated_mw: float) -> str:
    return (
        f"the higher of {figure(exposure.power_mw)} mW conducted and {figure(radiated_mw)} mW "
        f"{radiated} counts"
    )


class AnyDistance(Method):
    """A threshold that does not depend on distance. `edges` starts and ends its range."""

    otherwise = NEEDS_EVALUATION

    def evaluate(self, exposure: Exposure) -> Finding:
        if not self.edges[0] <= exposure.frequency_mhz <= self.edges[-1]:
            return self.not_covered(outside_frequency(exposure, self.edges[0], self.edges[-1]))
        return self.in_range(exposure)

    def in_range(self, exposure: Exposure) -> Finding:
        raise NotImplementedError

    def least_distance_mm(self, exposure: Exposure, finding: Finding) -> float | None:
        return 0.0 if finding.met else None

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        return [explain_higher(exposure, "EIRP", exposure.eirp_mw)]


class ConductedThreshold(AnyDistance):
    """Holds the mean power into the antenna to a table in mW."""

    takes = ("duty",)
    limits: Limits

    def __init__(self) -> None:
        self.table = self.limits.table
        self.edges = self.limits.edges

    def notes_for(self, exposure: Exposure) -> tuple[str, ...]:
        return ()

    def in_range(self, exposure: Exposure) -> Finding:
        limit = self.limits.at(exposure.frequency_mhz, exposure.population)
        assert limit  # the edges are the table's
        notes, detail = self.notes_for(exposure), f", {exposure.population}"
        return self.compare(exposure.power_mw, limit.value, "mW", notes, detail, limit.keys)

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        return [f"{figure(exposure.power_mw)} mW conducted counts, whatever the antenna"]
