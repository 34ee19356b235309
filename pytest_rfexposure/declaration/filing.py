"""Read a filing: a lab's report, typed in the declaration's own language."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..discovery import filing_label
from ..model import Device, Quote
from ..text.display import printable
from ..text.tree import Node
from . import variants
from .device import read_device
from .document import Document, Reported, one_line
from .merging import extend
from .schema_parts import described, one_or_more, text

SCHEMA = {
    "id": described("The report's number.", text("TR-2025-0117")),
    "lab": described("Who wrote the report.", text()),
    "date": {"description": "The report's date."},
    "variants": described(
        "The variants of a family that it is for. Default: all.", one_or_more(text("tag*"))
    ),
}
#: The top keys of a declaration that a filing cannot have, each with its fix.
NOT_IN_A_FILING = {
    "extends": "It stands alone, so that one review covers it. Type those values here",
    "watch": "Move that to the declaration",
    "waiver": "Move it to the declaration",
}
_EXAMPLE = '[filing] with id = "TR-2025-0117", the number of the report'


class Filed(NamedTuple):
    """The device that a lab tested."""

    device: Device
    document: Document


class Filing(NamedTuple):
    #: Its `id`, and whichever of `lab`, `date` and `variants` it has.
    heading: Mapping[str, str]
    #: The line of its `id`.
    quote: Quote
    path: Path
    #: What its name has beyond the declaration's: `ce` for band.ce.filed.toml.
    label: str
    #: By each variant that it is for, or None. With no `[variant]` table, all have the same one.
    filed: Mapping[str | None, Filed]

    @property
    def id(self) -> str:
        return self.heading["id"]

    def distinct(self) -> list[Filed]:
        """Each tested device once."""
        return list({filed.device.variant: filed for filed in self.filed.values()}.values())


def read_filing(declaration: Document, path: Path, family: Sequence[str]) -> Filing:
    """Read a declaration's filing. `family` has its variants. Raises `DeclarationError`."""
    document = declaration.filing_at(path)
    tables: dict[str, Node] = document.root.value
    table = tables.pop("filing", None)
    _drop_what_is_the_declarations(document)
    overrides = extend(document)
    heading, names = dict[str, str](), list(family)
    if table is None:
        document.fault(document.at(1), f"the filing does not name its report. Add {_EXAMPLE}")
    else:
        with suppress(Reported):
            heading, names = _heading(document, table, family)
    if overrides and not family:
        document.fault(overrides[0][1], f"{declaration.name} has no variants. Remove this table")
    filed: dict[str | None, Filed] = {}
    if overrides and family:
        for member in variants.members(document, overrides, names):
            filed[member.variant] = Filed(read_device(member), member)
            member.faults.raise_any()
    else:
        for_all = Filed(read_device(document), document)
        filed = dict.fromkeys(names, for_all) if family else {None: for_all}
    document.faults.raise_any()
    assert table
    label = filing_label(path, declaration.path)
    return Filing(heading, document.quote(table.value["id"]), path, label, filed)


def _drop_what_is_the_declarations(document: Document) -> None:
    tables: dict[str, Node] = document.root.value
    for key in tables.keys() & NOT_IN_A_FILING.keys():
        document.fault(tables.pop(key), f"a filing has no `{key}`. {NOT_IN_A_FILING[key]}")
    device = tables["device"].value if "device" in tables else None
    if isinstance(device, dict) and "variants" in device:
        document.fault(device.pop("variants"), "a filing names its variants in [filing]. Move them")


def _heading(
    document: Document, table: Node, family: Sequence[str]
) -> tuple[dict[str, str], list[str]]:
    """The texts of `[filing]`, and the variants that it is for."""
    fields = document.table("[filing]", table, SCHEMA)
    document.require("[filing]", table, ["id"], _EXAMPLE)
    parsers = {"id": one_line, "lab": one_line, "date": _date}
    parsers = {key: parse for key, parse in parsers.items() if key in fields}
    heading = dict(zip(parsers, document.read_all(fields, parsers), strict=True))
    if not (node := fields.get("variants")):
        return heading, list(family)
    if not family:
        raise document.fault(node, "the declaration has no variants. Remove this key")
    patterns = document.texts("variants", node)
    chosen = variants.matching(document, node, patterns, family, "`variants`")
    heading["variants"] = printable(", ".join(patterns))
    return heading, [name for name in family if name in chosen]


def _date(value: object) -> str:
    """A TOML date, or the date as the report words it."""
    return value.isoformat() if isinstance(value, datetime.date) else one_line(value)
