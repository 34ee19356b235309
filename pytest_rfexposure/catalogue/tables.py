"""Read the catalogue's tables."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

import tomli

Band = tuple[float, float]


@cache
def table(name: str) -> dict[str, Any]:
    return tomli.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))


def bands_in(text: str) -> tuple[Band, ...]:
    """Read bands in MHz from a text such as `863-870 902-928`."""
    edges = (band.split("-") for band in text.split())
    return tuple((float(low), float(high)) for low, high in edges)


def overlaps(band: Band, other: Band) -> bool:
    return band[0] <= other[1] and other[0] <= band[1]


def holds(outer: Band, inner: Band) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]
