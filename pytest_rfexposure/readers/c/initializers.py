"""An initializer's braces as a tree, and the elements that a key selects from it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ... import limits
from ...errors import InputError, Location, TooDeep
from ...text.c_tokens import closing, is_name
from ..selectors import Span, Step, places
from .code import Expanded
from .expansion import Doubtful
from .structs import Field

#: Gives the whole number that these tokens of the initializer come to.
Index = Callable[[int, int], int]


@dataclass
class Element:
    """Tokens from `start` up to `stop`. With none, it is an element that C fills with zero."""

    start: int
    stop: int
    location: Location
    #: For braces: the elements by index, or by field if they are designated so.
    children: dict[int | str, Element] | None = None
    #: The first index that a condition on an unknown name may move, and why.
    doubt: tuple[int, InputError] | None = None
    #: One more than the highest index given.
    length: int = 0
    has_fields: bool = False

    @property
    def is_zero(self) -> bool:
        return self.children is None and self.start == self.stop

    def put(self, path: Sequence[int | str], child: Element) -> None:
        parent = self
        for key in path:
            if parent.children is None:
                parent.children = {}
            if isinstance(key, int):
                parent.length = max(parent.length, key + 1)
            parent.has_fields |= isinstance(key, str)
            siblings = parent.children
            parent = siblings.setdefault(key, Element(0, 0, child.location, {}))
        siblings[path[-1]] = child


def parse(code: Expanded, location: Location, index: Index) -> Element:
    """A list with no braces, as in a macro, is taken as if it had them."""
    parser = _Parser(code, index)
    top = parser.braces(0, location, 0, len(code.tokens))[0]
    children = list((top.children or {}).values())
    return children[0] if len(children) == 1 and not top.doubt else top


class _Parser:
    """Builds the tree of an initializer from its tokens."""

    def __init__(self, code: Expanded, index: Index) -> None:
        self._code = code
        self._tokens = code.tokens
        self._index = index

    def _at(self, place: int) -> str:
        return self._tokens[place] if place < len(self._tokens) else ""

    def braces(self, place: int, location: Location, depth: int, end: int) -> tuple[Element, int]:
        """Parse from just inside an opening brace. Also gives the place after the closing one."""
        if depth > limits.NESTING_LEVELS:
            raise TooDeep("the initializer", location)
        parent = Element(place, place, location, {})
        position: int | None = 0
        while place < end and self._at(place) != "}":
            first = place
            path, place = self._designators(place, position)
            child, place = self._element(place, first, depth, end)
            comma_doubt = self._code.doubts[place] if self._at(place) == "," else None
            doubt = self._code.doubts[first] or comma_doubt or _may_be_several(self._tokens[first])
            if doubt and not parent.doubt:
                parent.doubt = (position or 0) if path == [position] else 0, doubt
            if self._at(place) not in (",", "}", ""):
                cause = "a comma is missing in this initializer, or a macro hides it. Add it"
                raise doubt or InputError(cause, self._code.locations[place])
            parent.put(path, child)
            position = path[0] + 1 if len(path) == 1 and isinstance(path[0], int) else None
            place += self._at(place) == ","
        if depth and place >= end:
            raise InputError("this brace is never closed. Close it", location)
        parent.stop = place
        return parent, place + 1

    def _element(self, place: int, first: int, depth: int, end: int) -> tuple[Element, int]:
        opening = place + (1 if is_name(self._at(place)) else 0)  # C++ may name the type first
        if self._at(opening) == "{":
            return self.braces(opening + 1, self._code.locations[opening], depth + 1, end)
        return self._scalar(place, first)

    def _designators(self, place: int, position: int | None) -> tuple[list[int | str], int]:
        """Where the element goes, as `.table[2] =` says or else by its position."""
        path: list[int | str] = []
        start = place
        while self._at(place) in (".", "["):
            if self._at(place) == ".":
                path.append(self._at(place + 1))
                place += 2
            else:
                end = closing(self._tokens, place)
                path.append(self._index(place + 1, end))
                place = end + 1
        if path and self._at(place) in ("=", "{"):
            return path, place + (self._at(place) == "=")
        if path or position is None:
            cause = "which field this element sets cannot be told. Give it a designator"
            raise InputError(cause, self._code.locations[start])
        return [position], place

    def _scalar(self, start: int, first: int) -> tuple[Element, int]:
        place = start
        while (token := self._at(place)) not in ("", ",", "}"):
            place = closing(self._tokens, place) + 1 if token in ("(", "[", "{") else place + 1
        place = min(place, len(self._tokens))
        location = self._code.locations[start if start < place else first]
        if start == place:
            raise InputError("an element of this initializer is empty. Fill it in", location)
        return Element(start, place, location), place


def _may_be_several(token: str) -> InputError | None:
    """A macro that may stand for several elements, or none, moves those after it."""
    return token.error if isinstance(token, Doubtful) and token.may_be_list else None


def select(
    element: Element, steps: Sequence[Step], lengths: Sequence[int | None], key: str
) -> Iterator[tuple[Element, bool]]:
    """Each element, and whether the key goes on past it. `lengths` are the declared dimensions."""
    if not steps or (element.children is None and not element.is_zero):
        yield element, bool(steps)
    elif element.is_zero and not lengths:
        yield element, False
    else:
        for child in _children(element, steps[0], lengths[0] if lengths else None, key):
            yield from select(child, steps[1:], lengths[1:], key)


def _children(element: Element, step: Step, length: int | None, key: str) -> Iterable[Element]:
    """The elements that one step of a key selects from a pair of braces."""
    children = element.children or {}
    is_field = isinstance(step, str) and not step.isdigit()
    if element.doubt and (is_field or isinstance(step, Span) or int(step) >= element.doubt[0]):
        raise element.doubt[1]
    if is_field and isinstance(step, str) and step in children:
        return [children[step]]
    if isinstance(step, Field) and (not element.has_fields or not element.length):
        is_plain = all(children[n].children is not None for n in step.aggregates if n in children)
        if is_plain:
            return [children.get(step.position, Element(0, 0, element.location))]
    if is_field or (element.has_fields and step != Span()):
        cause = (
            f"{key} does not fit these braces: use .NAME if they name their fields, else an index"
        )
        raise InputError(cause, element.location)
    if element.has_fields:
        return list(children.values())
    try:
        chosen = places(step, max(length or 0, element.length), key) or range(0)
    except InputError as error:
        raise error.placed(element.location) from None
    zero = Element(0, 0, element.location)
    return (children.get(place, zero) for place in chosen)
