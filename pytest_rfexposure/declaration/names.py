"""Tables that users name: radios, modes and uses."""

from __future__ import annotations

from ..model import id_name
from ..text.display import excerpt
from ..text.tree import Node
from .document import Document, Reported

#: These stand beside the radios in test ids.
RESERVED_RADIOS = ("simultaneous", "baseline")
_LONGEST = 200


def named_tables(document: Document, noun: str, path: str, node: Node) -> dict[str, Node]:
    """The tables under `[path.NAME]` whose names make sound test ids."""
    try:
        entries = document.table(f"[{path}.NAME]", node)
    except Reported:
        return {}
    if not entries:
        document.fault(node, f"[{path}] holds no {noun}. Add a table [{path}.NAME]")
    tables: dict[str, Node] = {}
    by_id: dict[str, str] = {}
    for name, table in entries.items():
        shown, in_id = excerpt(name, 60), id_name(name)
        if not isinstance(table.value, dict):
            cause = f'"{shown}" stands where a {noun}\'s name belongs. Put it under [{path}.NAME]'
        elif not name.strip() or len(name) > _LONGEST:
            cause = f"a {noun}'s name must have 1 to {_LONGEST} characters. Rename it"
        elif noun == "radio" and in_id in RESERVED_RADIOS:
            cause = f'"{shown}" is the name of a test that the plugin adds. Rename the radio'
        elif in_id in by_id:
            cause = f'"{by_id[in_id]}" and "{shown}" are both {in_id} in test ids. Rename one'
        else:
            tables[name], by_id[in_id] = table, shown
            continue
        document.fault(table, cause)
    return tables
