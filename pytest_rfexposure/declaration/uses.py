"""The ways in which a device is used, and which of their settings hold for a channel."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..errors import InputError, nearest
from ..model import Radio, Use
from ..text.display import listed
from ..text.tree import Node
from .document import Document, Reported, text
from .names import named_tables
from .settings import BY_SLOT, DEFAULT_SETTINGS, FAULTY, USE_KEYS, Settings, read_settings, use_of

KEYS = (*USE_KEYS, "radios")


class DeclaredUse(NamedTuple):
    name: str | None
    settings: Settings
    radios: tuple[str, ...]


def radio_names(
    document: Document, key: str, node: Node, radios: tuple[str, ...]
) -> tuple[str, ...]:
    """A list of radios, each of which must be declared."""

    def known(value: object) -> str:
        if text(value) not in radios:
            hint = nearest(str(value), radios) or f" The radios are {listed(radios, 12)}"
            raise InputError(f"no such radio.{hint}")
        return str(value)

    names = document.each(key, node, lambda item: document.read(key, item, known))
    if len(set(names)) < len(names):
        raise document.fault(node, f"{key} names a radio twice. Keep one")
    return names


def read_uses(document: Document, node: Node | None, radios: tuple[str, ...]) -> list[DeclaredUse]:
    """Read the `[use.NAME]` tables. With none, there is one unnamed use."""
    if node is None:
        return [DeclaredUse(None, {}, radios)]
    uses = []
    for name, table in named_tables(document, "use", "use", node).items():
        entries = document.table(f"[use.{name}]", table, KEYS)
        settings, members = read_settings(document, entries), radios
        if "radios" in entries:
            try:
                members = radio_names(document, "radios", entries["radios"], radios)
            except Reported:
                settings = dict.fromkeys(USE_KEYS, FAULTY)
        uses.append(DeclaredUse(name, settings, members))
    return uses or [DeclaredUse(None, dict.fromkeys(USE_KEYS, FAULTY), radios)]


def resolve_use(
    document: Document, use: DeclaredUse, device: Settings, inner: Settings, what: str, node: Node
) -> Use:
    """The settings of a use for one channel. `inner` has what its radio, mode and table set."""
    for key in USE_KEYS:
        on_use, inside = use.settings.get(key, FAULTY).location, inner.get(key, FAULTY).location
        if on_use and inside:
            raise document.fault(
                inside,
                f'{key} is set here and on the use "{use.name}" (line {on_use.line}), and neither '
                "overrides the other. Keep one, or leave the radio out of the use's `radios`",
            )
    merged = DEFAULT_SETTINGS | device | use.settings | inner
    if "distance" not in merged:
        where = f' in the use "{use.name}"' if use.name else ""
        raise document.fault(
            node,
            f"{what} has no distance{where}. Add the least distance from antenna to body, "
            'as in distance = "5 mm"',
        )
    settings = {key: merged[key] for key in USE_KEYS}
    if any(setting is FAULTY for setting in settings.values()):
        raise Reported
    return use_of(use.name, settings)


def untested(device: Settings, radios: Iterable[Radio]) -> Iterator[str]:
    """A note on each setting of [device] that every use and radio overrides."""
    uses = {use for radio in radios for channel in radio.channels() for use in channel.uses}
    for key in USE_KEYS:
        setting = device.get(key, FAULTY)
        if setting is FAULTY or not uses:
            continue
        tested = [use.settings[key].value for use in uses]
        if key == "rules":
            left = ", ".join(
                name for name in setting.value if not any(name in rules for rules in tested)
            )
        else:
            left = (
                "" if setting.value in tested else BY_SLOT[key].locked(setting.value).get(key, "")
            )
        if left:
            yield (
                f"[device] sets {key} = {left}, which is overridden everywhere, so it is "
                "not tested."
            )
