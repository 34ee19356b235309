"""Write a mention as a place: the same whatever its spacing, and with no secret."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..firmware.evidence import Evidence
from ..firmware.files.index import File
from ..firmware.parse.mentions import Condition, Mention, Tokens, is_string, items, spelled, under
from ..text.c_tokens import is_name
from ..text.display import excerpt, printable
from .decide.decisions import Reason
from .decide.judge import Judge

#: With its quotes and indent, a place's line in the lock file is within 100 characters.
_WIDTH = 92
_MOST_ROWS = 300
_FIGURE = re.compile(r"(?i)[-+]?[\d.]{0,5} ?(dbm?|mw)?")


#: Each of a family's builds asks for the same places.
_shown = lru_cache(maxsize=5_000)(excerpt)


class Held(NamedTuple):
    """Why a mention is watched."""

    file: File
    reason: Reason
    #: Of a table: the only column that counts.
    column: int | None = None


class Place(NamedTuple):
    """A mention that is watched, as the lock file and the messages have it."""

    #: From the declaration's folder.
    file: str
    line: int
    name: str
    text: str
    #: Their texts have no secret.
    conditions: tuple[Condition, ...]
    reason: Reason
    mention: Mention
    #: It is a fact of the whole firmware, and it is no change if another line comes to show it.
    is_anywhere: bool = False

    @property
    def shown(self) -> str:
        return _shown(self.text, 160)

    @property
    def evidence(self) -> Evidence:
        return Evidence(self.file, self.line, self.shown, self.conditions)

    @property
    def function(self) -> str:
        return self.mention.function.name if self.mention.function else ""

    @property
    def locked(self) -> str:
        """Its line in the lock file. What is cut off is held by a digest."""
        whole = self.text + "".join(f" @ {condition.text}" for condition in self.conditions)
        shown = printable(whole).replace('"', "'").replace("\\", "/")
        if len(shown) <= _WIDTH and "\ufffd" not in shown:
            return shown
        digest = hashlib.sha256(whole.encode("utf-8", "surrogatepass")).hexdigest()[:10]
        return f"{shown[: _WIDTH - 15].rstrip()}... {digest}"


class Recorder:
    """Writes mentions as places."""

    def __init__(self, judge: Judge) -> None:
        self._judge = judge

    def places(self, mention: Mention, held: Held) -> Iterator[Place]:
        """One place; or for a table of rows, one for each."""
        masked, reason = self._judge.masked, held.reason
        conditions = tuple(one._replace(text=masked(one.text)) for one in mention.conditions)
        is_flag = reason.rule.startswith("flag-")
        has_text = any(is_string(token) and not self._is_safe(token) for token in mention.value)
        own_name = "" if is_flag or has_text else mention.name
        for text, line in self._texts(mention, reason, held.column):
            yield Place(
                held.file.name,
                line,
                mention.name,
                masked(text, own_name),
                conditions,
                reason,
                mention,
            )

    def _texts(
        self, mention: Mention, reason: Reason, column: int | None
    ) -> Iterator[tuple[str, int]]:
        if reason.cells:
            for register, value, line in reason.cells:
                yield f"{mention.name}[{register}] = {self._shown(value)}", line
        elif mention.row_lines and mention.kind != "call" and not reason.instead:
            yield from self._table(mention, column)
        else:
            yield self._text(mention, reason), mention.line

    def _text(self, mention: Mention, reason: Reason) -> str:
        if reason.instead:
            return f"{mention.name} {reason.instead}"
        if mention.kind == "call":
            return self._call(mention, reason)
        if mention.kind == "line":
            return spelled(mention.value)
        if mention.kind == "step":
            return self._shown(mention.value)
        if mention.kind == "return":
            return f"{mention.name}() returns {self._shown(mention.value)}".strip()
        is_assignment = mention.kind == "assign"
        name = ".".join((*mention.path[-1:], mention.name)) if is_assignment else mention.name
        is_among_others = is_assignment and len(mention.value) > 1
        value = self._shown(mention.value) if is_among_others else spelled(mention.value)
        return f"{name} {mention.operator} {value}".removesuffix("= ").strip()

    def _call(self, mention: Mention, reason: Reason) -> str:
        """A call's text, with `_` for each argument that does not count."""
        positions = set(range(len(mention.parts)) if reason.positions is None else reason.positions)
        if reason.rule == "column-of-a-macro":  # the first column tells the rows apart
            positions.add(0)
        show = self._shown if len(mention.parts) > 1 else spelled
        counted = mention.parts[: max(positions, default=-1) + 1]
        arguments = (show(part) if n in positions else "_" for n, part in enumerate(counted))
        return f"{mention.name}({', '.join(arguments)})"

    def _table(self, mention: Mention, column: int | None) -> Iterator[tuple[str, int]]:
        rows = items(mention.value)
        if len(rows) > _MOST_ROWS or not all(map(_is_row, rows)):
            yield f"{mention.name} = {self._shown(_narrowed(mention.value, column))}", mention.line
            return
        yield f"{mention.name} has {len(rows)} rows", mention.line
        for number, (row, line) in enumerate(zip(rows, mention.row_lines, strict=False)):
            yield f"{mention.name}[{number}] = {self._shown(_narrowed(row, column))}", line

    def _shown(self, tokens: Tokens) -> str:
        """Among other values, a string may be a password, so it is written `"*"`."""

        def is_hidden(index: int, token: str) -> bool:
            is_key = tokens[index - 1 : index + 2 : 2] == ["[", "]"]
            return is_string(token) and not is_key and not self._is_safe(token)

        return spelled(
            ['"*"' if is_hidden(*numbered) else numbered[1] for numbered in enumerate(tokens)]
        )

    def _is_safe(self, string: str) -> bool:
        text, names = string[1:-1], self._judge.names
        return (
            bool(_FIGURE.fullmatch(text))
            or (len(text) <= 2 and "letters-in-a-table" in names.rules)
            or names.looks_like_region([string])
            or names.is_level_name(string)
            or (is_name(text) and bool(names.rank(text)))
        )


