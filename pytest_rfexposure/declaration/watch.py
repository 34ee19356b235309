"""The `[watch]` table."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

from ..errors import DeclarationError, InputError
from ..model import Watch
from ..readers.interface import FirmwareFiles
from ..registry import Registry
from ..text.files import relative_name
from ..text.tree import Node
from . import schema_parts as schema
from .document import Document, Reported
from .merging import extend
from .schema_parts import one_or_more, said

SCHEMA = {
    "paths": said(
        "Files and folders to watch. Default: this folder.", one_or_more(schema.text("src"))
    ),
    "exclude": said("What to leave out, as in .gitignore.", one_or_more(schema.text("tests/**"))),
    "names": said("Names to watch beside the catalogue's.", one_or_more(schema.text("PA_*"))),
    "files": said("Files or submodules to hold whole.", one_or_more(schema.text("west.yml"))),
}


def watch_of(path: Path, must_be_sound: bool) -> Watch | None:
    """A declaration's `[watch]`, whatever its radios say. Raises `InputError` if it must."""
    try:
        folder = path.parent
        document = Document(path, folder, Registry.built_in(folder), FirmwareFiles(folder))
        extend(document)
        watch = read_watch(document, document.root.value.get("watch"))
        document.faults.raise_any()
    except DeclarationError as error:
        if must_be_sound:
            raise InputError(str(error)) from None
        return None
    return watch


def read_watch(document: Document, node: Node | None) -> Watch | None:
    if node is None:
        return None
    lists: dict[str, tuple[str, ...]] = {}
    with suppress(Reported):
        for key, entry in document.table("[watch]", node, SCHEMA).items():
            if entry.value != [] or key == "paths":
                lists[key] = document.texts(key, entry)
            if entry.file and key in lists.keys() & {"paths", "files"}:
                way = Path(os.path.relpath(document.folder_of(entry), document.path.parent))
                lists[key] = tuple((way / one).as_posix() for one in lists[key])
    own = frozenset(relative_name(path, document.path.parent) for path in document.extended)
    return Watch(document.path.parent, document.where(node), own=own, **lists)
