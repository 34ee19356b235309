"""Write a product's present values down as a filing."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..catalogue.protocols import markets
from ..model import Channel, Device, Mode, Radio, Transmitter, Use
from ..text.display import plain
from ..text.groups import grouped
from ..text.toml_writing import assignment, key_text
from .settings import DEFAULT_SETTINGS, USE_KEYS

Table = dict[str, Any]

_OPENING = (
    "# What the lab tested. No approval can raise the product above it.",
    "# These were the product's own values: compare each with the report, and correct it.",
)


def filing_lines(devices: Sequence[Device], report_id: str) -> list[str]:
    """The filing of a declaration's devices. Variants that are tested alike stand once."""
    tables = [(device.variant, _device(device)) for device in devices]
    alike = list(grouped(tables, lambda pair: repr(pair[1])).values())
    heading: Table = {"id": report_id}
    if len(alike) == 1:
        body = tables[0][1]
    else:
        heading["variants"] = [variant for variant, _ in tables]
        body = {"variant": dict(map(_for_variants, alike))}
    return [*_OPENING, *_lines({"filing": heading, **body}, ())]


def _for_variants(alike: Sequence[tuple[str | None, Table]]) -> tuple[str | None, Table]:
    names, tables = [variant for variant, _ in alike], dict(alike[0][1])
    return names[0], ({"names": names} if names[1:] else {}) | tables.pop("device", {}) | tables


def _device(device: Device) -> Table:
    """A setting of the uses stands on each use, unless its channels differ in it."""
    uses = grouped(
        ((channel, use) for channel in device.channels() for use in channel.uses),
        lambda pair: pair[1].name,
    )
    on_uses: dict[str, Table] = {}
    for name, pairs in uses.items():
        if name is not None:
            radios = list(dict.fromkeys(channel.radio for channel, _ in pairs))
            on_uses[name] = _shared([_use(use, channel.markets) for channel, use in pairs])
            on_uses[name] |= {"radios": radios} if len(radios) < len(device.radios) else {}
    tables: Table = {}
    if len(device.radios) > 1:
        tables["device"] = {"simultaneous": [list(group) for group in device.simultaneous.value]}
    if on_uses:
        tables["use"] = on_uses
    return tables | {"radio": {radio.name: _radio(radio, on_uses) for radio in device.radios}}


def _radio(radio: Radio, on_uses: Mapping[str, Table]) -> Table:
    modes = {mode.name: _mode(mode, on_uses) for mode in radio.modes}
    if None in modes:
        return modes[None]
    shared = _shared(list(modes.values()))
    return shared | {"mode": {name: _beyond(table, shared) for name, table in modes.items()}}


def _mode(mode: Mode, on_uses: Mapping[str, Table]) -> Table:
    each = [_channel(channel, on_uses) for channel in mode.channels]
    shared, listed = _shared(each), list[object]()
    for channel, table in zip(mode.channels, each, strict=True):
        frequency, own = f"{channel.mhz_text} MHz", _beyond(table, shared)
        listed.append({"frequency": frequency, **own} if own else frequency)
    return shared | {"channels": listed}


def _channel(channel: Channel, on_uses: Mapping[str, Table]) -> Table:
    """What a named use does not hold for all its channels is here; the nearest use counts."""
    table: Table = {"markets": list(channel.markets)} if channel.markets else {}
    for use in sorted(channel.uses, key=lambda use: -use.distance_mm):
        table |= _beyond(_use(use, channel.markets), on_uses.get(use.name or "", {}))
    return table | _transmitter(channel.transmitter)


def _use(use: Use, its_markets: Sequence[str]) -> Table:
    """A use's settings, less the defaults and the rules that its markets choose."""
    table: Table = {"distance": f"{plain(use.distance_mm, 9)} mm"}
    for key in USE_KEYS:
        value = use.settings[key].value
        if key in DEFAULT_SETTINGS and value != DEFAULT_SETTINGS[key].value:
            table[key] = list(value) if key == "rules" else value
    if set(use.rules) == {markets()[name].exposure for name in its_markets}:
        table.pop("rules", None)
    return table


def _transmitter(sender: Transmitter) -> Table:
    """Each figure is rounded the way that keeps the product inside it."""
    tolerance_db = _up(sender.power.tolerance_db)
    nominal = plain(_up(sender.power.dbm - sender.power.tolerance_db), 9)
    power = f"{nominal} ± {plain(tolerance_db, 9)} dBm" if tolerance_db else f"{nominal} dBm"
    gains = [f"{plain(_up(gain), 9)} dBi" for gain in sender.gain.chains_dbi]
    table: Table = {"gain": gains if gains[1:] else gains[0]} if gains else {}
    if sender.chains > 1 and not sender.correlated:
        table["correlated"] = False
    if sender.loss_db:
        table["loss"] = f"{plain(sender.loss_db, 9)} dB"
    if sender.duty < 1:
        table["duty"] = f"{plain(_up(sender.duty * 100, 6), 9)} %"
    return table | {"tune_up" if sender.is_conducted else "eirp": power}


def _up(number: float, places: int = 4) -> float:
    return float(math.ceil(round(number * 10**places, 8)) / 10**places)


def _shared(tables: Sequence[Table]) -> Table:
    first, *others = tables
    return {
        key: value
        for key, value in first.items()
        if all(key in other and other[key] == value for other in others)
    }


def _beyond(table: Table, shared: Table) -> Table:
    return {key: value for key, value in table.items() if key not in shared}


def _lines(table: Table, path: tuple[str, ...]) -> Iterator[str]:
    entries = {key: value for key, value in table.items() if not isinstance(value, dict)}
    if path and (entries or not table):
        yield from ("", f"[{'.'.join(map(key_text, path))}]")
    for key, value in entries.items():
        yield from assignment(key, value)
    for key, value in table.items():
        if key not in entries:
            yield from _lines(value, (*path, key))
