"""Assemble a device from its declaration's tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from .. import limits
from ..discovery import product_name
from ..model import Device, Radio
from ..text.display import listed
from ..text.tree import Node
from .document import Document, Reported, one_line, too_many_tests
from .groups import plan_sums, read_groups
from .markets import markets_named_in
from .modes import DeviceScope, ModeBuilder
from .names import named_tables
from .settings import SETTING_KEYS, read_settings
from .sources.unread import unread_entries
from .uses import DeclaredUse, read_uses, untested

TOP_KEYS = ("device", "radio", "use", "watch", "extends", "variant", "waiver")
IDENTITY_KEYS = (
    "model", "manufacturer", "fcc_id", "ised_id", "applicant", "hardware", "firmware",
    "report_number",
)  # fmt: skip
DEVICE_KEYS = ("name", *IDENTITY_KEYS, "simultaneous", "variants", *SETTING_KEYS)
RADIO_KEYS = ("mode", "antenna", *SETTING_KEYS)


def read_device(document: Document) -> Device:
    """The device, less whatever has a fault. The caller raises `document.faults`."""
    top = _top_tables(document)
    entries: dict[str, Node] = {}
    with suppress(Reported):
        entries = document.table("[device]", top.get("device") or Node({}), DEVICE_KEYS)
    texts = {}
    for key in ("name", *IDENTITY_KEYS):
        with suppress(Reported):
            if key in entries:
                texts[key] = document.read(key, entries[key], one_line)

    tables = named_tables(document, "radio", "radio", top["radio"]) if "radio" in top else {}
    uses = read_uses(document, top.get("use"), tuple(tables))
    scope = DeviceScope(document, read_settings(document, entries))
    _refuse_hidden_markets(document, entries.get("markets"), tables)
    radios = _radios(scope, tables, uses)
    groups = read_groups(document, entries.get("simultaneous"), tuple(tables), uses)
    name = texts.pop("name", product_name(document.path))
    sums = plan_sums(document, radios, groups)
    unread, table_notes = unread_entries(scope.lookup, scope.asked)
    overridden = tuple(untested(scope.settings, radios))
    return Device(
        path=document.path,
        file=document.name,
        name=name,
        identity=texts,
        radios=radios,
        simultaneous=groups,
        sums=sums,
        notes={radio: (*overridden, *table_notes.get(radio, ())) for radio in tables},
        unread=unread,
        quotes={key: document.quote(entries[key]) for key in ("name", *texts) if key in entries},
        variant=document.variant,
    )


def _refuse_hidden_markets(document: Document, sold: Node | None, radios: dict[str, Node]) -> None:
    """A file that is extended knows where its radio may go, and not where the product is sold."""
    for name, table in radios.items() if sold else ():
        own = table.value.get("markets") if isinstance(table.value, dict) else None
        if not sold or not own or not own.file or own.file == sold.file:
            continue
        wanted, tested = (markets_named_in(Node({"markets": node})) for node in (sold, own))
        if hidden := sorted(wanted - tested):
            document.fault(
                sold,
                f'markets: "{name}" would have no test for {listed(hidden)}, as '
                f"{document.where(own)} gives it markets of its own. Write its markets under "
                f"[radio.{name}] in this file",
            )


def _top_tables(document: Document) -> dict[str, Node]:
    root: dict[str, Node] = document.root.value
    if "radio" not in root:
        cause = "the device has no radio" if root or document.is_filing else "the file is empty"
        document.fault(
            document.root, f"{cause}. Add a table [radio.NAME] with channels, tune_up and distance"
        )
    if "filing" in root:
        name = f"{product_name(document.path)}.filed.toml"
        document.fault(root.pop("filing"), f"a filing is a file of its own. Move it to {name}")
    for key in root.keys() & set(DEVICE_KEYS):
        document.fault(root[key], f"{key} stands outside any table. Put it under [device]")
    rest = Node({key: node for key, node in root.items() if key not in DEVICE_KEYS})
    return document.table("the file", rest, TOP_KEYS)


def _radios(
    scope: DeviceScope, tables: dict[str, Node], uses: Sequence[DeclaredUse]
) -> tuple[Radio, ...]:
    builders: dict[str, list[ModeBuilder]] = {name: [] for name in tables}
    tests = 0
    for name, table in tables.items():
        for builder in _builders(scope, name, table, uses):
            builders[name].append(builder)
            if (tests := tests + builder.test_count()) > limits.TESTS_PER_DEVICE:
                scope.document.fault(table, too_many_tests())
                scope.document.faults.raise_any()
    radios = tuple(
        Radio(
            name,
            tuple(builder.build() for builder in its_builders),
            _antenna(scope.document, tables[name]),
        )
        for name, its_builders in builders.items()
    )
    for source, modes in scope.modes_of.items():
        alike = (other for other in scope.modes_of if other.paths == source.paths)
        scope.lookup.check_modes(source, modes.union(*(other.query.ignore for other in alike)))
    return radios


def _antenna(document: Document, radio: Node) -> str | None:
    with suppress(Reported):
        if "antenna" in radio.value:
            return document.read("antenna", radio.value["antenna"], one_line)
    return None


def _builders(
    scope: DeviceScope, radio: str, table: Node, uses: Sequence[DeclaredUse]
) -> Iterator[ModeBuilder]:
    document = scope.document
    entries = document.table(f"[radio.{radio}]", table, RADIO_KEYS)
    settings = read_settings(document, entries)
    own_uses = [use for use in uses if radio in use.radios]
    if not own_uses:
        document.fault(table, f'the radio "{radio}" is in no use. Add it to the `radios` of one')
    if "mode" not in entries:
        yield ModeBuilder(scope, radio, (), None, table, settings, own_uses)
        return
    path = f"radio.{radio}.mode"
    modes = named_tables(document, "mode", path, entries["mode"])
    for name, node in modes.items():
        inner = settings | read_settings(document, _mode_entries(document, f"{path}.{name}", node))
        yield ModeBuilder(scope, radio, modes, name, node, inner, own_uses)


def _mode_entries(document: Document, path: str, node: Node) -> dict[str, Node]:
    entries = dict(node.value)
    for key, item in node.value.items():
        if key not in SETTING_KEYS and isinstance(item.value, dict) and item.line == node.line:
            name = f"{path.partition('.mode.')[2]}.{key}"
            document.fault(item, f'a dot splits this mode\'s name. Put it in quotes: "{name}"')
            del entries[key]
    return document.table(f"[{path}]", Node(entries), SETTING_KEYS)
