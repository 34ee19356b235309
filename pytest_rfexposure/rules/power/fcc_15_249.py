"""47 CFR 15.249: any modulation at low power."""

from __future__ import annotations

from ..rule import Citation
from .field_strength import field
from .rule import ANY, PowerRule, Row


class Fcc15249(PowerRule):
    name = "fcc-15.249"
    citation = Citation("47 CFR", "(2020)", "15.249")
    rows = (
        # Under 1000 MHz the detector is quasi-peak, by 15.35(a), so pulses earn nothing.
        Row(902, 928, ANY, field("50,000", lambda _: 50_000, "(a)", is_average=False)),
        Row(2400, 2483.5, ANY, field("50,000", lambda _: 50_000, "(a)")),
        Row(5725, 5875, ANY, field("50,000", lambda _: 50_000, "(a)")),
        Row(24_000, 24_250, ANY, field("250,000", lambda _: 250_000, "(a)")),
    )
