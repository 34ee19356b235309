"""The cases and needs that several rules' tables name."""

from __future__ import annotations

import math

from .rule import Case, Emission

AP, OUTDOOR, PTP = "access-point", "outdoor-access-point", "point-to-point"
CLIENT, VLP = "client", "very-low-power"


def role(*roles: str) -> Case:
    return Case(" or ".join(roles), lambda emission: emission.role in roles)


def is_point_to_point(emission: Emission) -> bool:
    """Whether it is a point-to-point link, for the rules that need no other role to be declared."""
    return emission.declared_role == PTP


POINT_TO_POINT = Case("if point-to-point", is_point_to_point)
NOT_POINT_TO_POINT = Case("", lambda emission: not is_point_to_point(emission))


def bandwidth(least_mhz: float = 0, most_mhz: float = math.inf, clause: str = "") -> Case:
    bounds = [f"at least {least_mhz * 1000:g} kHz"] if least_mhz else []
    bounds += [f"at most {most_mhz * 1000:g} kHz"] if most_mhz < math.inf else []
    return Case(
        f"a bandwidth of {' and '.join(bounds)}{f', {clause}' if clause else ''}",
        lambda emission: least_mhz <= round(emission.bandwidth_mhz, 9) <= most_mhz,
    )
