"""How the places of a firmware are listed in a lock file, and how they differ from that list."""

from __future__ import annotations

import posixpath
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from ..text.display import printable
from ..text.groups import grouped
from ..text.languages import without_template_suffix
from .places import Place

#: Stands for the file of the places that are facts of the whole firmware.
ANYWHERE = "(anywhere)"
#: The folder that has one of these is a project's, whose build takes files by their names.
_OF_A_PROJECT = ("prj.conf", "platformio.ini", "sdkconfig.defaults")
_IN_FUNCTION = re.compile(r"(.*): (\w+)\(\)")
_BOARDS = re.compile(r"(?i)(?:^|/)(?:boards?|variants?|targets?|shields?|products?|devices?|socs)/")
_CHOSEN_BY_NAME = re.compile(
    r"(?i).*(?:\.conf|\.overlay|\.dts|defconfig)|sdkconfig.*|kconfig.*|platformio\.ini|"
    r"(?:boot|main|code)\.py"
)


class Fact(NamedTuple):
    """A place that says which chip a firmware has, or which protocol it starts."""

    text: str
    #: The section of a project file that it holds for.
    section: str | None = None

    @classmethod
    def of_part(cls, kind: str, name: str) -> Fact:
        return cls(f"has the {kind} {name}")

    @classmethod
    def of_link(cls, link: str) -> Fact:
        return cls(f"starts {link}")

    @classmethod
    def read(cls, locked: str) -> Fact | None:
        """Read a line of a lock file. None if it is another kind of place."""
        found = re.fullmatch(r"(has the \w+ \S+|starts \S+)(?: @ (.*))?", locked)
        return cls(*found.groups()) if found else None


class Difference(NamedTuple):
    file: str
    #: As the lock file has it. None for a place that is new.
    old: str | None
    #: None for one that is gone.
    new: Place | None


class Approved(NamedTuple):
    text: str
    #: Empty unless it tells this place from another of the same name.
    function: str


def _file_of(place: Place) -> str:
    return ANYWHERE if place.is_anywhere else printable(place.file)


def lock_entries(places: Sequence[Place]) -> dict[str, list[str]]:
    """The places' texts by file; and by function, where two of a file set one thing differently."""
    in_functions = [place for place in places if place.function]
    texts, functions = defaultdict(set), defaultdict(set)
    for place in in_functions:
        texts[place.file, place.name].add(place.locked)
        functions[place.file, place.name].add(place.function)
    found = defaultdict(list)
    for place in places:
        key = place.file, place.name
        can_be_swapped = place.function and len(texts[key]) > 1 and len(functions[key]) > 1
        where = f"{_file_of(place)}: {place.function}()" if can_be_swapped else _file_of(place)
        found[where].append(place.locked)
    return {where: sorted(found[where]) for where in sorted(found)}


def compare(
    entries: Mapping[str, Sequence[str]],
    places: Iterable[Place],
    existing: Collection[str],
    rules: Container[str],
) -> list[Difference]:
    """How the places differ from the lock file's entries. `existing` are the files of today."""
    now, before = defaultdict[str, list[Place]](list), defaultdict[str, list[Approved]](list)
    for place in places:
        now[_file_of(place)].append(place)
    for where, texts in entries.items():
        file, function = found.groups() if (found := _IN_FUNCTION.fullmatch(where)) else (where, "")
        before[file] += (Approved(text, function) for text in texts)

    for new_name, old_name in _renamed(before, now, existing, rules).items():
        before[new_name] = before.pop(old_name)
    differences = [
        difference
        for file in sorted({*before, *now})
        for difference in (
            *_of_file(file, before[file], now[file]),
            *_swapped(file, before[file], now[file]),
        )
    ]

    return list(_less_harmless_facts(differences, before))


