"""Read a `grant`: what the FCC has certified a module for."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from ..model import Grant, GrantRow, Setting
from ..text import powers, quantities
from ..text.display import plain
from ..text.tree import Node
from . import values
from .channels import mhz_text
from .document import Document, all_parts, one_line
from .schema_parts import FLAG, described, one_or_more, table, text

_ROW_KEYS = {
    "frequency": described("The row's frequency range.", text("2402-2480 MHz")),
    "power": described("Its output watts, with the digits that the grant has.", text("0.0032 W")),
    "tune_up": described(
        "The highest power that the filing states, with tolerance.", text("6 dBm")
    ),
}
_KEYS = {
    "id": described("The module's FCC ID.", text("2ABCD-M1")),
    "rows": described("The grant's rows.", one_or_more(table(_ROW_KEYS, "frequency", "power"))),
    "distance": described("The least distance that it allows.", text("20 cm")),
    "gain": described("The highest antenna gain that was tested.", text("2 dBi")),
    "colocation": described("False if no other radio may transmit with it. Default: true.", FLAG),
}
SCHEMA = described("The FCC's grant of a certified module.", table(_KEYS, "id", "rows"))
ROW_EXAMPLE = '{ frequency = "2402-2480 MHz", power = "0.0032 W" }'
_CONDITIONS = {
    "distance": quantities.distance_mm,
    "gain": quantities.gain_dbi,
    "colocation": values.flag,
}


def read(document: Document, key: str, node: Node) -> Setting[Grant]:
    fields = document.table("a grant", node, _KEYS)
    document.require("a grant", node, ("id", "rows"), f'id = "2ABCD-M1", rows = [{ROW_EXAMPLE}]')

    def condition(name: str) -> Setting[Any] | None:
        if name not in fields:
            return None
        return values.scalar(_CONDITIONS[name])(document, name, fields[name])

    grant = Grant(
        *all_parts(
            lambda: document.read("id", fields["id"], one_line),
            lambda: document.each("rows", fields["rows"], lambda row: _row(document, row)),
            lambda: condition("distance"),
            lambda: condition("gain"),
            lambda: condition("colocation"),
        )
    )
    return Setting(grant, (document.quote(node),))


def _row(document: Document, node: Node) -> GrantRow:
    fields = document.table("a grant's row", node, _ROW_KEYS)
    document.require("a grant's row", node, ("frequency", "power"), ROW_EXAMPLE)
    parsers = {"frequency": quantities.band_mhz, "power": _most_that_rounds_to_dbm}
    (low_mhz, high_mhz), highest_dbm = document.read_all(fields, parsers)
    filed = fields.get("tune_up")
    tune_up_dbm = document.read("tune_up", filed, powers.power_level).dbm if filed else None
    printed = one_line(fields["power"].value)
    return GrantRow(
        low_mhz, high_mhz, printed, highest_dbm, tune_up_dbm, document.quote(fields["power"])
    )


def _most_that_rounds_to_dbm(value: object) -> float:
    """The printed figure and half of its last digit: 0.00325 W for "0.0032 W"."""
    powers.exact_dbm(value)
    printed = powers.POWER.text(value)
    figure, unit = powers.POWER.split(re.sub(r"^([+-]) ", r"\1", printed))
    half_a_digit = Decimal(5).scaleb(int(figure.as_tuple().exponent) - 1)
    return powers.as_dbm(float(figure + half_a_digit), unit)


def locked(grant: Grant) -> dict[str, str]:
    """Its entries in the lock file."""
    rows = (
        f"{mhz_text((row.low_mhz, row.high_mhz))} MHz at {row.printed_power}"
        + ("" if row.tune_up_dbm is None else f", tune-up {plain(row.tune_up_dbm)} dBm")
        for row in grant.rows
    )
    conditions = [
        f"at least {plain(grant.distance.value)} mm" if grant.distance else "",
        f"at most {plain(grant.gain.value)} dBi" if grant.gain else "",
        "no colocation" if grant.colocation and not grant.colocation.value else "",
    ]
    entries = {
        "grant": grant.id,
        "grant_rows": "; ".join(sorted(rows)),
        "grant_conditions": ", ".join(filter(None, conditions)),
    }
    return {name: entry for name, entry in entries.items() if entry}
