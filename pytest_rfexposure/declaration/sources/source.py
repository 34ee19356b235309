"""Read a source: the table that points from a declaration into the firmware."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ...catalogue.chips import Chip, Sdk, chip_called, sdk_called
from ...errors import InputError, nearest
from ...model import Quote
from ...readers.interface import PLACEHOLDER, Query, RawValue, Reader
from ...text import powers
from ...text.tree import Node
from ..document import Document, all_of, all_parts, text
from . import scales
from .keys import CHOICES, KEYS, OF_CHIP, OF_FILE, OPTIONS, POWER_KEYS

QUANTITIES = {
    **dict.fromkeys(("tune_up", "eirp", "erp"), scales.POWER),
    "gain": scales.GAIN,
    "duty": scales.DUTY,
    "bandwidth": scales.BANDWIDTH,
    "channels": scales.FREQUENCY,
    "amplifier": scales.DECIBELS,
}
VARIANT = "{variant}"
_EXAMPLE = '{ file = "prj.conf", key = "CONFIG_TX_POWER", unit = "dBm", tolerance = "1 dB" }'


@dataclass(eq=False, kw_only=True)
class ValueSource:
    """What gives a setting its figure."""

    #: The key that it is the value of.
    setting: str
    #: Its line in the declaration.
    quote: Quote
    #: None where it has none of its own.
    tolerance_db: float | None = None
    amplifier: ValueSource | None = None

    def inner(self) -> Iterator[ValueSource]:
        yield from filter(None, [self.amplifier])

    @cached_property
    def sources(self) -> list[FileSource]:
        """Every file's source in it, itself included."""
        sources = [self] if isinstance(self, FileSource) else []
        return [
            *sources,
            *(source for value_source in self.inner() for source in value_source.sources),
        ]

    @cached_property
    def chip_figures(self) -> list[ChipFigure]:
        """Every chip's figure in it, itself included."""
        chip_figures = [self] if isinstance(self, ChipFigure) else []
        return [
            *chip_figures,
            *(figure for value_source in self.inner() for figure in value_source.chip_figures),
        ]


@dataclass(eq=False, kw_only=True)
class Figure(ValueSource):
    """A quantity typed in the declaration."""

    figure: float
    text: str


@dataclass(eq=False, kw_only=True)
class ChipFigure(ValueSource):
    """A figure from the catalogue."""

    #: By the name as it is written.
    chips: dict[str, Chip]
    sdk: Sdk | None


@dataclass(eq=False, kw_only=True)
class Choice(ValueSource):
    """A list of which the `highest` or the `lowest` counts."""

    word: str
    entries: tuple[ValueSource, ...]

    def inner(self) -> Iterator[ValueSource]:
        yield from (*self.entries, *filter(None, [self.amplifier]))


@dataclass(eq=False, kw_only=True)
class FileSource(ValueSource):
    """A value in the firmware's files."""

    #: Those that are there; and the optional ones that are not.
    paths: tuple[Path, ...]
    absent: tuple[Path, ...]
    reader: Reader
    query: Query
    scale: scales.Unit | scales.Map
    default: ValueSource | None = None
    #: Which of `mode`, `mhz` and `index` it asks for.
    placeholders: frozenset[str] = field(init=False)
    _ignore: frozenset[int | float | str] = field(init=False)

    def __post_init__(self) -> None:
        query = self.query
        templates = " ".join([query.template, query.section or "", *query.where.values()])
        self.placeholders = frozenset(PLACEHOLDER.findall(templates))
        self._ignore = frozenset(map(scales.match_key, query.ignore))

    def inner(self) -> Iterator[ValueSource]:
        yield from filter(None, [self.default, self.amplifier])

    def ignores(self, raw: RawValue) -> bool:
        return bool(self._ignore) and not self._ignore.isdisjoint(
            (raw.number, raw.text, scales.match_key(raw.text))
        )


def is_source(key: str, node: Node) -> bool:
    if key not in QUANTITIES:
        return False
    if key == "gain" and isinstance(node.value, list):
        return any(isinstance(item.value, dict) for item in node.value)
    return isinstance(node.value, dict) and (
        key != "channels" or not node.value.keys().isdisjoint(KEYS)
    )


def read_source(document: Document, key: str, node: Node) -> tuple[ValueSource, ...]:
    """Read one value source; or for `gain`, one for each chain."""
    for inner in node.walk() if document.variant is None else ():
        if isinstance(inner.value, str) and VARIANT in inner.value:
            raise document.fault(inner, f"the source uses {VARIANT}. Add `variants` to [device]")
    is_power = QUANTITIES[key] is scales.POWER
    if is_power and "tolerance" not in node.value:
        document.fault(
            node,
            f"the source of {key} lacks tolerance: how far the chip may exceed its setting. Add "
            "it from "
            'the data sheet or the lab\'s report, as in tolerance = "1 dB", even if "0 dB"',
        )
    return document.each(key, node, partial(_value_source, document, key, is_outermost=is_power))


