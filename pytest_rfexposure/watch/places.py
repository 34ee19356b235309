"""A place, and how a site is written as one: the same whatever its spacing, and with no secret."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..text.display import excerpt, printable
from .decide.names import Names, Rank
from .decide.recognition import Reason
from .parse.sites import Site, Tokens, is_name, is_string, items, spelled

#: With its quotes and indent, a place's line in the lock file is within 100 characters.
_WIDTH = 92
_MOST_ROWS = 300
_SECRET = re.compile(
    r"(?i)(?<![a-z])(\w{0,40}(?:key|passw(?:or)?d|pass|pwd|psk|secret|token)\w{0,20}"
    r"""["']?(?: ?[=:] ?| ))("[^"]*"|[^\s,;&]+)"""
)


class Place(NamedTuple):
    #: From the declaration's folder.
    file: str
    line: int
    name: str
    text: str
    conditions: tuple[str, ...]
    reason: Reason
    site: Site

    @property
    def shown(self) -> str:
        return excerpt(self.text, 160)

    @property
    def locked(self) -> str:
        """As the lock file has it. What is cut off is held by a digest."""
        whole = self.text + "".join(f" @ {one}" for one in self.conditions)
        shown = printable(whole).replace('"', "'").replace("\\", "/")
        if len(shown) <= _WIDTH and "\ufffd" not in shown:
            return shown
        digest = hashlib.sha256(whole.encode("utf-8", "surrogatepass")).hexdigest()[:10]
        return f"{shown[: _WIDTH - 15].rstrip()}... {digest}"


def places_of(
    site: Site, file: str, reason: Reason, names: Names, column: int | None
) -> Iterator[Place]:
    """One place; or for a table of rows, one for each. Of a row, only `column` counts if given."""

    def place(text: str, line: int = site.line) -> Place:
        conditions = tuple(_SECRET.sub(r"\1***", one) for one in site.conditions if one)
        return Place(file, line, site.name, _SECRET.sub(r"\1***", text), conditions, reason, site)

    if site.kind == "call":
        positions = range(len(site.parts)) if reason.positions is None else reason.positions
        parts = [
            _plain(part, names, len(site.parts) > 1) if n in positions else "_"
            for n, part in enumerate(site.parts)
        ]
        yield place(f"{site.name}({', '.join(parts[: max(positions, default=-1) + 1])})")
    elif site.kind == "line":
        yield place(spelled(site.value))
    elif site.kind == "return":
        yield place(f"{site.name}() returns {_plain(site.value, names, True)}".strip())
    elif not site.row_lines:
        name = ".".join((*site.path[-1:], site.name)) if site.kind == "assign" else site.name
        value = _plain(site.value, names, site.kind == "assign" and len(site.value) > 1)
        yield place(f"{name} {site.operator} {value}".removesuffix("= ").strip())
    else:
        rows = items(site.value)
        if len(rows) > _MOST_ROWS or not all(map(_is_row, rows)):
            yield place(f"{site.name} = {_plain(_narrowed(site.value, column), names, True)}")
            return
        yield place(f"{site.name} has {len(rows)} rows")
        for number, (row, line) in enumerate(zip(rows, site.row_lines, strict=False)):
            yield place(
                f"{site.name}[{number}] = {_plain(_narrowed(row, column), names, True)}", line
            )


def in_order(places: Iterable[Place]) -> list[Place]:
    """By file and line. Where a list has a key in each of its entries, they are numbered."""
    # A line of some other text is one place, however many names it has.
    unique = {
        (one.file, one.line, one.text, one.site.kind == "line" or one.site): one for one in places
    }
    found = sorted(unique.values(), key=lambda place: (place.file, place.line))
    seen: Counter[tuple[object, ...]] = Counter()
    for number, one in enumerate(found):
        if (
            one.conditions
            and (one.site.kind == "key" or one.conditions[-1].startswith("in "))
            and not one.site.function
        ):
            seen[key := (one.file, one.name, one.conditions)] += 1
            if seen[key] > 1:
                found[number] = one._replace(conditions=(*one.conditions, f"entry {seen[key]}"))
    return found


def _is_row(tokens: Tokens) -> bool:
    return (
        len(tokens) > 2
        and tokens[-1] in ("}", ")", "]")
        and (tokens[0] in "{[(" or tokens[1] in "({")
    )


def _narrowed(row: Tokens, column: int | None) -> Tokens:
    cells = items(row) if column is not None and row[0] == "{" else []
    if column is None or column >= len(cells) or any(cell[:1] == ["."] for cell in cells):
        return row
    return ["{", *("_", ",") * column, *cells[column], "}"]


def counted_values(site: Site, reason: Reason, column: int | None) -> Sequence[Tokens]:
    """The parts of a site that hold the power."""
    if site.kind == "call" and reason.positions is not None:
        return [site.parts[n] for n in reason.positions if 0 <= n < len(site.parts)]
    if site.kind == "call" and reason.target is not None:
        return site.parts[reason.target + 1 :]
    if site.row_lines and column is not None:
        rows = items(site.value)
        return [
            _narrowed(row, column) for row in (rows if all(map(_is_row, rows)) else [site.value])
        ]
    return site.parts


def _plain(tokens: Tokens, names: Names, hide_strings: bool) -> str:
    """Among other values, a string may be a password."""

    def is_safe(string: str) -> bool:
        text = string[1:-1]
        is_figure = re.fullmatch(r"(?i)[-+]?[\d.]{0,5} ?(dbm?|mw)?", text)
        return (
            bool(is_figure)
            or names.looks_like_region([string])
            or (is_name(text) and names.rank(text) > Rank.NONE)
        )

    hidden = (
        n for n, one in enumerate(tokens) if hide_strings and is_string(one) and not is_safe(one)
    )
    secret = {n for n in hidden if tokens[n - 1 : n + 2 : 2] != ["[", "]"]}
    return spelled(['"*"' if n in secret else one for n, one in enumerate(tokens)])
