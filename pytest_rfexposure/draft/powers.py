"""A radio's `tune_up`: its sources, the SDK's default or the chip's highest, and why that one."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..catalogue.chips import Chip
from ..text.display import listed, plain
from ..text.languages import language_of
from ..transmitters.builds import Build
from ..transmitters.firmware import Firmware
from ..transmitters.radios import Asked, FoundRadio
from ..transmitters.requests import Level

Table = dict[str, Any]
_KCONFIG_FILE = re.compile(r"(?i).*\.conf|sdkconfig.*|.*defconfig|kconfig.*")


def chip_source(names: Iterable[str]) -> Table:
    """The source that names these chips, each once. One alone is written with no list."""
    first, *others = dict.fromkeys(names)
    return {"chip": [first, *others] if others else first}


def chips_named_by(source: Table) -> list[str]:
    return source["chip"] if isinstance(source["chip"], list) else [source["chip"]]


def tune_up(
    radio: FoundRadio, chips: Sequence[Chip], build: Build, firmware: Firmware, may_read: bool
) -> tuple[Table | None, str]:
    """A radio's power, and a sentence on where it came from. None if nothing tells the power."""
    highest = chip_source(chip.name for chip in chips) if chips else None
    default = highest | {"sdk": radio.sdk.name} if highest and radio.sdk else None
    if radio.basis == "firmware" and may_read:
        return _read(radio, build, firmware, default or highest, highest)
    if not highest:
        return _without_a_chip(radio, firmware)
    chip = _where(radio, chips)
    if radio.basis == "sdk-default" and radio.sdk:
        return default, f"Nothing sets the power, so it is the SDK's default. {chip}"
    if radio.amplifiers:
        return highest, f"The most that the amplifier gives. {chip}"
    if unread := radio.at_run_time or radio.requests:
        where = unread[0].request.evidence.where
        return highest, f"The chip's highest, as the level that {where} sets cannot be read. {chip}"
    return highest, f"The chip's highest, as no default is known. {chip}"


def _where(radio: FoundRadio, chips: Sequence[Chip]) -> str:
    lines = [radio.chips[chip] for chip in (*radio.amplifiers, *chips) if chip in chips]
    evidence = next(filter(None, lines), None)
    return f"Named at {evidence.where}." if evidence else "The chip is assumed: nothing names one."


def _without_a_chip(radio: FoundRadio, firmware: Firmware) -> tuple[Table | None, str]:
    """Zephyr's default for Bluetooth is the same on every Nordic chip."""
    setter = firmware.inventory.judge.rules.by_id["bt-ctlr-tx-pwr-choice"]
    switches = [
        evidence.file
        for evidence in radio.starts
        if evidence.text == "CONFIG_BT" and evidence.file.endswith(".conf")
    ]
    if not switches or radio.requests:
        return None, "Nothing names its chip, or gives a power that can be read."
    source = {
        "file": switches[0],
        "key": setter.pattern,
        "unit": setter.unit,
        "default": setter.default,
    }
    return (
        source,
        "Nothing sets the power or names the chip, so it is Zephyr's default on Nordic's.",
    )


def _read(
    radio: FoundRadio,
    build: Build,
    firmware: Firmware,
    otherwise: Table | None,
    highest: Table | None,
) -> tuple[Table, str]:
    levels = [(asked, level) for asked in radio.readable for level in asked.levels or ()]
    sources = [_source(level, build) for _, level in levels if not _is_overlaid(level, levels)]
    why = f"As set in {listed([*dict.fromkeys(level.origin.where for _, level in levels)], 3)}."
    if radio.may_keep_the_default and otherwise:
        sources.append(otherwise)
        why += " That may not always apply, so the default counts too."
    sources = _merged(sources)
    table = {"highest": sources} if sources[1:] else sources[0]
    if highest and max(level.dbm for _, level in levels) > (radio.highest_dbm or 0):
        table, why = {"lowest": [table, highest]}, f"{why} The chip gives no more than its highest."
    return table | _path_loss(radio.readable[0], firmware), why


def _is_overlaid(level: Level, levels: Sequence[tuple[Asked, Level]]) -> bool:
    """Whether it is in `sdkconfig.defaults`, and a chip's own file beside that has a higher one."""
    own_file = f"{level.origin.file}."
    return any(
        other.origin.file.startswith(own_file) and other.dbm > level.dbm for _, other in levels
    )


def _merged(sources: list[Table]) -> list[Table]:
    """Each once. Those that differ only in their `map` become one."""
    merged: dict[str, Table] = {}
    for source in sources:
        same = merged.setdefault(repr({**source, "map": None}), source)
        if "map" in source:
            same["map"] = same["map"] | source["map"]
    return list(merged.values())


def _source(level: Level, build: Build) -> Table:
    """The source that reads a level from its line."""
    scale = (
        {"map": {level.constant: f"{plain(level.dbm)} dBm"}}
        if level.constant
        else {"unit": level.unit}
    )
    if not level.place:
        return {**build.source, "key": level.key, **scale}
    file, mention = level.place.file, level.place.mention
    kind = language_of(file).kind
    if mention.kind == "call":
        position = (level.place.reason.positions or (0,))[0]
        return {"file": file, "format": "regex", "key": _argument(mention.name, position), **scale}
    if kind == "ini" and build.source:
        return {**build.source, "key": level.key, **scale}
    if _KCONFIG_FILE.fullmatch(posixpath.basename(file)) and kind != "c":
        return {"file": file, "key": level.key, **scale}
    if kind == "devicetree":
        return {"file": file, "key": f"{mention.path[-1].lstrip('&')}/{level.key}", **scale}
    is_plain_c = file.endswith((".h", ".c", ".hpp", ".cpp")) and not mention.function
    if is_plain_c and not any(
        condition.startswith(("#", "else")) for condition in mention.conditions
    ):
        return {"file": file, "key": level.key, **scale}
    value = r"([\w.-]+)" if level.constant else r"(-?\d[\w.]*)\b(?!\s*\*)"
    return {"file": file, "format": "regex", "key": rf"\b{level.key}\b[\s=:(\"']+{value}", **scale}


def _argument(function: str, position: int) -> str:
    """A pattern for one argument of each call."""
    earlier = rf"(?:(?:[^,();]|\([^()]*\))*,){{{position}}}" if position else ""
    return rf"\b{function}\s*\({earlier}([^,)]*)"


def _path_loss(asked: Asked, firmware: Firmware) -> Table:
    """Silicon Labs' level is a radiated one, from which the stack takes the path's gain."""
    place = asked.request.place
    setter = place.reason.setter
    if not setter or not any(
        (other.name, other.file) == (setter.less, place.file) for other in firmware.inventory.places
    ):
        return {}
    unit = f"-{setter.unit.removesuffix('m')}"
    return {"amplifier": {"file": place.file, "key": setter.less, "unit": unit}}
