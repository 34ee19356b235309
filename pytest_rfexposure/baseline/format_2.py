"""A product as the tables of lock format 2, in which a value stands once.

An entry of a radio holds for its modes, and one of a mode for its channels, unless they have their
own. Of the ways to write that, the one nearest to the lock file that is being replaced is taken,
so that one change moves no other line.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from .. import limits
from ..declaration.settings import Record
from .format_1 import Damaged
from .snapshot import ChannelKey, Product

Table = dict[str, Any]

_WIDTH = 100
_PIECE = 76
_RUN = re.compile(r"([0-9.]+) to ([0-9.]+) every ([0-9.]+)")
_LEAST_RUN = 4


def tables(product: Product, before: Table) -> Table:
    by_radio: dict[str, dict[str | None, dict[str, Record]]] = {}
    for (radio, mode, mhz), record in product.channels.items():
        by_radio.setdefault(radio, {}).setdefault(mode, {})[mhz] = record
    groups = {"simultaneous": ", ".join(product.simultaneous)} if product.simultaneous else {}
    old = before.get("radio", {})
    found = {
        "device": product.identity | groups,
        "radio": {name: _radio(modes, old.get(name, {})) for name, modes in by_radio.items()},
    }
    return {name: table for name, table in (found | {"unread": product.unread}).items() if table}


def _radio(modes: Mapping[str | None, Mapping[str, Record]], before: Table) -> Table:
    if None in modes:
        return _mode(modes[None], before)
    old = before.get("mode", {})
    by_mode = {
        name: _mode(channels, before | old.get(name, {}))
        for name, channels in modes.items()
        if name
    }
    shared, rest = _hoisted(by_mode, before, old)
    return shared | {"mode": rest}


def _mode(channels: Mapping[str, Record], before: Table) -> Table:
    shared, rest = _hoisted(channels, before, before.get("channel", {}))
    differing = {mhz: record for mhz, record in rest.items() if record}
    listed = {"channels": f"{', '.join(_runs(list(channels)))} MHz"}
    return listed | shared | ({"channel": differing} if differing else {})


def _hoisted(
    children: Mapping[str, Table], before: Table, children_before: Table
) -> tuple[Table, dict[str, Table]]:
    """The entries that the children have in common, and what is left of each child."""
    shared = {}
    for name, first in next(iter(children.values())).items():
        if isinstance(first, str) and all(name in child for child in children.values()):
            values = {key: child[name] for key, child in children.items()}
            old = {key: children_before.get(key, {}).get(name) for key in children}
            if (value := common_value(values, before.get(name), old)) is not None:
                shared[name] = value
    return shared, {
        key: {name: value for name, value in child.items() if shared.get(name) != value}
        for key, child in children.items()
    }


def common_value(values: Table, before: object, own_before: Table) -> Any:
    """The value to write once for all children, or None: whichever changes the fewest lines."""
    counts = Counter(values.values())
    if len(counts) == 1:
        return next(iter(counts))
    ((commonest, _),) = counts.most_common(1)
    choices = (before if isinstance(before, str) else None, None, commonest)
    return least_changing(choices, values, before, own_before)


def least_changing(
    choices: Sequence[object], values: Table, before: object, own_before: Table
) -> Any:
    """The first of the values to share that changes the fewest lines of the lock file."""

    def changed_lines(shared: object) -> int:
        differing = {key: None if value == shared else value for key, value in values.items()}
        return (shared != before) + sum(
            value != own_before[key] for key, value in differing.items()
        )

    return min(choices, key=changed_lines)


def _runs(labels: Sequence[str]) -> Iterator[str]:
    """Evenly spaced channels are written as one."""
    mhz = [None if "-" in label else Decimal(label) for label in labels]
    start = 0
    while start < len(labels):
        end, step = start, None
        while end + 1 < len(labels) and (low := mhz[end]) and (high := mhz[end + 1]):
            if step not in (None, high - low):
                break
            end, step = end + 1, high - low
        if step and end - start + 1 >= _LEAST_RUN:
            yield f"{labels[start]} to {labels[end]} every {step.normalize():f}"
            start = end + 1
        else:
            yield labels[start]
            start += 1


def _labels(text: str) -> Iterator[str]:
    for part in text.removesuffix(" MHz").split(", "):
        if not (run := _RUN.fullmatch(part)):
            yield part
            continue
        first, last, step = map(Decimal, run.groups())
        if (count := int((last - first) / step) + 1) > limits.TESTS_PER_DEVICE:
            raise Damaged(f"{part} is too many channels", "channels")
        yield from (f"{(first + place * step).normalize():f}" for place in range(count))


def product(found: Table) -> Product:
    """Read a product from its tables, whose long texts have been joined."""
    if unknown := sorted(found.keys() - {"device", "radio", "unread"}):
        raise Damaged(f"{unknown[0]} is unknown", unknown[0])
    channels = {}
    for radio, table in tables_in(found, "radio").items():
        for mode, mode_table in tables_in(table, "mode").items() or [(None, table)]:
            record = record_in(table, "mode", "channel") | record_in(mode_table, "channel")
            if "channels" not in record:
                raise Damaged(f"the radio {radio} has no channels", f"radio.{radio}")
            labels, differing = (
                list(_labels(record.pop("channels"))),
                tables_in(mode_table, "channel"),
            )
            if stray := differing.keys() - set(labels):
                raise Damaged(f"{min(stray)} MHz is not among the channels", f"radio.{radio}")
            for mhz in labels:
                of_channel = record | record_in(differing[mhz]) if mhz in differing else record
                channels[ChannelKey(radio, mode, mhz)] = of_channel
    if not channels:
        raise Damaged("it has no channels", "")
    identity = record_in(found.get("device", {}))
    groups = identity.pop("simultaneous", "")
    unread = {title: record_in(entries) for title, entries in tables_in(found, "unread").items()}
    return Product(sorted(filter(None, groups.split(", "))), channels, identity, unread)


def tables_in(table: Table, name: str) -> dict[str, Table]:
    found = table.get(name, {})
    if not isinstance(found, dict) or not all(isinstance(entry, dict) for entry in found.values()):
        raise Damaged(f"`{name}` holds no tables", name)
    return found


def record_in(table: object, *inner: str) -> Record:
    if not isinstance(table, dict):
        raise Damaged("a table is missing", "")
    for name, value in table.items():
        if name not in inner and not isinstance(value, str):
            raise Damaged(f"{name} is no text", name)
    return {name: value for name, value in table.items() if name not in inner}


def split(table: Table) -> Table:
    """Turn each text that would make its line too long into a list of pieces."""

    def pieces(name: str, value: object) -> object:
        if isinstance(value, dict):
            return split(value)
        if not isinstance(value, str) or len(name) + 7 + _escaped_length(value) <= _WIDTH:
            return value
        # Breaks fall after every so many items, so that a longer item moves none of them.
        items = re.findall(r".*?(?:[,;:] |$)", value)
        size = 16 if max(map(len, items)) < 6 else 6 if max(map(len, items)) < 14 else 1
        lines = ("".join(items[at : at + size]) for at in range(0, len(items), size))
        return [piece for line in lines for piece in _wrapped(line)]

    return {name: pieces(name, value) for name, value in table.items()}


def _escaped_length(text: str) -> int:
    return len(text) + text.count('"') + text.count("\\")


def _wrapped(line: str) -> list[str]:
    if _escaped_length(line) <= _WIDTH - 8:
        return [line] if line else []
    width = _PIECE if _escaped_length(line) - len(line) < 16 else _PIECE // 2
    return re.findall(rf".{{1,{width}}}(?: |$)|.{{1,{width}}}", line)


def joined(table: Table) -> Table:
    """Undoes `split`."""

    def whole(value: object) -> object:
        if isinstance(value, list) and all(isinstance(piece, str) for piece in value):
            return "".join(value)
        return joined(value) if isinstance(value, dict) else value

    return {name: whole(value) for name, value in table.items()}
