"""Make a setting of what its sources, defaults and lists give."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

from ...errors import InputError, KeyMissing
from ...model import Basis, Duty, FileRead, Gain, Power, Setting
from ...text.display import plain
from ...text.numbers import round_down
from ...text.powers import StatedPower, checked_dbm
from ..document import all_of
from ..values import power_setting
from .chip import Tuning, figure_of
from .lookup import Fills, Lookup, raw_text
from .scales import spelling_of
from .source import ChipFigure, Choice, Figure, FileSource, ValueSource


class Found(NamedTuple):
    """The highest of what a value source gives."""

    setting: Setting[float]
    least: float
    #: Says what to write so that it is at most this many dBm.
    advise: Callable[[float], str]
    tolerance_db: float | None = None
    amplifier: ValueSource | None = None


def resolve(
    lookup: Lookup, value_sources: tuple[ValueSource, ...], fills: Fills, tuning: Tuning
) -> Setting[Any]:
    if value_sources[0].setting == "gain":
        return _gain(
            all_of(lambda value_source: _find(lookup, value_source, fills, tuning), value_sources)
        )
    found = _find(lookup, value_sources[0], fills, tuning)
    if value_sources[0].setting == "duty":
        return found.setting.holding(Duty(found.setting.value))
    if value_sources[0].setting == "bandwidth":
        return _only_one(lookup, value_sources[0], found)
    return _power(lookup, value_sources[0], found, fills, tuning)


def _files_of(source: FileSource) -> Iterator[FileRead]:
    yield from (FileRead(path, source.query.template, source.reader.name) for path in source.paths)
    if source.query.compile_commands:
        yield FileRead(source.query.compile_commands, "", "compile_commands")


def _only_one(lookup: Lookup, value_source: ValueSource, found: Found) -> Setting[float]:
    """A rule may need a wide emission or a narrow one, so neither of two is the safe one."""
    if found.least != found.setting.value:
        cause = (
            f"it gives several bandwidths, from {plain(found.least)} to "
            f"{plain(found.setting.value)} MHz. Select one, and declare a mode for each"
        )
        raise lookup.fault(value_source, InputError(cause, found.setting.location))
    return found.setting


def _find(lookup: Lookup, value_source: ValueSource, fills: Fills, tuning: Tuning) -> Found:
    if isinstance(value_source, FileSource):
        found = _of_file(lookup, value_source, fills, tuning)
    elif isinstance(value_source, ChipFigure):
        found = _of_chip(lookup, value_source, tuning)
    elif isinstance(value_source, Choice):
        found = _of_choice(
            value_source,
            all_of(lambda entry: _find(lookup, entry, fills, tuning), value_source.entries),
        )
    else:
        assert isinstance(value_source, Figure)
        found = _of_figure(value_source)
    tolerance_db = value_source.tolerance_db if found.tolerance_db is None else found.tolerance_db
    return found._replace(
        tolerance_db=tolerance_db, amplifier=found.amplifier or value_source.amplifier
    )


def _of_figure(typed: Figure) -> Found:
    steps = f"{plain(typed.figure)} dBm" if typed.tolerance_db else typed.text
    return Found(
        Setting(typed.figure, (typed.quote,), steps=steps),
        typed.figure,
        lambda dbm: f'at most {plain(round_down(dbm, 2))} dBm in place of "{typed.text}"',
    )


def _of_chip(lookup: Lookup, value_source: ChipFigure, tuning: Tuning) -> Found:
    try:
        setting = figure_of(value_source, tuning)
    except InputError as error:
        raise lookup.fault(value_source, error) from None
    return Found(
        setting,
        setting.value,
        lambda dbm: f"have the firmware set at most {plain(round_down(dbm, 2))} dBm",
    )


def _of_file(lookup: Lookup, source: FileSource, fills: Fills, tuning: Tuning) -> Found:
    """The highest value that a file's source selects; or its default, if the key is not set."""
    picked = lookup.pick(source, fills)
    if isinstance(picked, KeyMissing):
        assert source.default
        found = _find(lookup, source.default, fills, tuning)
        note = f"{lookup.unset(source, picked)} Its default applies."
        default = found.setting
        quotes = tuple(dict.fromkeys((*default.quotes, source.quote)))
        return found._replace(
            setting=replace(
                default, quotes=quotes, raw=default.raw or "default", notes=(*default.notes, note)
            )
        )
    figure, top, _ = max(picked, key=lambda value: (value.figure, not value.raw.is_aside))
    counted = [value.raw for value in picked if not value.raw.is_aside or top.is_aside]
    several = f" (the highest of {len(counted):,})" if len(counted) > 1 else ""
    setting = Setting(
        figure,
        (*map(lookup.quote, (top.location, *top.via)), source.quote),
        raw=", ".join(map(raw_text, counted)),
        steps=source.scale.steps(top) + several,
        notes=(
            *dict.fromkeys(note for raw in counted for note in raw.notes),
            *source.scale.notes(top),
        ),
        key=source.query.template,
        basis=Basis("firmware"),
    )

    def advise(dbm: float) -> str:
        label = top.label or source.reader.label(source.query._replace(fills=fills))
        highest = source.scale.highest(dbm, spelling_of(top))
        return f"{highest} in {label}" if highest else f"no known value is low enough in {label}"

    return Found(setting, min(value.figure for value in picked), advise)


