"""A unit's code as one run of tokens, with the index and scope of each."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError, Location
from ...text.c_tokens import TOKEN, is_name
from .expansion import Expander
from .lexer import numbered_lines
from .macros import Macro, Unsure
from .preprocessor import Chunk, Unit

_SCOPE_WORDS = ("namespace", "struct", "class", "union", "enum")


class Scope(NamedTuple):
    #: Those of the namespaces, classes and enums around it, from the outside.
    names: tuple[str, ...]
    #: The word that opened it, such as "enum"; or its bracket.
    kind: str
    opening: int


class Expanded(NamedTuple):
    """A stretch of code after macro expansion."""

    tokens: list[str]
    #: For each token: its line, why it may not be compiled, and the macros behind it.
    locations: list[Location]
    doubts: list[InputError | None]
    macros: list[tuple[Macro, ...]]
    notes: tuple[str, ...]


class Code:
    """A unit's tokens, with the line, the scope and the chunk of each."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.tokens: list[str] = []
        self._lines, self._chunks = array("i"), array("i")
        for number, chunk in enumerate(unit.chunks):
            for line, text in numbered_lines(chunk.text, chunk.location.line):
                if found := TOKEN.findall(text):
                    self.tokens += found
                    self._lines.extend([line] * len(found))
                    self._chunks.extend([number] * len(found))
        self.indexes_of: dict[str, list[int]] = {}
        self.scopes: list[Scope] = list(self._index())

    def _index(self) -> Iterator[Scope]:
        """Each token's scope. Notes the indexes of names on the way."""
        open_ones, pending = [Scope((), "", -1)], None
        for token_index, token in enumerate(self.tokens):
            yield open_ones[-1]
            if token in _SCOPE_WORDS:
                pending = pending if pending == token_index - 1 else token_index
            elif is_name(token):
                self.indexes_of.setdefault(token, []).append(token_index)
            elif token in ("{", "(", "["):
                names, kind = open_ones[-1].names, token
                if token == "{" and pending is not None:
                    names, kind = (
                        (*names[-20:], *self._scope_names(pending, token_index)),
                        self.tokens[pending],
                    )
                open_ones.append(Scope(names, kind, token_index))
                if token == "{" or not self.at(token_index - 1).startswith(("__", "(")):
                    pending = None
            elif token in ("}", ")", "]") and len(open_ones) > 1:
                open_ones.pop()
            elif token in (";", "="):
                pending = None

    def _scope_names(self, keyword: int, brace: int) -> list[str]:
        words = self.tokens[keyword:brace]
        words = words[: words.index(":")] if ":" in words else words
        return [word for word in words if is_name(word) and word not in _SCOPE_WORDS]

    def at(self, token_index: int) -> str:
        return self.tokens[token_index] if 0 <= token_index < len(self.tokens) else ""

    def chunk(self, token_index: int) -> Chunk:
        return self.unit.chunks[self._chunks[token_index]]

    def location(self, token_index: int) -> Location:
        return Location(self.chunk(token_index).location.file, self._lines[token_index])

    def is_macro(self, token_index: int) -> bool:
        state = self.unit.macros.at(self.tokens[token_index], self._chunks[token_index])
        return isinstance(state, (Macro, Unsure))

    def gap(self, first: int, last: int) -> InputError | None:
        """Why code may be missing between two tokens."""
        chunks = self.unit.chunks[
            self._chunks[first] : self._chunks[min(last, len(self.tokens) - 1)]
        ]
        return next((chunk.doubt for chunk in chunks if chunk.doubt and not chunk.text), None)

    def doubt(self, first: int, last: int) -> InputError | None:
        """Why a declaration may start or end otherwise than it seems to, or have more in it."""
        ends = self.chunk(first).doubt or self.chunk(min(last, len(self.tokens) - 1)).doubt
        return ends or self.gap(first, last)

    def expand(self, start: int, stop: int) -> Expanded:
        macros, chunks = self.unit.macros, self._chunks
        expander = Expander(lambda name, site: macros.at(name, chunks[start + site]))
        tokens, sites = expander.expand(self.tokens[start:stop])
        behind: dict[int, tuple[Macro, ...]] = {}
        for macro, its_sites in expander.used.items():
            for site in its_sites:
                behind[site] = (*behind.get(site, ()), macro)
        around = self.unit.chunks[
            chunks[max(0, start - 1)] : chunks[min(stop, len(chunks) - 1)] + 1
        ]
        return Expanded(
            tokens,
            [self.location(start + site) for site in sites],
            [self.chunk(start + site).doubt for site in sites],
            [behind.get(site, ()) for site in sites],
            tuple(dict.fromkeys(note for chunk in around for note in chunk.notes)),
        )
