"""Find the catalogue's chips in the names that a firmware uses."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from itertools import accumulate

from ..catalogue.chips import Chip, chips
from ..catalogue.tables import table
from ..firmware.parse.mentions import Tokens, is_off
from ..text.groups import grouped
from ..text.words import words

_PIECE = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")


def _pieces(name: str) -> list[str]:
    return [piece.lower() for piece in _PIECE.findall(name[:200])]


class Marks:
    """What the names in a firmware say of its chips, by one edition."""

    def __init__(self, edition: int) -> None:
        self.chips, self.facts = chips(edition), table("signs", edition)
        self._patterns = {is_board: self._by_first_letters(is_board) for is_board in (False, True)}
        self.chips_in = lru_cache(maxsize=20_000)(self._chips_in)
        self._of_define = lru_cache(maxsize=5_000)(self._chips_of_define)

    def _by_first_letters(self, with_boards: bool) -> dict[str, list[tuple[re.Pattern[str], Chip]]]:
        """The patterns of the chips' names by their first two letters, the shortest first."""
        patterns = [
            (re.compile(mark), chip)
            for chip in self.chips.values()
            for mark in (*chip.patterns, *(chip.boards if with_boards else ()))
        ]
        patterns.sort(key=lambda pair: len(pair[0].pattern))
        return grouped(patterns, lambda pair: pair[0].pattern[:2])

    def _chips_in(
        self, name: str, is_board: bool = False
    ) -> tuple[tuple[Chip, ...], tuple[str, ...]]:
        """The chips that a name holds, each by its longest mark; and the name's other words."""
        pieces = _pieces(name)
        letters, starts = "".join(pieces), [0, *accumulate(map(len, pieces))]
        found, others, done = list[Chip](), list[str](), 0

        def splits_a_number(end: int) -> bool:
            return end not in starts and letters[end - 1 : end + 1].isdigit()

        for start, piece in zip(starts, pieces, strict=False):
            if start < done:
                continue
            ends = {
                chip: match.end()
                for pattern, chip in self._patterns[is_board].get(letters[start : start + 2], ())
                if (match := pattern.match(letters, start)) and not splits_a_number(match.end())
            }
            if ends:
                found.append(longest := max(ends, key=ends.__getitem__))
                done = ends[longest]
            else:
                others.append(piece)
        return tuple(dict.fromkeys(found)), tuple(others)

    def of_processor(self, name: str) -> tuple[bool, bool]:
        """Whether it has a processor's name in it, and whether it has more words."""
        found, other_words = self.chips_in(name)
        return any(chip.kind == "mcu" for chip in found), bool(other_words)

    def selects(self, name: str) -> bool:
        """Whether a key or a variable of this name says what is built for."""
        return not self.facts.words("selecting").isdisjoint(words(name)[-1:])

    def of_define(self, name: str, value: Tokens) -> list[Chip]:
        """The chips that a define, a variable of the build or a Kconfig symbol says are fitted."""
        return [] if is_off(value) else self._of_define(name, "".join(value).strip("\"'"))

    def _chips_of_define(self, name: str, text: str) -> list[Chip]:
        fitted = self.facts.words("fitted")
        if not self.facts.words("not_fitted").isdisjoint(words(name)):
            return []
        found, others = self.chips_in(name, name.startswith(("BOARD_", "CONFIG_BOARD_")))
        is_a_switch = fitted.issuperset(others) and text in ("", "1", "y", "true", "ON")
        is_chosen = {"mcu": self.facts.pattern("processor").match(name), "transceiver": is_a_switch}
        in_name = [chip for chip in found if is_chosen.get(chip.kind, True)]
        if self.selects(name):
            return [*in_name, *self.chips_in(text, True)[0]]
        return [*in_name, *(self.chips_in(text)[0] if fitted.issuperset(words(name)) else ())]

    def of_platform(self, platform: str) -> tuple[Chip, ...]:
        """The family that a PlatformIO platform is for, if that is known."""
        families = [name for mark, name in self.facts["platforms"].items() if mark in platform]
        return (self.chips[families[0]],) if families else self.chips_in(platform)[0][:1]

    def has_no_radio(self, board: str, platform: str = "") -> bool:
        """Whether a board's name, or its platform's, is that of a processor which cannot send."""
        is_bare = platform.partition("@")[0] in self.facts.words("bare_platforms")
        may_carry_a_radio = re.search(self.facts["tells_of_a_radio"], board.lower())
        return (is_bare and not may_carry_a_radio) or any(
            re.fullmatch(pattern, board.lower()) for pattern in self.facts.words("bare_boards")
        )

    def names_a_module(self, text: str) -> bool:
        """Whether it holds a name such as ESP32-WROOM-32 or RAK4631."""
        return any(re.search(mark, text.lower()) for mark in self.facts.words("module_marks"))

    def shows_an_unknown_chip(self, name: str) -> bool:
        """Whether it has the mark of a transmitter that the catalogue has no figure for."""
        pieces, marks = _pieces(name), tuple(self.facts["unknown_marks"])
        return any("".join(pieces[start:]).startswith(marks) for start in range(len(pieces)))

    def is_a_front_ends_pin(self, name: str) -> bool:
        """Whether it is a name such as `LORA_TXEN` or `SX126X_TXEN`."""
        found, others = self.chips_in(name)
        is_a_transceivers = "lora" in others or any(chip.kind == "transceiver" for chip in found)
        return is_a_transceivers and not self.facts.words("front_end_pins").isdisjoint(others)

    def stems_in_code(self) -> set[str]:
        """Parts of the names by which code may show a chip. A processor is not chosen in code."""
        beside = (chip for chip in self.chips.values() if chip.kind != "mcu")
        names = (name for chip in beside for name in (chip.name, *chip.also, *chip.marks))
        parts = (part for name in names for part in re.findall(r"[a-z0-9]+", name.lower()))
        return {
            *(part for part in parts if len(part) > 3 and re.search(r"\d", part)),
            *(stem for chip in self.chips.values() for stem in chip.stems),
            *self.facts["unknown_marks"],
            *self.facts.words("unknown_stems"),
            *self.facts.words("front_end_pins"),
        }


marks_of = cache(Marks)
