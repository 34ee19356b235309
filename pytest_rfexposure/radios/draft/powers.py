"""A radio's `tune_up`: its sources, the SDK's default or the chip's highest, and why that one."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ...catalogue.chips import Chip
from ...firmware.builds import Build
from ...text.display import listed, plain
from ...text.files import UNDECODED
from ...text.languages import language_of
from ..found import Asked, FoundRadio
from ..levels import Level
from ..transmitters import Firmware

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
    origins = (level.origin for asked in radio.readable for level in asked.levels or ())
    can_be_named = not any(UNDECODED.search(origin.file) for origin in origins)
    if radio.basis == "firmware" and may_read and can_be_named:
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
    """The power as sources on the lines that set it, with the default where that may stay."""

    def source_of(level: Level) -> Table | str:
        is_given = level.origin.file in firmware.inventory.contents.given
        return _as_built(level, firmware) if is_given else _source(level, build)

    levels = _levels_of(radio.readable)
    overlays = _overlays(levels)
    counted = (level for level in levels if level.dbm >= overlays.get(level.origin.file, level.dbm))
    sources = list(map(source_of, counted))
    why = f"As set in {listed([*dict.fromkeys(level.origin.where for level in levels)], 3)}."
    if radio.default_at and radio.may_keep_the_default and (otherwise or radio.ceilings):
        sources += list(map(source_of, _levels_of(radio.ceilings))) or filter(None, [otherwise])
        why += (
            f" The default counts too, as the text does not show that it is replaced after "
            f"{radio.default_at.where}. If it is, see `relies_on` in docs/cross-check.md."
        )
    sources += (f"{plain(one.dbm)} dBm" for one in levels if one.is_raised and not one.constant)
    table = _highest_of(sources)
    if highest and max(level.dbm for level in levels) > (radio.highest_dbm or 0):
        table, why = {"lowest": [table, highest]}, f"{why} The chip gives no more than its highest."
    return table | _path_loss(radio.readable[0], firmware), why


def _levels_of(requests: Iterable[Asked]) -> list[Level]:
    return [level for asked in requests for level in asked.levels or ()]


def _highest_of(sources: Sequence[Table | str]) -> Table:
    """One source alone stands as it is."""
    tables = _merged([source for source in sources if isinstance(source, dict)])
    figures = dict.fromkeys(source for source in sources if isinstance(source, str))
    return {"highest": [*tables, *figures]} if tables[1:] or figures else tables[0]


def _overlays(levels: Iterable[Level]) -> dict[str, float]:
    """For a file such as `sdkconfig.defaults`, the highest level in the chips' own beside it."""
    extending = (
        (level.origin.file[: dot.start()], level.dbm)
        for level in levels
        for dot in re.finditer(r"\.", level.origin.file)
    )
    return dict(sorted(extending))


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
    if is_plain_c and not mention.is_under("directive"):
        return {"file": file, "key": level.key, **scale}
    value = r"[\s=:(\"']+([\w.-]+)" if level.constant else r"[ \t=:\"']+([-(\d][^,;}\"'\n]*)"
    return {"file": file, "format": "regex", "key": rf"\b{level.key}\b{value}", **scale}


def _as_built(level: Level, firmware: Firmware) -> Table | str:
    """A source on a build's configuration. No source reads an expansion, so that is typed."""
    file = firmware.inventory.name_to_show(level.origin.file, firmware.folder)
    if file.endswith("/.config"):
        return {"file": file, "key": level.key, "unit": level.unit}
    return f"{plain(level.dbm)} dBm"


def _argument(function: str, position: int) -> str:
    """A pattern for one argument of each call."""
    earlier = rf"(?:(?:[^,();]|\([^()]*\))*,){{{position}}}" if position else ""
    return rf"\b{function}\s*\({earlier}((?:[^,();]|\([^()]*\))*)"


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