def _renamed(
    before: Mapping[str, Sequence[Approved]],
    now: Mapping[str, Sequence[Place]],
    existing: Collection[str],
    rules: Container[str],
) -> dict[str, str]:
    """The old name of each file that has moved with its places, and is built as it was."""

    def identity(file: str, texts: Iterable[str]) -> tuple[object, ...]:
        is_template = "template-file" in rules and without_template_suffix(file) != file
        return _name_for_build(file), is_template, *sorted(texts)

    gone, moved = defaultdict(list), {}
    for file, approved in before.items():
        if file not in existing and file != ANYWHERE:
            gone[identity(file, (entry.text for entry in approved))].append(file)
    for file in (file for file in now if file not in before):
        if alike := gone[identity(file, (place.locked for place in now[file]))]:
            moved[file] = alike.pop()
    projects = {file for file in existing if posixpath.basename(file) in _OF_A_PROJECT}
    stayed = set(map(_home, projects)) - set(map(_home, projects & moved.keys()))

    def enters_or_leaves_a_project(new: str, old: str) -> bool:
        homes = {_home(new), _home(old)}
        return bool(_name_for_build(new) and len(homes) > 1 and homes & stayed)

    return {
        new: old
        for new, old in moved.items()
        if not ("moved-into-use" in rules and enters_or_leaves_a_project(new, old))
    }


def _home(file: str) -> str:
    """The folder that the file, or its folder of boards, is in."""
    boards = _BOARDS.search(file)
    return file[: boards.start()] if boards else posixpath.dirname(file)


def _less_harmless_facts(
    differences: Iterable[Difference], approved: Mapping[str, Sequence[Approved]]
) -> Iterator[Difference]:
    """A transmitter that is gone raises nothing. Nor does a new board with an approved chip."""
    facts = [
        (file, fact)
        for file, entries in approved.items()
        for entry in entries
        if (fact := Fact.read(entry.text))
    ]
    known = {fact.text for _, fact in facts}
    boards = {(file, fact.section) for file, fact in facts if file != ANYWHERE}
    for difference in differences:
        file, old, new = difference
        fact = Fact.read(new.locked if new else old or "")
        is_harmless = fact and (
            not new or (fact.text in known and (file, fact.section) not in boards)
        )
        if not is_harmless:
            yield difference


def _name_for_build(file: str) -> str:
    """What the build knows the file by, if it chooses it by its name."""
    path = PurePosixPath(file)
    if _BOARDS.search(file):
        return f"{path.parent.name}/{path.name}"
    return path.name if _CHOSEN_BY_NAME.fullmatch(path.name) else ""


def _of_file(
    file: str, approved: Sequence[Approved], places: Sequence[Place]
) -> Iterator[Difference]:
    """The places of one file that are new, gone or changed. Like ones are paired up."""
    unmatched, new = Counter(entry.text for entry in approved), []
    for place in places:
        if unmatched[place.locked]:
            unmatched[place.locked] -= 1
        else:
            new.append(place)
    gone = list(unmatched.elements())
    pairs: list[Difference] = []
    for likeness in _LIKENESSES:
        waiting = grouped(reversed(gone), likeness)
        rest = []
        for place in new:
            if alike := waiting.get(likeness(place.locked)):
                pairs.append(Difference(file, alike.pop(), place))
            else:
                rest.append(place)
        new = rest
        gone = [text for texts in waiting.values() for text in texts]
    pairs += (Difference(file, None, place) for place in new)
    yield from sorted(pairs, key=lambda pair: pair.new.line if pair.new else 0)
    yield from (Difference(file, text, None) for text in sorted(gone))


def _swapped(
    file: str, approved: Sequence[Approved], places: Sequence[Place]
) -> Iterator[Difference]:
    """Where a function has lost a level to another, and has one that another had."""
    texts_before, texts_now = {entry.text for entry in approved}, {entry.locked for entry in places}
    lost = Counter(entry for entry in approved if entry.function and entry.text in texts_now)
    gained = []
    for place in (place for place in places if place.locked in texts_before):
        if lost[Approved(place.locked, place.function)]:
            lost[Approved(place.locked, place.function)] -= 1
        else:
            gained.append(place)
    waiting = defaultdict(list)
    for text, function in lost.elements():
        waiting[function, name_in(text)].append(text)
    for place in gained:
        if old := waiting[place.function, name_in(place.locked)]:
            yield Difference(file, old.pop(), place)


def name_in(text: str) -> str:
    return re.split(r"[ (]", text, maxsplit=1)[0]


#: By which an old text and a new one are taken for one place, the surest first.
_LIKENESSES: tuple[Callable[[str], str], ...] = (
    lambda text: text.partition(" @ ")[0],
    lambda text: f"{name_in(text)} {text.partition(' @ ')[2]}",
    name_in,
    lambda text: re.sub(r"_(?:(?:PLUS|MINUS)_)?[A-Z]*\d+$", "", name_in(text)),
)
