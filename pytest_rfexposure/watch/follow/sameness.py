"""Whether a name in another file, or another function, is the one that is being followed."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...firmware.files.index import File
from ...firmware.parse.mentions import Mention
from ...text.words import words
from ..decide.names import Names
from ..decide.surroundings import is_of_an_app

_SLOT = re.compile(r"\[([A-Z][A-Z\d_]+)\]")


class Search(NamedTuple):
    """A name to be looked for in other files."""

    name: str
    #: As in `Feed`; or "call" or "type", with a position; or "caller".
    how: str
    parent: str = ""
    position: int = 0
    #: Where it was met, if that narrows where it may be set.
    home: File | None = None
    #: As in `Feed`.
    slot: str = ""


def is_distinct(name: str) -> bool:
    """Whether a name is unlikely to mean two things in one firmware, as `level` or `init` may."""
    return len(words(name)) > 1 or (name.isupper() and len(name) > 2)


def is_near(file: File, home: File | None) -> bool:
    """Whether it is the same file, or its header."""
    return home is not None and _stem(file) == _stem(home)


def _stem(file: File) -> str:
    return file.base_name.partition(".")[0]


def may_hold(file: File, search: Search, names: Names) -> bool:
    """Whether the file is worth parsing for the name."""
    home = search.home
    if (file.is_test and not is_near(file, home)) or file.kind == "other":
        return False
    if "app" in names.rules and file is not home and is_of_an_app(file):
        return False
    if search.how in ("call", "type", "caller"):
        return file.is_code and (not home or home.kind == file.kind)
    if not file.is_code:
        is_key = search.how == "key" and (not home or file is home or names.rank(search.name))
        return bool(is_key) or search.name[:1].isupper() or search.how == "flag"
    if search.how == "key" or (home and home.kind != file.kind):
        return False
    return not file.is_program or _may_set(file, search, names)


def _may_set(file: File, search: Search, names: Names) -> bool:
    """Whether a program's text may give the wanted variable a value."""
    settings, home = file.settings_of(search.name), search.home
    if not home or is_near(file, home) or (names.is_radios(file) and names.rank(search.name)):
        return any(settings)
    if search.parent:
        return any(search.parent in before for before, _ in settings)
    is_global = (not before[:1].isspace() and "(" not in before for before, _ in settings)
    return search.how != "result" and any(is_global)


def is_same_function(call: Mention, file: File, search: Search, names: Names) -> bool:
    is_unmistakable = not (search.home and call.path)
    return (
        is_unmistakable
        or is_near(file, search.home)
        or names.is_radios(file)
        or names.is_radio(call.path)
    )


def gives_the_result(file: File, search: Search, names: Names) -> bool:
    """Whether the function of that name in this file is the one whose result is used."""
    is_in_reach = not search.parent and (not search.home or file is search.home)
    return search.how == "result" and (is_in_reach or bool(names.rank(search.name)))


def is_same_variable(mention: Mention, file: File, search: Search, names: Names) -> bool:
    """Whether a mention that has the wanted name means the same thing by it."""
    if mention.kind == "define":
        return not search.parent
    if search.how == "result" or (mention.kind == "key") != (search.how == "key"):
        return False
    return not file.is_code if mention.kind == "key" else _assigns_it(mention, file, search, names)


def _assigns_it(mention: Mention, file: File, search: Search, names: Names) -> bool:
    """Whether an assignment is to the wanted variable, and not to a namesake or another slot."""
    if search.slot and (slot := _SLOT.match(mention.operator)) and slot[1] != search.slot:
        return False
    parent = mention.path[-1] if mention.path and mention.path[-1] not in ("this", "self") else ""
    if _is_local(mention, file) or names.holds_a_copy(parent, search.parent):
        return False
    speaks_of_power = bool(names.rank(search.name))
    if not search.home or is_near(file, search.home):
        return bool(parent) == bool(search.parent) or not mention.function or speaks_of_power
    if speaks_of_power and names.is_radios(file):
        return True
    if search.parent:
        return parent == search.parent
    return not parent and not mention.function and not _is_private_to_its_file(mention, file)


def _is_private_to_its_file(mention: Mention, file: File) -> bool:
    return mention.type_words[:1] == ("static",) and not file.name.endswith((".h", ".hpp"))


def _is_local(mention: Mention, file: File) -> bool:
    if mention.path or not mention.function:
        return False
    if file.kind == "python" or any(
        parameter.name == mention.name for parameter in mention.function.parameters
    ):
        return True
    return file.declares(mention.name, mention)
