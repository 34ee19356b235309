"""The `[watch]` table."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..catalogue.chips import chip_called, chips
from ..catalogue.protocols import protocols
from ..catalogue.tables import newest_edition
from ..errors import DeclarationError, InputError, nearest
from ..model import Watch
from ..readers.interface import FirmwareFiles
from ..registry import Registry
from ..text.files import relative_name
from ..text.tree import Node
from . import schema_parts as schema
from . import values
from .document import Document, Reported, text
from .merging import extend
from .schema_parts import described, one_or_more

SCHEMA = {
    "paths": described(
        "Files and folders to watch. Default: this folder.", one_or_more(schema.text("src"))
    ),
    "exclude": described(
        "What to leave out, as in .gitignore.", one_or_more(schema.text("tests/**"))
    ),
    "names": described("Names to watch beside the catalogue's.", one_or_more(schema.text("PA_*"))),
    "files": described("Files or submodules to hold whole.", one_or_more(schema.text("west.yml"))),
    "build": described(
        "Folders with a compile_commands.json, whose compiler is run. {variant} is filled in.",
        one_or_more(schema.text("build")),
    ),
    "cross_check": described(
        "Hold the declaration to the firmware's radios. Default: false.", schema.FLAG
    ),
    "unused": described(
        "Protocols or chips that the code has, and the product does not ship.",
        one_or_more(schema.text("wifi-2.4")),
    ),
    "unshipped": described(
        "Files, as in .gitignore, or builds that are watched and not cross-checked.",
        one_or_more(schema.text("factory/")),
    ),
    "relies_on": described(
        "Functions that you vouch for: they lower or clamp the power. Their code is held whole.",
        one_or_more(schema.text("radio_limit")),
    ),
    "ignore": described(
        "Names that only look like a transmit power, perhaps as FILE:NAME.",
        one_or_more(schema.text("INVERTER_TX_POWER_W")),
    ),
}


def watch_of(path: Path, must_be_sound: bool) -> Watch | None:
    """A declaration's `[watch]`, whatever its radios say. Raises `InputError` if it must."""
    try:
        folder = path.parent
        document = Document(path, folder, Registry.built_in(folder), FirmwareFiles(folder))
        watch = read_watch(document, extend(document))
        document.faults.raise_any()
    except DeclarationError as error:
        if must_be_sound:
            raise InputError(str(error)) from None
        return None
    return watch


def read_watch(document: Document, overrides: Sequence[tuple[str, Node]]) -> Watch | None:
    """Read `[watch]`, if there is one. `overrides` are the `[variant.PATTERN]` tables."""
    if (node := document.root.value.get("watch")) is None:
        return None
    fields: dict[str, Any] = {}
    with suppress(Reported):
        for key, entry in document.table("[watch]", node, SCHEMA).items():
            with suppress(Reported):
                fields[key] = _field(document, key, entry)
    extended = frozenset(relative_name(path, document.path.parent) for path in document.extended)
    entries = _entries([document.root, *(table for _, table in overrides)])
    fields |= {"typed": _typed_settings(entries), "assumed": _assumed_settings(entries)}
    return Watch(document.path.parent, document.where(node), extended=extended, **fields)


def _field(document: Document, key: str, node: Node) -> bool | tuple[str, ...]:
    if key == "cross_check":
        return document.read(key, node, values.flag)
    if node.value == [] and key != "paths":
        return ()
    if key == "unused":
        return document.each(key, node, lambda item: document.read(key, item, _protocol_or_chip))
    if key == "relies_on":
        return document.each(key, node, lambda item: document.read(key, item, _function))
    patterns = document.texts(key, node)
    if node.file and key in ("paths", "files", "build"):
        way = Path(os.path.relpath(document.folder_of(node), document.path.parent))
        return tuple((way / pattern).as_posix() for pattern in patterns)
    return patterns


def _function(value: object) -> str:
    """A function's own name, with no class before it and no brackets."""
    if not (
        found := re.fullmatch(r"(?:\w+(?:::|\.))*([A-Za-z_]\w*)(?:\(\))?", text(value).strip())
    ):
        raise InputError('this is no function\'s name. Write it as in "radio_limit"')
    return found[1]


def _protocol_or_chip(value: object) -> str:
    """Its name in the catalogue."""
    name, known = text(value).strip(), chips(newest_edition())
    links = sorted({link for chip in known.values() for link in chip.sends})
    if name.lower() in links:
        return name.lower()
    try:
        return chip_called(name, newest_edition()).name
    except InputError:
        hint = nearest(name, [*links, *known], 0.5)
        raise InputError(
            f"no such protocol or chip.{hint} The protocols are {', '.join(links)}"
        ) from None


def _entries(tables: Sequence[Node]) -> list[tuple[str, Node]]:
    """Every key, at any depth."""
    return [
        entry
        for table in tables
        for node in table.walk()
        if isinstance(node.value, dict) and "mass" not in node.value  # a lab_sar has a duty too
        for entry in node.value.items()
    ]


def _assumed_settings(entries: list[tuple[str, Node]]) -> frozenset[str]:
    """Which of `duty` and `bandwidth` a protocol or a provision supplies; and `modem`."""

    def named(wanted: str) -> set[str]:
        nodes = (inner for key, node in entries if key == wanted for inner in node.walk())
        return {node.value.strip().lower() for node in nodes if isinstance(node.value, str)}

    chosen, markets = named("protocol") & protocols().keys(), named("markets")
    bands = (band for name in chosen for band in protocols()[name].bands)
    supplied = {key for band in bands if band.market in markets for key in band.assumed}
    rests_on = {
        "duty": "duty" in supplied or any("duty" in name for name in named("provisions")),
        "bandwidth": "bandwidth_mhz" in supplied,
        "modem": "lte-m" in chosen or any(map(_is_a_modem, named("chip"))),
    }
    return frozenset(key for key, holds in rests_on.items() if holds)


def _is_a_modem(chip: str) -> bool:
    try:
        return chip_called(chip, newest_edition()).kind == "modem"
    except InputError:
        return False


def _typed_settings(entries: list[tuple[str, Node]]) -> frozenset[str]:
    """Which of `duty` and `bandwidth` are typed somewhere, so that a verdict rests on them."""
    typed = [(key, node.value) for key, node in entries if isinstance(node.value, str)]
    has_power_rules = any(key in ("power_rules", "markets") for key, _ in entries)
    rests_on = {
        "duty": any(key == "duty" and text.replace(" ", "") != "100%" for key, text in typed),
        "bandwidth": has_power_rules and any(key == "bandwidth" for key, _ in typed),
    }
    return frozenset(key for key, holds in rests_on.items() if holds)
