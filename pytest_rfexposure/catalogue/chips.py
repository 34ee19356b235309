"""Chips with their highest power, and the SDKs with their defaults."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache, cached_property
from typing import Any, NamedTuple

from ..errors import InputError, nearest
from .tables import Band, bands_in, holds, table


class Output(NamedTuple):
    """What one part can send, where, and how hard."""

    part: str
    sends: frozenset[str]
    bands: tuple[Band, ...]
    dbm: float
    is_recalled: bool


@dataclass(frozen=True, eq=False)
class Chip:
    """A chip, module or amplifier of the catalogue; or a family's name for several parts."""

    name: str
    vendor: str
    #: "mcu", "transceiver", "modem" or "amplifier".
    kind: str
    outputs: tuple[Output, ...]
    source: str
    also: Sequence[str]
    parts: Sequence[str]
    marks: Sequence[str]
    boards: Sequence[str]

    def outputs_for(self, link: str | None, band: Band | None = None) -> list[Output]:
        """What it can send with a protocol, or with any if `link` is None; on a whole band if
        given.
        """
        return [
            output
            for output in self.outputs
            if link in (None, *output.sends)
            and (not band or any(holds(tuned, band) for tuned in output.bands))
        ]

    def highest_dbm(self, link: str) -> float:
        return max(output.dbm for output in self.outputs_for(link))

    @property
    def patterns(self) -> list[str]:
        """What shows it in a folded name: its own names, and then its marks."""
        return [*(re.escape(folded(name)) for name in (self.name, *self.also)), *self.marks]

    @cached_property
    def sends(self) -> frozenset[str]:
        return frozenset().union(*(output.sends for output in self.outputs))


@dataclass(frozen=True, eq=False)
class Sdk:
    """An SDK or library, with the power that it sets by default and the files that pin it."""

    name: str
    title: str
    source: str
    defaults: Sequence[Mapping[str, Any]]
    also: Sequence[str] = ()
    west: Sequence[str] = ()
    submodules: Sequence[str] = ()
    pins: Sequence[Mapping[str, str]] = ()

    def default(self, output: Output, link: str | None) -> Output | None:
        """The output at this SDK's default, if that is known. With no `link`, the highest."""
        found = [
            self._default(output, each_link)
            for each_link in ([link] if link else sorted(output.sends))
        ]
        return max(filter(None, found), key=lambda default: default.dbm, default=None)

    def _default(self, output: Output, link: str) -> Output | None:
        for row in self.defaults:
            is_for_part = any(fnmatchcase(output.part, pattern) for pattern in row["chips"].split())
            if is_for_part and link in row["sends"].split():
                dbm = min(row.get("dbm", output.dbm), output.dbm)
                is_recalled = row.get("recalled") or (dbm == output.dbm and output.is_recalled)
                return output._replace(dbm=dbm, is_recalled=bool(is_recalled))
        return None


def folded(name: str) -> str:
    """A name as it is compared: in lower case, with no `-`, `_` or space."""
    return re.sub(r"[-_\s]", "", name.lower())


@cache
def chips() -> dict[str, Chip]:
    rows = {row["name"]: row for row in table("chips")["chip"]}

    def outputs(name: str) -> Iterator[Output]:
        for radio in rows[name].get("radios", ()):
            sends, is_recalled = frozenset(radio["sends"].split()), radio.get("recalled", False)
            yield Output(name, sends, bands_in(radio["mhz"]), radio["dbm"], is_recalled)
        yield from (output for part in rows[name].get("parts", ()) for output in outputs(part))

    return {
        name: Chip(
            name,
            row["vendor"],
            row["kind"],
            tuple(outputs(name)),
            row.get("source", ""),
            *(row.get(key, ()) for key in ("also", "parts", "marks", "boards")),
        )
        for name, row in rows.items()
    }


@cache
def _chips_by_name() -> dict[str, Chip]:
    return {name: chip for chip in chips().values() for name in (chip.name, *chip.also)}


@cache
def sdks() -> dict[str, Sdk]:
    return {name: Sdk(name, **fields) for name, fields in table("sdks").items()}


def chip_called(name: str) -> Chip:
    """Find a chip by any of its names, or by a whole part number. Raises `InputError`."""
    by_name, wanted = _chips_by_name(), folded(name)
    for known, chip in by_name.items():
        if folded(known) == wanted:
            return chip
    if part := _by_part_number(wanted):
        return part
    swapped = [known for known in by_name if sorted(folded(known)) == sorted(wanted)]
    hint = f' Did you mean "{swapped[0]}"?' if swapped else nearest(name, by_name, 0.5)
    raise InputError(
        f"no such chip.{hint} docs/catalogue.md lists them. For any other, give its power as a "
        'figure, as in "20 dBm"'
    )


def _by_part_number(wanted: str) -> Chip | None:
    """Find a chip by its part number, in the families whose further letters are understood."""
    if not re.fullmatch(r"efr32[a-z]g\d\d[a-z]\d{3}\w*|nrf5\d{4}[a-z]{4}|stm32w[bl]\w{4,}", wanted):
        return None
    patterns = (
        (found, chip)
        for chip in chips().values()
        for mark in chip.patterns
        if not chip.parts and (found := re.match(mark, wanted))
    )
    return max(patterns, key=lambda pair: pair[0].end(), default=(None, None))[1]


def names_a_module(text: str) -> bool:
    """Whether it holds a name such as ESP32-WROOM-32 or RAK4631."""
    return any(re.search(mark, text.lower()) for mark in table("chips")["module_marks"].split())


def has_no_radio(board: str, platform: str = "") -> bool:
    """Whether a board's name, or its platform's, is that of a processor which cannot transmit."""
    facts = table("chips")
    is_bare = platform.partition("@")[0] in facts["bare_platforms"].split()
    may_carry_a_radio = re.search(facts["tells_of_a_radio"], board.lower())
    return (is_bare and not may_carry_a_radio) or any(
        re.fullmatch(pattern, board.lower()) for pattern in facts["bare_boards"].split()
    )


def sdk_called(name: str) -> Sdk:
    """Find an SDK by any of its names. Raises `InputError`."""
    for sdk in sdks().values():
        if folded(name) in map(folded, (sdk.name, *sdk.also)):
            return sdk
    raise InputError(f"no such SDK.{nearest(name, sdks())} The known ones are {', '.join(sdks())}")