def _value_source(
    document: Document, key: str, node: Node, is_outermost: bool = False
) -> ValueSource:
    """Read any kind. Only a power's outermost, and its defaults, take tolerance and amplifier."""
    what, quantity = f"the source of {key}", QUANTITIES[key]
    if not isinstance(node.value, dict):
        figure = document.read(key, node, quantity.from_text)
        own_db = powers.power_level(node.value).tolerance_db if is_outermost else 0.0
        return Figure(
            setting=key,
            quote=document.quote(node),
            tolerance_db=own_db or None,
            figure=figure - own_db,
            text=node.value,
        )
    if quantity is scales.POWER and not is_outermost:
        for name in node.value.keys() & {"tolerance", "amplifier"}:
            raise document.fault(
                node.value[name], f"{name} applies to the outcome of a list. Put it beside the list"
            )
    fields = document.table(
        what, node, POWER_KEYS if is_outermost else OF_FILE if key == "channels" else KEYS
    )

    def tolerance() -> float | None:
        return (
            document.read("tolerance", fields["tolerance"], powers.tolerance_db)
            if "tolerance" in fields
            else None
        )

    def inner(name: str, of_key: str, outermost: bool) -> ValueSource | None:
        return _value_source(document, of_key, fields[name], outermost) if name in fields else None

    is_chip = fields.keys() & OF_CHIP.keys()
    body = _choice if fields.keys() & set(CHOICES) else _chip if is_chip else _file_source
    make, tolerance_db, amplifier, default = all_parts(
        partial(body, document, key, node, fields),
        tolerance,
        partial(inner, "amplifier", "amplifier", False),
        partial(inner, "default", key, is_outermost),
    )
    found: ValueSource = make(
        setting=key,
        quote=Quote(document.where(node), what),
        tolerance_db=tolerance_db,
        amplifier=amplifier,
    )
    if isinstance(found, FileSource):
        found.default = default
        if key == "channels" and found.placeholders - {"mode"}:
            raise document.fault(
                node, f"{what} cannot use {{mhz}} or {{index}}, which come from it"
            )
    return found


def _choice(
    document: Document, key: str, node: Node, fields: dict[str, Node]
) -> Callable[..., ValueSource]:
    word, *others = sorted(
        fields.keys() - {"tolerance", "amplifier"}, key=lambda name: name not in CHOICES
    )
    if others:
        raise document.fault(
            fields[others[0]],
            f"`{others[0]}` cannot stand beside `{word}`. Move it into an entry of the list",
        )
    entries = document.each(word, fields[word], partial(_value_source, document, key))
    return partial(Choice, word=word, entries=entries)


def _chip(
    document: Document, key: str, node: Node, fields: dict[str, Node]
) -> Callable[..., ValueSource]:
    """Read a source with `chip`. Gives what makes it from the fields that all kinds have."""
    if key != "tune_up":
        raise document.fault(
            node, f"a chip gives conducted power, and not {key}. Use it in tune_up"
        )
    document.require("a source with `sdk`", node, ["chip"], '{ chip = "nrf52840", sdk = "zephyr" }')
    for name in fields.keys() - {*OF_CHIP, "tolerance", "amplifier"}:
        raise document.fault(
            fields[name],
            f"`{name}` cannot stand beside `chip`. Give the chip as the `default` of a file's "
            "source, or put both in `highest` or `lowest`",
        )

    def read(key: str, item: Node, called: Callable[[str, int], Any]) -> Any:
        return document.read(key, item, lambda name: called(text(name), document.edition))

    def chip(item: Node) -> tuple[str, Chip]:
        return item.value, read("chip", item, chip_called)

    def sdk() -> Sdk | None:
        return read("sdk", fields["sdk"], sdk_called) if "sdk" in fields else None

    chips, its_sdk = all_parts(partial(document.each, "chip", fields["chip"], chip), sdk)
    return partial(ChipFigure, chips=dict(chips), sdk=its_sdk)


