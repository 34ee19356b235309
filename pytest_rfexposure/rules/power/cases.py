"""The cases and needs that several rules' tables name."""

from __future__ import annotations

import math

from .rule import Case, Emission

AP, OUTDOOR, PTP = "access-point", "outdoor-access-point", "point-to-point"
CLIENT, VLP = "client", "very-low-power"


def role(*roles: str) -> Case:
    return Case(" or ".join(roles), lambda one: one.role in roles)


def is_point_to_point(emission: Emission) -> bool:
    """For the rules under which only this role must be said."""
    return emission.declared_role == PTP


POINT_TO_POINT = Case("if point-to-point", is_point_to_point)
NOT_POINT_TO_POINT = Case("", lambda one: not is_point_to_point(one))


def bandwidth(least_mhz: float = 0, most_mhz: float = math.inf, clause: str = "") -> Case:
    bounds = [f"at least {least_mhz * 1000:g} kHz"] if least_mhz else []
    bounds += [f"at most {most_mhz * 1000:g} kHz"] if most_mhz < math.inf else []
    return Case(
        f"a bandwidth of {' and '.join(bounds)}{f', {clause}' if clause else ''}",
        lambda one: least_mhz <= round(one.bandwidth_mhz, 9) <= most_mhz,
    )
