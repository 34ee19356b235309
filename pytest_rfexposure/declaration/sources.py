"""Read a source: the table that points from a declaration into the firmware."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ..errors import InputError, nearest
from ..model import Quote
from ..readers.interface import PLACEHOLDER, Query, RawValue, Reader
from ..text import powers, quantities
from ..text.display import plain
from ..text.tree import Node
from . import scales
from . import schema_parts as schema
from .document import Document, all_of, all_parts, text
from .schema_parts import CELL, FLAG, either, named, one_or_more, ref, said

QUANTITIES = {
    **dict.fromkeys(("tune_up", "eirp", "erp"), scales.POWER),
    "gain": scales.GAIN,
    "duty": scales.DUTY,
    "channels": scales.FREQUENCY,
    "amplifier": scales.DECIBELS,
}
OPTIONS = ("defines", "section", "where")
SCHEMA = {
    "file": said(
        "The path from the declaration. Of a list of fragments, the last that sets the key wins.",
        one_or_more(schema.text()),
    ),
    "format": said("The file's format, where its name does not tell.", either(ref("format"))),
    "key": said(
        "What to select. {mode}, {mhz} and {index} are filled in.",
        schema.text("CONFIG_BT_CTLR_TX_PWR_*", "table[*][0]"),
    ),
    "unit": said("What one count is.", schema.text("dBm", "0.25 dBm", "mW", "MHz", "%")),
    "map": said("Instead of unit: what each raw value stands for.", named(schema.text())),
    "ignore": said("Raw values, or modes, that are not in use.", one_or_more(CELL)),
    "defines": said(
        "For c and devicetree: what the build defines. false means not defined.",
        named(either(CELL, FLAG)),
    ),
    "section": said("For platformio and keyvalue: the section.", schema.text("env:repeater")),
    "where": said("For csv: the cells that a row must have.", named(CELL)),
}
POWER_SCHEMA = SCHEMA | {
    "tolerance": said(
        "How far the chip may exceed its setting, even if 0 dB.", schema.text("1 dB")
    ),
    "amplifier": said(
        "Gain between the chip and the antenna port.", either(schema.text("12 dB"), ref("source"))
    ),
}
KEYS, POWER_KEYS = tuple(SCHEMA), tuple(POWER_SCHEMA)
_EXAMPLE = '{ file = "prj.conf", key = "CONFIG_TX_POWER", unit = "dBm", tolerance = "1 dB" }'


@dataclass(frozen=True, eq=False)
class Source:
    #: The key that it is the value of.
    setting: str
    node: Node
    paths: tuple[Path, ...]
    reader: Reader
    query: Query
    scale: scales.Unit | scales.Map
    ignore: frozenset[int | float | str]
    tolerance_db: float
    amplifier: Source | float | None
    #: Which of `mode`, `mhz` and `index` it asks for, leaving its amplifier aside.
    placeholders: frozenset[str]
    #: Its line in the declaration.
    quote: Quote

    @cached_property
    def asks_for(self) -> frozenset[str]:
        """Its placeholders and its amplifier's."""
        if isinstance(self.amplifier, Source):
            return self.placeholders | self.amplifier.placeholders
        return self.placeholders

    def ignores(self, raw: RawValue) -> bool:
        return raw.number in self.ignore or raw.text in self.ignore

    @cached_property
    def per_channel(self) -> bool:
        return bool(self.asks_for - {"mode"})

    @cached_property
    def tolerance_step(self) -> str:
        return f" + {plain(self.tolerance_db, 3)} dB tolerance"


def is_source(key: str, node: Node) -> bool:
    if key not in QUANTITIES:
        return False
    if key == "gain" and isinstance(node.value, list):
        return any(isinstance(item.value, dict) for item in node.value)
    return isinstance(node.value, dict) and (
        key != "channels" or not node.value.keys().isdisjoint(KEYS)
    )


def read(document: Document, key: str, node: Node) -> Source | tuple[Source | float, ...]:
    """A source; or for `gain`, a source or a figure for each chain."""
    if key != "gain":
        return _source(document, key, node)
    return document.each(key, node, partial(_source_or, quantities.gain_dbi, document, key))


def _source_or(
    parse: Callable[[object], float], document: Document, key: str, node: Node
) -> Source | float:
    if isinstance(node.value, dict):
        return _source(document, key, node)
    return document.read(key, node, parse)


