"""Build the devicetree that preprocessed sources describe. Later lines override earlier ones."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from .. import limits
from ..errors import InputError, Location, TooDeep
from ..text.c_tokens import TOKEN
from .c.lexer import numbered_lines
from .c.macros import Macro, Unsure
from .c.preprocessor import Chunk, Unit

_PIECE = re.compile(r'(?:"[^"\\]*(?:\\.[^"\\]*)*"?|&\{[^{}]*\}|[^;{}"&]+|&)+|[;{}]')
_DELETION = re.compile(r"/delete-(property|node)/ ?(\S+)")
_SECOND_ASSIGNMENT = re.compile(r'^[^"=]*=[^"=]*[>\]] +[\w,.+?#-]+ *=(?!=)')
_NAME = re.compile(r"[\w,.+?#@-]+")


class Property(NamedTuple):
    tokens: list[str]
    locations: list[Location]
    location: Location
    #: For the macros in force.
    moment: int
    doubt: InputError | None
    notes: tuple[str, ...]
    #: How many properties were written before it.
    order: int


@dataclass(eq=False)
class DtNode:
    """A node of the devicetree, with all that the sources have written to it."""

    path: str
    labels: set[str] = field(default_factory=set)
    properties: dict[str, Property] = field(default_factory=dict)
    children: dict[str, DtNode] = field(default_factory=dict)
    parent: DtNode | None = None

    @property
    def is_disabled(self) -> bool:
        status = self.properties.get("status")
        is_off = status is not None and status.tokens[:1] not in (['"okay"'], ['"ok"'])
        return is_off or bool(self.parent and self.parent.is_disabled)

    def may_be(self, other: DtNode) -> bool:
        """One is known only by a label, and the other is only opened again by its path."""
        by_label, by_path = sorted((self, other), key=lambda node: "/&" not in node.path)
        is_reopened = not (
            "/&" in by_path.path or by_path.labels or "compatible" in by_path.properties
        )
        return "/&" in by_label.path and is_reopened

    @property
    def title(self) -> str:
        return min(self.labels, default=self.path.rpartition("/")[2])

    def is_called(self, name: str) -> bool:
        """Whether the name is its label, its name with or without the address, or the end of its
        path.
        """
        ending = "/" + name.lstrip("/")
        paths = (self.path, re.sub("@[^/]*", "", self.path))
        return name.removeprefix("&") in self.labels or any(path.endswith(ending) for path in paths)

    def child(self, name: str) -> DtNode:
        return self.children.setdefault(name, DtNode(f"{self.path}/{name}", parent=self))

    def with_descendants(self) -> Iterator[DtNode]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.children.values())


class _Piece(NamedTuple):
    text: str
    location: Location
    chunk: Chunk
    moment: int


class Tree:
    """The devicetree that a preprocessed unit describes."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self._count = count()
        self._root = DtNode("")
        self._labelled: dict[str, DtNode] = {}
        #: Assignments that are no plain property, such as those in a call of an unknown macro.
        self.unread: list[tuple[str, Location]] = []
        open_ones: list[tuple[DtNode, Location]] = []
        statement: list[_Piece] = []
        for piece in _pieces(unit):
            if piece.text not in (";", "{", "}"):
                statement.append(piece)
                continue
            here = open_ones[-1][0] if open_ones else self._root
            if piece.text == "{":
                if len(open_ones) >= limits.NESTING_LEVELS:
                    raise TooDeep("the devicetree", piece.location)
                open_ones.append((self._opened(here, statement), piece.location))
            elif statement:
                self._statement(here, statement)
            if piece.text == "}":
                if not open_ones:
                    raise piece.chunk.doubt or InputError(
                        "this } closes nothing. Remove it", piece.location
                    )
                open_ones.pop()
            statement = []
        if statement:
            self._statement(self._root, statement)
        if open_ones:
            raise InputError("this node is never closed. Close it with };", open_ones[-1][1])

    def nodes(self) -> Iterator[DtNode]:
        return self._root.with_descendants()

    def _opened(self, parent: DtNode, statement: list[_Piece]) -> DtNode:
        *labels, name = (
            " ".join(piece.text for piece in statement).replace("/omit-if-no-ref/", "").split(":")
        )
        node = self._referenced(parent, name.strip())
        for label in map(str.strip, labels):
            node.labels.add(label)
            self._labelled[label] = node
        return node

    def _referenced(self, parent: DtNode, name: str) -> DtNode:
        """The node that a path, a label or a name refers to. It is made if it is new."""
        if name == "/" or name.startswith("&{"):
            node = self._root
            for part in filter(None, name.strip("&{}").split("/")):
                node = node.child(part)
            return node
        if name == "__overlay__":  # a fragment's, which names its target
            target = "".join(
                next(
                    (
                        parent.properties[key].tokens
                        for key in ("target", "target-path")
                        if key in parent.properties
                    ),
                    (),
                )
            )
            return self._referenced(
                parent,
                "&{" + target.strip('"') + "}" if target[:1] == '"' else target.strip("<>") or "?",
            )
        if not name.startswith("&"):
            return parent.child(name)
        if name[1:] not in self._labelled:  # its node is in a file that is not here
            self._labelled[name[1:]] = self._root.child(name)
            self._labelled[name[1:]].labels.add(name[1:])
        return self._labelled[name[1:]]

    def _statement(self, node: DtNode, pieces: list[_Piece]) -> None:
        """Apply an assignment or a deletion to a node."""
        first, text = pieces[0], " ".join(piece.text for piece in pieces)
        doubt = next(filter(None, (piece.chunk.doubt for piece in pieces)), None)
        head = text.partition("=")[0].rpartition(":")[2].strip()
        word = next(iter(TOKEN.findall(head[:200])), "")
        is_macro = isinstance(self.unit.macros.at(word, first.moment), (Macro, Unsure))
        if is_macro and (word == head or not _NAME.fullmatch(head)):
            cause = f"the macro {word} makes properties or nodes, which are not followed"
            raise InputError(f"{cause}. Read the built zephyr.dts instead", first.location)
        if deletion := _DELETION.match(text):
            self._delete(node, deletion[1] == "node", deletion[2], doubt)
        elif _NAME.fullmatch(head) and not _SECOND_ASSIGNMENT.search(text):
            found = [
                (token, piece.location) for piece in pieces for token in TOKEN.findall(piece.text)
            ]
            start = next((n + 1 for n, (token, _) in enumerate(found) if token == "="), len(found))
            tokens, locations = (
                [pair[0] for pair in found[start:]],
                [pair[1] for pair in found[start:]],
            )
            notes = first.chunk.notes
            node.properties[head] = Property(
                tokens, locations, first.location, first.moment, doubt, notes, next(self._count)
            )
        elif "=" in text:
            self.unread.append((text, first.location))

    def _delete(self, node: DtNode, is_node: bool, name: str, doubt: InputError | None) -> None:
        nodes = list(self._referenced(node, name).with_descendants()) if is_node else [node]
        for holder in nodes:
            for key in [key for key in holder.properties if is_node or key == name]:
                if doubt:
                    holder.properties[key] = holder.properties[key]._replace(doubt=doubt)
                else:
                    del holder.properties[key]


def _pieces(unit: Unit) -> Iterator[_Piece]:
    for moment, chunk in enumerate(unit.chunks):
        for number, line in numbered_lines(chunk.text, chunk.location.line):
            for text in filter(None, map(str.strip, _PIECE.findall(line))):
                yield _Piece(text, Location(chunk.location.file, number), chunk, moment)
