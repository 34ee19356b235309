"""The frequencies and regions that a firmware names, for a radio whose protocol does not say."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from ..text.languages import without_comments
from ..text.words import words
from ..watch.files.index import File
from ..watch.parse.lines import numbered
from ..watch.parse.mentions import is_off
from ..watch.places import Place
from .builds import Build
from .evidence import Evidence

_STATED = re.compile(
    r"""(\w*(?:[Ff]req|FREQ|BAND|[Bb]and|MHZ)\w*|\bbegin(?:[A-Z]{3,4})?)["']?[\s=:(]+(\d+(?:\.\d+)?(?:[eE]6)?)[UuLlFf]*\b"""
)
#: A frequency with one of these in its name is a limit, or is no radio's.
_NOT_A_CHANNEL = frozenset(
    """min max minimum maximum start end low high lower upper base step cpu clock clk spi i2c xtal
    pwm tone bandwidth width timer sample rx""".split()  # noqa: SIM905
)
_REGION = re.compile(r"(?i)(?<![a-z])(eu|us)_?(?:868|915)(?!\d)")
_MARKETS_OF_REGION = {"eu": ("eu", "uk"), "us": ("us", "ca")}


def _megahertz(name: str, number: str) -> float | None:
    """A figure in MHz or Hz as MHz, if it is a channel below 1 GHz."""
    mhz = float(number) / (1e6 if float(number) > 1e6 else 1)
    is_a_round_count = number.isdecimal() and mhz == float(number) and mhz % 10 == 0
    is_plausible = 300 < mhz < 960 and not is_a_round_count
    return mhz if is_plausible and _NOT_A_CHANNEL.isdisjoint(words(name)) else None


class Bands:
    """Finds the frequencies and the regions that each build names."""

    def __init__(self, files: Sequence[File], places: Sequence[Place]) -> None:
        self._files, self._places = files, places

    def frequencies(self, build: Build) -> dict[float, Evidence]:
        """A build's own defines, or else all that its files state."""
        defined = {
            mhz: define.evidence
            for name, define in build.defines.items()
            if (found := _STATED.fullmatch(f"{name}={''.join(define.value)}"))
            and (mhz := _megahertz(found[1], found[2]))
        }
        return defined or {
            mhz: line for mhz, line in reversed(self._stated) if build.has(line.file)
        }

    @cached_property
    def _stated(self) -> list[tuple[float, Evidence]]:
        return list(self._search())

    def _search(self) -> Iterator[tuple[float, Evidence]]:
        for file in self._files:
            has_the_words = re.search(rb"req|REQ|BAND|and |MHZ| begin", file.words)
            if has_the_words and file.kind != "other" and _STATED.search(file.text):
                for number, line in numbered(without_comments(file.text, file.language)):
                    for name, figure in _STATED.findall(line):
                        if mhz := _megahertz(name, figure):
                            yield mhz, Evidence(file.name, number, name)

    def markets(self, build: Build) -> dict[str, Evidence]:
        """The markets whose LoRaWAN region a macro of the build chooses."""
        chosen = [(name, define.value, define.evidence) for name, define in build.defines.items()]
        chosen += (
            (place.name, place.mention.value, Evidence(place.file, place.line, place.name))
            for place in self._places
            if place.mention.kind in ("define", "key") and build.has(place.file)
            if "region" in place.reason.why and place.mention.operator == "="
        )
        return {
            market: evidence
            for name, value, evidence in chosen
            if not is_off(value) and len(value) < 3
            for region in _REGION.findall(f"{name} {' '.join(value)}")
            for market in _MARKETS_OF_REGION[region.lower()]
        }
