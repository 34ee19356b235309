"""What the methods that compare a power with a threshold have in common."""

from __future__ import annotations

from collections.abc import Sequence

from ..text.display import figure
from .coverage import outside_frequency
from .rule import Exposure, Finding, Method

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