def in_order(places: Iterable[Place]) -> list[Place]:
    """Sort places by file and line. Where a list has a key in each of its entries, number them."""
    # A line of some other text is one place, however many names it has.
    unique = {
        (place.file, place.line, place.text, place.mention.kind == "line" or place.mention): place
        for place in places
    }
    found = sorted(unique.values(), key=lambda place: (place.file, place.line))
    seen: Counter[tuple[object, ...]] = Counter()
    for index, place in enumerate(found):
        if _is_in_an_entry(place):
            seen[key := (place.file, place.name, place.conditions)] += 1
            if seen[key] > 1:
                entry = under("keys", f"entry {seen[key]}")
                found[index] = place._replace(conditions=place.conditions + entry)
    return found


def _is_in_an_entry(place: Place) -> bool:
    if not place.conditions or place.mention.function:
        return False
    return place.mention.kind == "key" or place.conditions[-1].kind == "initializer"


def _is_row(tokens: Tokens) -> bool:
    is_closed = len(tokens) > 2 and tokens[-1] in ("}", ")", "]")
    return is_closed and (tokens[0] in "{[(" or tokens[1] in "({")


def _narrowed(row: Tokens, column: int | None) -> Tokens:
    cells = items(row) if column is not None and row[0] == "{" else []
    if column is None or column >= len(cells) or any(cell[:1] == ["."] for cell in cells):
        return row
    return ["{", *("_", ",") * column, *cells[column], "}"]


def counted_values(mention: Mention, reason: Reason, column: int | None) -> Sequence[Tokens]:
    """The parts of a mention that hold the power."""
    if reason.cells or reason.instead:
        return [cell.value for cell in reason.cells]
    if mention.kind == "call" and reason.positions is not None:
        return [mention.parts[n] for n in reason.positions if 0 <= n < len(mention.parts)]
    if mention.kind == "call" and reason.target is not None:
        return mention.parts[reason.target + 1 :]
    if mention.row_lines and column is not None:
        rows = items(mention.value)
        is_table = all(map(_is_row, rows))
        return [_narrowed(row, column) for row in (rows if is_table else [mention.value])]
    return mention.parts