def _file_source(
    document: Document, key: str, node: Node, fields: dict[str, Node]
) -> Callable[..., ValueSource]:
    """Read a source with `file`. Gives what makes it from the fields that all kinds have."""
    what = f"the source of {key}"

    def entry(item: Node) -> tuple[Path, bool]:
        """A path, and whether to read it."""
        if not isinstance(item.value, dict):
            return document.path_in("file", item), True
        document.table("an entry of `file`", item, ["optional"])
        document.require(
            "an entry of `file`", item, ["optional"], '{ optional = "boards/tag.conf" }'
        )
        path = document.path_in("optional", item.value["optional"])
        return path, path.exists() or path.is_symlink()

    def located() -> dict[str, Any]:
        document.require(what, node, ["file"], _EXAMPLE)
        entries = document.each("file", fields["file"], entry)
        return {
            "reader": _reader(document, fields, [path for path, _ in entries]),
            "paths": tuple(path for path, is_read in entries if is_read),
            "absent": tuple(path for path, is_read in entries if not is_read),
        }

    files, query, scale = all_parts(
        located, partial(_query, document, what, node), partial(_scale, document, key, node)
    )
    return partial(FileSource, **files, query=query, scale=scale)


def _reader(document: Document, fields: dict[str, Node], paths: list[Path]) -> Reader:
    """The reader that `format` names, or else the one that claims the files' names."""
    known = document.registry.readers

    def called(value: object) -> Reader:
        if reader := known.get(text(value).strip().lower()):
            return reader
        raise InputError(
            f"no such format.{nearest(str(value), known)} Use one of {', '.join(known)}"
        )

    if "format" in fields:
        reader = document.read("format", fields["format"], called)
    else:
        claims = [document.registry.readers_of(path.name) for path in paths]
        if not all(len(claim) == 1 and claim == claims[0] for claim in claims):
            raise document.fault(
                fields["file"],
                f"no one format is plain from the name {', '.join(path.name for path in paths)}. "
                f"Add `format`: one of {', '.join(known)}",
            )
        reader = claims[0][0]
    for option in OPTIONS:
        if option in fields and option not in reader.options:
            raise document.fault(
                fields[option], f"the format {reader.name} does not take `{option}`. Remove it"
            )
    return reader


def _cell(value: object) -> str:
    if isinstance(value, str) or (type(value) in (int, float) and abs(value) < 1e30):  # type: ignore[arg-type]
        return str(value)
    raise InputError("write a text or a finite number")


def _define(value: object) -> str | None:
    return None if value is False else "1" if value is True else _cell(value)


def _query(document: Document, what: str, node: Node) -> Query:
    """What a source asks of its reader."""
    fields: dict[str, Node] = node.value

    def table(option: str, parse: Callable[[object], Any]) -> dict[str, Any]:
        entries = document.table(option, fields[option]) if option in fields else {}
        return dict(
            zip(entries, document.read_all(entries, dict.fromkeys(entries, parse)), strict=True)
        )

    def each(option: str, read_one: Callable[[Node], Any]) -> tuple[Any, ...]:
        is_given = option in fields and fields[option].value != []
        return document.each(option, fields[option], read_one) if is_given else ()

    def folder(item: Node) -> Path:
        if not (path := document.path_in("include", item)).is_dir():
            raise document.fault(
                item,
                f'include = "{item.value}": there is no such folder. Correct it, or build the '
                "firmware first",
            )
        return path

    document.require(what, node, ["key"], _EXAMPLE)
    commands = fields.get("compile_commands")
    return Query(
        document.read("key", fields["key"], text),
        section=document.read("section", fields["section"], text) if "section" in fields else None,
        defines=table("defines", _define),
        where=table("where", _cell),
        ignore=frozenset(each("ignore", lambda item: document.read("ignore", item, _cell))),
        include=each("include", folder) if "include" in fields else None,
        compile_commands=document.path_in("compile_commands", commands) if commands else None,
        project=document.path.parent,
    )


def _scale(document: Document, key: str, node: Node) -> scales.Unit | scales.Map:
    fields: dict[str, Node] = node.value
    quantity = QUANTITIES[key]
    if ("unit" in fields) == ("map" in fields):
        raise document.fault(
            node,
            f"the source of {key} needs either `unit`, which says what one count is "
            f"({', '.join(quantity.kind.units)}, perhaps with a factor), or `map`, and not both",
        )
    if "unit" in fields:
        return document.read("unit", fields["unit"], partial(scales.Unit, quantity))
    nodes = document.table("map", fields["map"])
    figures = all_of(lambda raw: document.read(f"map {raw}", nodes[raw], quantity.from_text), nodes)
    entries = {
        scales.match_key(raw): scales.MapEntry(raw, item.value, figure)
        for (raw, item), figure in zip(nodes.items(), figures, strict=True)
    }
    if not nodes or len(entries) < len(nodes):
        raise document.fault(fields["map"], "`map` must list each raw value, and each only once")
    return scales.Map(entries)
