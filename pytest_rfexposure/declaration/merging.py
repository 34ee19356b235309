"""Lay one declaration's tables over another's, as `extends` and `[variant.PATTERN]` do."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .. import limits
from ..errors import InputError
from ..text.tree import Node
from .document import Document, Reported
from .settings import POWER

#: The tables within each kind of table; "*" is any name. Whatever else it holds is replaced whole.
_Shape = dict[str, "_Shape"]
_TABLES: _Shape = {"device": {}, "watch": {}, "use": {"*": {}}, "radio": {"*": {"mode": {"*": {}}}}}


def merged(base: Node, later: Node, shape: _Shape = _TABLES) -> Node:
    if not (isinstance(base.value, dict) and isinstance(later.value, dict)):
        return later
    entries: dict[str, Node] = dict(base.value)
    if "*" not in shape and not later.value.keys().isdisjoint(POWER.schema):
        entries = {key: node for key, node in entries.items() if key not in POWER.schema}
    for key, node in later.value.items():
        inner = shape.get(key, shape.get("*"))
        is_table = inner is not None and key in entries
        entries[key] = merged(entries[key], node, inner or {}) if is_table else node
    return Node(entries, later.line, later.file)


def extend(document: Document) -> list[tuple[str, Node]]:
    """Merges what it extends into its root. Gives every `[variant.PATTERN]`, in order."""
    root, overrides, waivers = Node({}), list[tuple[str, Node]](), list[Node]()
    for layer in _layers(document, document.root, {os.path.realpath(document.path): document.name}):
        entries = {key: node for key, node in layer.value.items() if key != "extends"}
        if "waiver" in entries and isinstance(entries["waiver"].value, list):
            waivers += entries.pop("waiver").value  # those of every file count
        with suppress(Reported):
            if "variant" in entries:
                overrides += document.table("[variant.PATTERN]", entries.pop("variant")).items()
        root = merged(root, Node(entries, layer.line, layer.file))
    if waivers:
        root.value.setdefault("waiver", Node(waivers))
    document.root = root
    return overrides


def _layers(document: Document, root: Node, chain: dict[str, str]) -> Iterator[Node]:
    """Each file's tables, the one that wins last. `chain` names the files that led here."""

    def layers_of(item: Node) -> list[Node]:
        path: Path = document.path_in("extends", item)
        name, real = document.files.name(path), os.path.realpath(path)
        if real in chain:
            circle = " → ".join((*chain.values(), name))
            raise document.fault(item, f"extends goes in a circle: {circle}. Remove one step")
        if len(document.extended) >= limits.NESTING_LEVELS:
            cause = f"more than {limits.NESTING_LEVELS} files are extended. Merge some"
            raise document.fault(item, cause)
        try:
            return list(_layers(document, document.read_extended(path), chain | {real: name}))
        except InputError as error:
            is_inside = error.location and path.is_file()
            place = error.location if error.location and is_inside else item
            cause = error.message if is_inside else f"extends {name}: {error.message}"
            raise document.fault(place, cause) from None

    if (named := root.value.get("extends")) and named.value != []:
        try:
            for layers in document.each("extends", named, layers_of):
                yield from layers
        except Reported:
            document.faults.raise_any()
    yield root
