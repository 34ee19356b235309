"""Chips with their highest power, and the SDKs with their defaults."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache, cached_property
from typing import Any, NamedTuple

from ..errors import InputError, nearest
from .tables import Band, bands_in, holds, newest_edition, table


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
    #: The edition of the catalogue that it is from.
    edition: int
    source: str = ""
    also: Sequence[str] = ()
    parts: Sequence[str] = ()
    marks: Sequence[str] = ()
    boards: Sequence[str] = ()
    stems: Sequence[str] = ()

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
def chips(edition: int) -> dict[str, Chip]:
    rows = {row["name"]: row for row in table("chips", edition)["chip"]}

    def outputs(name: str) -> Iterator[Output]:
        for radio in rows[name].get("radios", ()):
            sends, is_recalled = frozenset(radio["sends"].split()), radio.get("recalled", False)
            yield Output(name, sends, bands_in(radio["mhz"]), radio["dbm"], is_recalled)
        yield from (output for part in rows[name].get("parts", ()) for output in outputs(part))

    return {
        name: Chip(
            outputs=tuple(outputs(name)),
            edition=edition,
            **{key: value for key, value in row.items() if key != "radios"},
        )
        for name, row in rows.items()
    }


@cache
def sdks(edition: int) -> dict[str, Sdk]:
    return {name: Sdk(name, **fields) for name, fields in table("sdks", edition).items()}


@cache
def chip_called(name: str, edition: int) -> Chip:
    """Find a chip by any of its names, or by a whole part number. Raises `InputError`.

    One that the edition lacks is taken from the newest.
    """
    wanted = folded(name)
    by_name = {known: chip for chip in chips(edition).values() for known in (chip.name, *chip.also)}
    for known, chip in by_name.items():
        if folded(known) == wanted:
            return chip
    if part := _by_part_number(wanted, edition):
        return part
    if edition != newest_edition():
        return chip_called(name, newest_edition())
    swapped = [known for known in by_name if sorted(folded(known)) == sorted(wanted)]
    hint = f' Did you mean "{swapped[0]}"?' if swapped else nearest(name, by_name, 0.5)
    raise InputError(
        f"no such chip.{hint} docs/catalogue.md lists them. For any other, give its power as a "
        'figure, as in "20 dBm"'
    )


def _by_part_number(wanted: str, edition: int) -> Chip | None:
    """Find a chip by its part number, in the families whose further letters are understood."""
    if not table("signs", edition).pattern("part_numbers").fullmatch(wanted):
        return None
    patterns = (
        (found, chip)
        for chip in chips(edition).values()
        for mark in chip.patterns
        if not chip.parts and (found := re.match(mark, wanted))
    )
    return max(patterns, key=lambda pair: pair[0].end(), default=(None, None))[1]


def sdk_called(name: str, edition: int) -> Sdk:
    """Find an SDK by any of its names, in the edition or else the newest. Raises `InputError`."""
    known = sdks(newest_edition()) | sdks(edition)
    for sdk in known.values():
        if folded(name) in map(folded, (sdk.name, *sdk.also)):
            return sdk
    raise InputError(f"no such SDK.{nearest(name, known)} The known ones are {', '.join(known)}")