def _source(document: Document, key: str, node: Node) -> Source:
    what, is_power = f"the source of {key}", QUANTITIES[key] is scales.POWER
    fields = document.table(what, node, POWER_KEYS if is_power else KEYS)

    def located() -> tuple[tuple[Path, ...], Reader]:
        document.require(what, node, ["file"], _EXAMPLE)
        names = document.each(
            "file", fields["file"], lambda item: document.read("file", item, text)
        )
        paths = tuple(document.path.parent / name.replace("\\", "/") for name in names)
        return paths, _reader(document, fields, paths)

    def tolerance() -> float:
        if is_power and "tolerance" not in fields:
            raise document.fault(
                node,
                f"{what} lacks tolerance: how far the chip may exceed its setting. Add it from "
                'the data sheet or the lab\'s report, as in tolerance = "1 dB", even if "0 dB"',
            )
        return (
            document.read("tolerance", fields["tolerance"], powers.tolerance_db)
            if is_power
            else 0.0
        )

    def amplifier() -> Source | float | None:
        if "amplifier" not in fields:
            return None
        return _source_or(quantities.signed_db, document, "amplifier", fields["amplifier"])

    (paths, reader), query, scale, tolerance_db, amplified = all_parts(
        located,
        partial(_query, document, what, node),
        partial(_scale, document, key, node),
        tolerance,
        amplifier,
    )
    templates = " ".join([query.template, query.section or "", *query.where.values()])
    placeholders = frozenset(PLACEHOLDER.findall(templates))
    if key == "channels" and placeholders - {"mode"}:
        raise document.fault(node, f"{what} cannot use {{mhz}} or {{index}}, which come from it")
    ignore = frozenset(map(scales.match_key, query.ignore))
    return Source(
        key,
        node,
        paths,
        reader,
        query,
        scale,
        ignore,
        tolerance_db,
        amplified,
        placeholders,
        Quote(document.where(node), what),
    )


def _reader(document: Document, fields: dict[str, Node], paths: tuple[Path, ...]) -> Reader:
    known = document.registry.readers

    def called(value: object) -> Reader:
        if reader := known.get(text(value).strip().lower()):
            return reader
        raise InputError(
            f"no such format.{nearest(str(value), known)} Use one of {', '.join(known)}"
        )

    if "format" in fields:
        reader = document.read("format", fields["format"], called)
    else:
        claims = [document.registry.readers_of(path.name) for path in paths]
        if not all(len(claim) == 1 and claim == claims[0] for claim in claims):
            raise document.fault(
                fields["file"],
                f"no one format is plain from the name {', '.join(path.name for path in paths)}. "
                f"Add `format`: one of {', '.join(known)}",
            )
        reader = claims[0][0]
    for option in OPTIONS:
        if option in fields and option not in reader.options:
            raise document.fault(
                fields[option], f"the format {reader.name} does not take `{option}`. Remove it"
            )
    return reader


def _cell(value: object) -> str:
    if isinstance(value, str) or (type(value) in (int, float) and abs(value) < 1e30):  # type: ignore[arg-type]
        return str(value)
    raise InputError("write a text or a finite number")


def _define(value: object) -> str | None:
    return None if value is False else "1" if value is True else _cell(value)


def _query(document: Document, what: str, node: Node) -> Query:
    fields: dict[str, Node] = node.value

    def table(option: str, parse: Callable[[object], Any]) -> dict[str, Any]:
        entries = document.table(option, fields[option]) if option in fields else {}
        return dict(
            zip(entries, document.read_all(entries, dict.fromkeys(entries, parse)), strict=True)
        )

    document.require(what, node, ["key"], _EXAMPLE)
    ignore: tuple[str, ...] = ()
    if "ignore" in fields and fields["ignore"].value != []:
        ignore = document.each(
            "ignore", fields["ignore"], lambda item: document.read("ignore", item, _cell)
        )
    return Query(
        document.read("key", fields["key"], text),
        section=document.read("section", fields["section"], text) if "section" in fields else None,
        defines=table("defines", _define),
        where=table("where", _cell),
        ignore=frozenset(ignore),
    )


def _scale(document: Document, key: str, node: Node) -> scales.Unit | scales.Map:
    fields: dict[str, Node] = node.value
    quantity = QUANTITIES[key]
    if ("unit" in fields) == ("map" in fields):
        raise document.fault(
            node,
            f"the source of {key} needs either `unit`, which says what one count is "
            f"({', '.join(quantity.kind.units)}, perhaps with a factor), or `map`, and not both",
        )
    if "unit" in fields:
        return document.read("unit", fields["unit"], partial(scales.Unit, quantity))
    nodes = document.table("map", fields["map"])
    figures = all_of(lambda raw: document.read(f"map {raw}", nodes[raw], quantity.from_text), nodes)
    entries = {
        scales.match_key(raw): (raw, item.value, figure)
        for (raw, item), figure in zip(nodes.items(), figures, strict=True)
    }
    if not nodes or len(entries) < len(nodes):
        raise document.fault(fields["map"], "`map` must list each raw value, and each only once")
    return scales.Map(entries)
