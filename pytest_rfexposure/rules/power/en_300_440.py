"""EN 300 440: short-range devices above 1 GHz."""

from __future__ import annotations

from ..rule import Citation
from .rule import ANY, Cap, PowerRule, Row, mw


class En300440(PowerRule):
    name = "en-300-440"
    citation = Citation("EN 300 440", "", "")
    rows = (
        Row(2400, 2483.5, ANY, [Cap("EIRP", mw(10), "4.2.2")]),
        Row(5725, 5875, ANY, [Cap("EIRP", mw(25), "4.2.2")]),
        Row(24_000, 24_250, ANY, [Cap("EIRP", mw(100), "4.2.2")]),
    )
