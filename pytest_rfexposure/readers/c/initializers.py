"""An initializer's braces as a tree, and the elements that a key selects from it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ... import limits
from ...errors import InputError, Location, TooDeep
from ...text.c_tokens import closing, is_name
from ..selectors import Span, Step, indexes_in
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

    def _at(self, token_index: int) -> str:
        return self._tokens[token_index] if token_index < len(self._tokens) else ""

    def braces(
        self, token_index: int, location: Location, depth: int, end: int
    ) -> tuple[Element, int]:
        """Parse from just inside an opening brace. Also gives the index after the closing one."""
        if depth > limits.NESTING_LEVELS:
            raise TooDeep("the initializer", location)
        parent = Element(token_index, token_index, location, {})
        position: int | None = 0
        while token_index < end and self._at(token_index) != "}":
            first = token_index
            path, token_index = self._designators(token_index, position)
            child, token_index = self._element(token_index, first, depth, end)
            comma_doubt = self._code.doubts[token_index] if self._at(token_index) == "," else None
            doubt = self._code.doubts[first] or comma_doubt or _may_be_several(self._tokens[first])
            if doubt and not parent.doubt:
                parent.doubt = (position or 0) if path == [position] else 0, doubt
            if self._at(token_index) not in (",", "}", ""):
                cause = "a comma is missing in this initializer, or a macro hides it. Add it"
                raise doubt or InputError(cause, self._code.locations[token_index])
            parent.put(path, child)
            position = path[0] + 1 if len(path) == 1 and isinstance(path[0], int) else None
            token_index += self._at(token_index) == ","
        if depth and token_index >= end:
            raise InputError("this brace is never closed. Close it", location)
        parent.stop = token_index
        return parent, token_index + 1

    def _element(self, token_index: int, first: int, depth: int, end: int) -> tuple[Element, int]:
        names_its_type_first = is_name(self._at(token_index))  # as C++ may
        opening = token_index + 1 if names_its_type_first else token_index
        if self._at(opening) == "{":
            return self.braces(opening + 1, self._code.locations[opening], depth + 1, end)
        return self._scalar(token_index, first)

    def _designators(self, token_index: int, position: int | None) -> tuple[list[int | str], int]:
        """Where the element goes, as `.table[2] =` says or else by its position."""
        path: list[int | str] = []
        start = token_index
        while self._at(token_index) in (".", "["):
            if self._at(token_index) == ".":
                path.append(self._at(token_index + 1))
                token_index += 2
            else:
                end = closing(self._tokens, token_index)
                path.append(self._index(token_index + 1, end))
                token_index = end + 1
        if path and self._at(token_index) in ("=", "{"):
            return path, token_index + (self._at(token_index) == "=")
        if path or position is None:
            cause = "which field this element sets cannot be told. Give it a designator"
            raise InputError(cause, self._code.locations[start])
        return [position], token_index

    def _scalar(self, start: int, first: int) -> tuple[Element, int]:
        token_index = start
        while (token := self._at(token_index)) not in ("", ",", "}"):
            token_index = (
                closing(self._tokens, token_index) + 1
                if token in ("(", "[", "{")
                else token_index + 1
            )
        token_index = min(token_index, len(self._tokens))
        location = self._code.locations[start if start < token_index else first]
        if start == token_index:
            raise InputError("an element of this initializer is empty. Fill it in", location)
        return Element(start, token_index, location), token_index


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
        chosen = indexes_in(step, max(length or 0, element.length), key) or range(0)
    except InputError as error:
        raise error.placed(element.location) from None
    zero = Element(0, 0, element.location)
    return (children.get(index, zero) for index in chosen)
