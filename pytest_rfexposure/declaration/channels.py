"""A mode's channels, from a list or a plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .. import limits
from ..errors import InputError, Location
from ..model import Setting
from ..text.display import plain
from ..text.quantities import band_mhz, checked_mhz, frequency_mhz
from ..text.tree import Node
from .document import Document, Reported, too_many_tests

PLAN_KEYS = ("first", "step", "count")
_PLAN_EXAMPLE = '{ first = "902.3 MHz", step = "200 kHz", count = 64 }'


class Entry(NamedTuple):
    """A channel as listed. The band is None if its fault has been reported."""

    band_mhz: tuple[float, float] | None
    #: Its place in the list or the firmware's table, from 0.
    place: int
    node: Node
    #: For a channel read from the firmware: its line, and a line that lists it again.
    origin: Location | None = None
    repeat: Location | None = None


class Plan:
    """Evenly spaced channels. They are counted before any is made."""

    def __init__(self, first_mhz: float, step_mhz: float, count: int, node: Node) -> None:
        self._first_mhz = first_mhz
        self._step_mhz = step_mhz
        self._count = count
        self._node = Node(None, node.line, node.file)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Entry]:
        for place in range(self._count):
            mhz = round(self._first_mhz + place * self._step_mhz, 9)
            yield Entry((mhz, mhz), place, self._node)


def mhz_text(band: tuple[float, float]) -> str:
    """A frequency or a band as text: `2480` or `902-928`."""
    low, high = band
    return plain(low, 9) if low == high else f"{plain(low, 9)}-{plain(high, 9)}"


def read(document: Document, key: str, node: Node) -> Setting[Plan | list[Entry]]:
    if isinstance(node.value, dict) and "frequency" not in node.value:
        return Setting(_plan(document, node), (document.quote(node),))
    items = node.value if isinstance(node.value, list) else [node]
    if not items:
        raise document.fault(node, 'channels is empty. List at least one, as in ["2480 MHz"]')
    if len(items) > limits.TESTS_PER_DEVICE:
        raise document.fault(node, too_many_tests())
    entries = [Entry(_band(document, item), place, item) for place, item in enumerate(items)]
    return Setting(entries, (document.quote(node),))


def _band(document: Document, item: Node) -> tuple[float, float] | None:
    try:
        if not isinstance(item.value, dict):
            return document.read("channels", item, band_mhz)
        document.require("a channel's table", item, ["frequency"], '{ frequency = "2480 MHz" }')
        return document.read("frequency", item.value["frequency"], band_mhz)
    except Reported:
        return None


def _count(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise InputError("this must be a whole number from 1, with no quotes")
    if value > limits.TESTS_PER_DEVICE:
        raise InputError(too_many_tests())
    return value


def _plan(document: Document, node: Node) -> Plan:
    fields = document.table("a plan of channels", node, PLAN_KEYS)
    document.require("a plan of channels", node, PLAN_KEYS, _PLAN_EXAMPLE)
    first, step, count = document.read_all(
        fields, {"first": frequency_mhz, "step": frequency_mhz, "count": _count}
    )
    document.read("channels", node, lambda _: checked_mhz(first + (count - 1) * step))
    return Plan(first, step, count, node)
