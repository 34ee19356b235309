"""How the places of a firmware differ from those that were approved."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from ..text.display import printable
from .places import Place

_BOARDS = re.compile(r"(?i)(?:^|/)(?:boards?|variants?|targets?|shields?|products?|devices?|socs)/")
_CHOSEN_BY_NAME = re.compile(
    r"(?i).*(?:\.conf|\.overlay|\.dts|defconfig)|sdkconfig.*|kconfig.*|platformio\.ini|(?:boot|main|code)\.py"
)


class Difference(NamedTuple):
    file: str
    #: As the lock file has it. None for a place that is new.
    old: str | None
    #: None for one that is gone.
    new: Place | None


def compare(
    approved: Mapping[str, Sequence[str]], places: Sequence[Place], existing: Collection[str]
) -> list[Difference]:
    now: dict[str, list[Place]] = {}
    for place in places:
        now.setdefault(printable(place.file), []).append(place)
    before = dict(approved)
    left: dict[tuple[str, ...], list[str]] = {}
    for file, texts in approved.items():
        if file not in existing:
            left.setdefault((_name_for_build(file), *sorted(texts)), []).append(file)
    for file, own in now.items():  # a file that is renamed whole keeps its places
        if file not in before and (
            old := left.get((_name_for_build(file), *sorted(one.locked for one in own)))
        ):
            before[file] = before.pop(old.pop())
    return [
        one
        for file in sorted({*before, *now})
        for one in _of_file(file, before.get(file, ()), now.get(file, ()))
    ]


def _name_for_build(file: str) -> str:
    """What the build knows the file by, if it chooses it by its name."""
    path = PurePosixPath(file)
    if _BOARDS.search(file):
        return f"{path.parent.name}/{path.name}"
    return path.name if _CHOSEN_BY_NAME.fullmatch(path.name) else ""


def _of_file(file: str, approved: Sequence[str], places: Sequence[Place]) -> Iterator[Difference]:
    unmatched, new = Counter(approved), []
    for place in places:
        if unmatched[place.locked]:
            unmatched[place.locked] -= 1
        else:
            new.append(place)
    gone = list(unmatched.elements())
    pairs: list[Difference] = []
    for likeness in _LIKENESSES:
        waiting: dict[str, list[str]] = {}
        for text in reversed(gone):
            waiting.setdefault(likeness(text), []).append(text)
        rest = []
        for place in new:
            if alike := waiting.get(likeness(place.locked)):
                pairs.append(Difference(file, alike.pop(), place))
            else:
                rest.append(place)
        new = rest
        gone = [text for texts in waiting.values() for text in texts]
    pairs += (Difference(file, None, place) for place in new)
    yield from sorted(pairs, key=lambda one: one.new.line if one.new else 0)
    yield from (Difference(file, text, None) for text in sorted(gone))


def name_in(text: str) -> str:
    return re.split(r"[ (]", text, maxsplit=1)[0]


#: By which an old text and a new one are taken for one place, the surest first.
_LIKENESSES: tuple[Callable[[str], str], ...] = (
    lambda text: text.partition(" @ ")[0],
    lambda text: f"{name_in(text)} {text.partition(' @ ')[2]}",
    name_in,
    lambda text: re.sub(r"_(?:(?:PLUS|MINUS)_)?[A-Z]*\d+$", "", name_in(text)),
)
