"""An edit is C source, or files by name, in which «old|new» marks what changes."""

import re

from pytest_rfexposure.catalogue.tables import newest_edition
from pytest_rfexposure.errors import Location
from pytest_rfexposure.model import Watch
from pytest_rfexposure.watch import differences, inventory


def sides(edit):
    """The files before, and the files after."""
    files = edit if isinstance(edit, dict) else {"a.c": edit}
    return [
        {name: re.sub(r"(?s)«(.*?)\|(.*?)»", side, text) for name, text in files.items()}
        for side in (r"\1", r"\2")
    ]


def edited_lines(edit):
    """The file and the line of each part that changes."""
    files = edit if isinstance(edit, dict) else {"a.c": edit}
    return {
        (name, text.count("\n", 0, part.start()) + 1 + further)
        for name, text in files.items()
        for part in re.finditer("«[^»]*»", text)
        for further in range(part[0].count("\n") + 1)
    }


def scanned(folder, files, names=(), typed=frozenset(), **options):
    folder.save(files)
    watch = Watch(folder.path, Location("", 1), names=names, typed=typed)
    return inventory.take(watch, newest_edition(), **options)


def compared(folder, edit, names=(), **options):
    """What is found before the edit and after it, and how the places differ."""
    old, new = sides(edit)
    assert old != new
    before, after = (scanned(folder, files, names, **options) for files in (old, new))
    approved = differences.lock_entries(before.places)
    return (
        before,
        after,
        differences.compare(approved, after.places, after.files, after.judge.rules),
    )
