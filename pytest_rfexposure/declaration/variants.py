"""A family: find its variants, and give each a declaration of its own."""

from __future__ import annotations

import glob
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from .. import limits
from ..errors import InputError, nearest
from ..model import Device, id_name
from ..text.display import excerpt, listed, printable
from ..text.tree import Node
from . import schema_parts as schema
from .device import DEVICE_KEYS, read_device
from .document import Document, Reported, text
from .merging import extend, merged
from .schema_parts import described, one_or_more
from .sources.source import VARIANT

SCHEMA = {
    "file": described("A platformio.ini, whose sections are the variants.", schema.text()),
    "sections": described("Its sections, with * for the name.", one_or_more(schema.text("env:*"))),
    "files": described("A file for each variant.", one_or_more(schema.text("boards/*.conf"))),
    "exclude": described("Names to leave out.", one_or_more(schema.text("native*"))),
}
GROUP = {
    "names": described(
        "The variants that it is for, in place of the table's own name.",
        one_or_more(schema.text("*_ble")),
    )
}
_EXAMPLES = (
    '["small", "large"], { files = "boards/*.conf" } or '
    '{ file = "platformio.ini", sections = "env:*" }'
)
#: These stand beside the variants in test ids.
_RESERVED = ("baseline", "watch")


def family_of(document: Document, overrides: Sequence[tuple[str, Node]]) -> list[str]:
    """The names of a declaration's variants, if it has any. Raises `DeclarationError`."""
    device = document.root.value.get("device")
    # Taken out of the tree, so that a list of names is not copied for each of them.
    node = device.value.pop("variants", None) if device and isinstance(device.value, dict) else None
    if node is None:
        for pattern, table in overrides:
            cause = f'[variant."{pattern}"] needs `variants` on [device], as in {_EXAMPLES}'
            document.fault(table, cause)
        return []
    with suppress(Reported):
        return _names(document, node)
    document.faults.raise_any()
    return []


def members(
    document: Document, overrides: Sequence[tuple[str, Node]], names: Sequence[str]
) -> Iterator[Document]:
    """Each variant; or the document itself, if it is no family. Raises `DeclarationError`."""
    if not names:
        yield document
        return
    with suppress(Reported):
        layers = [_layer(document, pattern, table, names) for pattern, table in overrides]
    document.faults.raise_any()
    for name in names:
        root = document.root
        for chosen, layer in layers:
            root = merged(root, layer) if name in chosen else root
        yield document.of_variant(name, _filled(root, name))


def read_devices(document: Document) -> list[Device]:
    """Every variant of a declaration, or its one device. Raises `DeclarationError`."""
    overrides, devices = extend(document), []
    for member in members(document, overrides, family_of(document, overrides)):
        devices.append(read_device(member))
        member.faults.raise_any()
    return devices


def _matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)


def _names(document: Document, node: Node) -> list[str]:
    is_list = not isinstance(node.value, dict)
    names = list(document.texts("variants", node)) if is_list else _found(document, node)
    if len(names) > limits.VARIANTS:
        raise document.fault(node, f"there are more than {limits.VARIANTS:,} variants. Split them")
    by_id: dict[str, str] = {}
    for name in names:
        if (in_id := id_name(name)) in _RESERVED or printable(name) != name:
            raise document.fault(node, f'a variant cannot be called "{name}". Rename or exclude it')
        if in_id in by_id:
            cause = f'the variants "{by_id[in_id]}" and "{name}" are both {in_id} in test ids'
            raise document.fault(node, f"{cause}. Rename or exclude one")
        by_id[in_id] = name
    return names


def _found(document: Document, node: Node) -> list[str]:
    """The names of the variants that a table of patterns finds."""
    fields = document.table("variants", node, SCHEMA)
    if fields.keys() - {"exclude"} not in ({"files"}, {"file", "sections"}):
        raise document.fault(node, f"write variants as {_EXAMPLES}")
    key = "files" if "files" in fields else "sections"
    patterns = document.each(key, fields[key], lambda item: document.read(key, item, _one_star))
    has_exclude = "exclude" in fields and fields["exclude"].value != []
    excluded = document.texts("exclude", fields["exclude"]) if has_exclude else ()
    found: dict[str, None] = {}
    for pattern in patterns:
        start, _, end = pattern.partition("*")
        if key == "files":
            folder, wanted = document.folder_of(node), f"{glob.escape(start)}*{glob.escape(end)}"
            among = sorted(path.replace("\\", "/") for path in glob.glob(wanted, root_dir=folder))
        else:
            among = _sections(document, fields["file"])
        shape = re.compile(f"{re.escape(start)}(.+){re.escape(end)}", re.IGNORECASE)
        if not (matched := [match[1] for match in map(shape.fullmatch, among) if match]):
            cause = f'variants: {key} = "{pattern}" matches nothing. Correct it'
            raise document.fault(fields[key], cause)
        found |= dict.fromkeys(matched)
    if names := [
        name
        for name in found
        if not any(_matches(name, excluded_name) for excluded_name in excluded)
    ]:
        return names
    raise document.fault(fields["exclude"], "variants: `exclude` leaves none. Narrow it")


def _one_star(value: object) -> str:
    if text(value).count("*") != 1:
        raise InputError("this needs exactly one *, which stands for the variant's name")
    return text(value).replace("\\", "/")


def _sections(document: Document, node: Node) -> list[str]:
    path: Path = document.path_in("file", node)
    try:
        return list(document.files.parse(document.registry.readers["platformio"], path).sections)
    except InputError as error:
        raise document.fault(node, f"variants: {error}") from None


def _layer(
    document: Document, title: str, node: Node, names: Sequence[str]
) -> tuple[set[str], Node]:
    """The variants that a `[variant.PATTERN]` is for, and it in the shape of a declaration."""
    what = f'[variant."{excerpt(title, 60)}"]'
    own_keys = [key for key in DEVICE_KEYS if key != "variants"]
    entries = dict(document.table(what, node, (*own_keys, "radio", "use", *GROUP)))
    patterns = document.texts("names", entries.pop("names")) if "names" in entries else (title,)
    chosen = matching(document, node, patterns, names, what)
    on_device = Node(
        {key: entries[key] for key in entries if key in own_keys}, node.line, node.file
    )
    inner = {key: entries[key] for key in entries if key not in own_keys}
    return chosen, Node({"device": on_device, **inner}, document.root.line)


def matching(
    document: Document, node: Node, patterns: Sequence[str], names: Sequence[str], what: str
) -> set[str]:
    """The variants that the patterns in `what` stand for. A pattern with none is a fault."""
    chosen: set[str] = set()
    for pattern in patterns:
        matched = [name for name in names if _matches(name, pattern)]
        if not matched and not document.is_newer:
            quoted = f'"{excerpt(pattern, 60)}"'
            subject = what if quoted in what else f"{quoted} in {what}"
            hint = nearest(pattern.strip("*"), names)
            document.fault(node, f"{subject} matches no variant.{hint} They are {listed(names)}")
        chosen.update(matched)
    return chosen


def _filled(node: Node, name: str) -> Node:
    value = node.value
    if isinstance(value, dict):
        is_pattern = "format" in value and str(value["format"].value).strip().lower() == "regex"
        value = {
            key.replace(VARIANT, name): _filled(
                inner, re.escape(name) if is_pattern and key == "key" else name
            )
            for key, inner in value.items()
        }
    elif isinstance(value, list):
        value = [_filled(inner, name) for inner in value]
    elif isinstance(value, str) and VARIANT in value:
        value = value.replace(VARIANT, name)
    else:
        return node
    return Node(value, node.line, node.file)
