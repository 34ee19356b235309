"""Find the catalogue's chips in the names that a firmware uses."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from itertools import accumulate

from ..catalogue.chips import Chip, chips
from ..catalogue.tables import table
from ..text.groups import grouped

_PIECE = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")


@cache
def _patterns(with_boards: bool) -> dict[str, list[tuple[re.Pattern[str], Chip]]]:
    """The patterns of the chips' names by their first two letters, the shortest first."""
    patterns = [
        (re.compile(mark), chip)
        for chip in chips().values()
        for mark in (*chip.patterns, *(chip.boards if with_boards else ()))
    ]
    patterns.sort(key=lambda pair: len(pair[0].pattern))
    return grouped(patterns, lambda pair: pair[0].pattern[:2])


def _pieces(name: str) -> list[str]:
    return [piece.lower() for piece in _PIECE.findall(name[:200])]


@lru_cache(maxsize=20_000)
def chips_in(name: str, is_board: bool = False) -> tuple[tuple[Chip, ...], tuple[str, ...]]:
    """The chips that a name holds, each by its longest mark; and the name's other words."""
    pieces = _pieces(name)
    letters, starts = "".join(pieces), [0, *accumulate(map(len, pieces))]
    found, others, done = list[Chip](), list[str](), 0
    for start, piece in zip(starts, pieces, strict=False):
        if start < done:
            continue
        ends = {
            chip: match.end()
            for pattern, chip in _patterns(is_board).get(letters[start : start + 2], ())
            if (match := pattern.match(letters, start))
            and (match.end() in starts or not letters[match.end() - 1 : match.end() + 1].isdigit())
        }
        if ends:
            found.append(longest := max(ends, key=ends.__getitem__))
            done = ends[longest]
        else:
            others.append(piece)
    return tuple(dict.fromkeys(found)), tuple(others)


@cache
def unknown_marks() -> tuple[str, ...]:
    """The marks of transmitters that the catalogue has no figure for."""
    return tuple(table("starts")["unknown"]["marks"])


def unknown_mark_in(name: str) -> str | None:
    pieces = _pieces(name)
    tails = ("".join(pieces[start:]) for start in range(len(pieces)))
    return next((tail for tail in tails if tail.startswith(unknown_marks())), None)


def stems_in_code() -> set[str]:
    """Parts of the names by which code may show a chip. A processor is not chosen in code."""
    beside = (chip for chip in chips().values() if chip.kind != "mcu")
    names = (name for chip in beside for name in (chip.name, *chip.also, *chip.marks))
    parts = (part for name in names for part in re.findall(r"[a-z0-9]+", name.lower()))
    part_numbers = {part for part in parts if len(part) > 3 and re.search(r"\d", part)}
    # These have a break where a mark has none.
    broken = ("rh_", "nicerf", "station_g", "1w_lora", "rail_starttx", "rf_runcmd", "rf_postcmd")
    return {*part_numbers, *unknown_marks(), *broken, "stm32wlx", "dwt_init"}
