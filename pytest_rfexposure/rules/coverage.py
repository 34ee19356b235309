"""What to say of an exposure that is outside a method's range."""

from __future__ import annotations

from ..text.display import plain
from .rule import MOBILE_MM, SAR_TOP_MHZ, Exposure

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