def _of_choice(choice: Choice, entries: tuple[Found, ...]) -> Found:
    pick = max if choice.word == "highest" else min
    chosen = pick(entries, key=attrgetter("setting.value"))
    settings = [found.setting for found in entries]
    read = (quote for entry in settings if entry.key for quote in entry.quotes[:-1])
    setting = replace(
        chosen.setting,
        quotes=tuple(
            dict.fromkeys(
                (*chosen.setting.quotes[: -1 if chosen.setting.key else None], *read, choice.quote)
            )
        ),
        raw="; ".join(entry.raw or entry.steps for entry in settings),
        steps=f"{chosen.setting.steps} (the {choice.word} of {len(settings)})",
        notes=tuple(dict.fromkeys(note for entry in settings for note in entry.notes)),
    )

    def advise(dbm: float) -> str:
        above = [found for found in entries if found.setting.value > dbm] if pick is max else []
        return ", and ".join(dict.fromkeys(found.advise(dbm) for found in above or [chosen]))

    return Found(setting, pick(found.least for found in entries), advise)


def _gain(chains: tuple[Found, ...]) -> Setting[Gain]:
    highest, least = (
        tuple(found.setting.value for found in chains),
        tuple(found.least for found in chains),
    )
    read = [found.setting for found in chains if found.setting.raw]
    return Setting(
        Gain(highest, least if least != highest else ()),
        tuple(dict.fromkeys(quote for setting in read for quote in setting.quotes)),
        raw="; ".join(setting.raw for setting in read),
        steps="; ".join(setting.steps for setting in read),
        notes=tuple(note for setting in read for note in setting.notes),
        key="; ".join(setting.key for setting in read if setting.key),
    )


def _power(
    lookup: Lookup, value_source: ValueSource, found: Found, fills: Fills, tuning: Tuning
) -> Setting[Power]:
    """A power from what its source gives, with the amplifier and the tolerance added."""
    origin = chip = found.setting
    dbm, steps, tolerance_db = chip.value, chip.steps, found.tolerance_db or 0.0
    if found.amplifier:
        gain = _find(lookup, found.amplifier, fills, tuning).setting
        dbm, steps = (
            dbm + gain.value,
            f"{steps} + {gain.steps if gain.raw else f'{plain(gain.value)} dB'} amplifier",
        )
        if gain.raw:
            quotes = tuple(dict.fromkeys((*chip.quotes[:-1], *gain.quotes, *chip.quotes[-1:])))
            raw = f"{chip.raw}; amplifier {gain.raw}"
            origin = replace(chip, quotes=quotes, raw=raw, notes=chip.notes + gain.notes)
    steps += f" + {plain(tolerance_db, 3)} dB tolerance"
    try:
        level = StatedPower(checked_dbm(dbm + tolerance_db), tolerance_db, steps)
    except InputError as error:
        raise lookup.fault(value_source, InputError(f"{steps}: {error}", chip.location)) from None
    figures = value_source.chip_figures
    basis = chip.basis._replace(
        chips=tuple(
            dict.fromkeys(
                named_chip.name for figure in figures for named_chip in figure.chips.values()
            )
        ),
        sdks=tuple(dict.fromkeys(figure.sdk.name for figure in figures if figure.sdk)),
        amplifier_db=dbm - chip.value if found.amplifier else None,
        files=tuple(file for source in value_source.sources for file in _files_of(source)),
    )
    origin = replace(origin, basis=basis)
    return power_setting(
        value_source.setting, level, lambda db: found.advise(chip.value + db), origin
    )
