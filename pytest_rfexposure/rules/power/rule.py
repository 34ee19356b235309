"""What a power rule takes, the parts that its table is written in, and how a table is applied."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from types import MappingProxyType
from typing import NamedTuple

from ...model import DIPOLE_GAIN
from ...text.display import listed, plain
from ..rule import Rule, SettingNeeded


class Emission(NamedTuple):
    """What a limit may depend on, beside power and gain."""

    frequency_mhz: float
    declared_bandwidth_mhz: float | None = None
    hopping_channels: int | None = None
    declared_role: str | None = None
    tpc: bool = False
    provisions: tuple[str, ...] = ()
    duty: float = 1.0
    #: If `duty` is written as two times.
    duty_period_s: float | None = None

    @property
    def bandwidth_mhz(self) -> float:
        if self.declared_bandwidth_mhz is None:
            raise SettingNeeded("bandwidth")
        return self.declared_bandwidth_mhz

    @property
    def role(self) -> str:
        if self.declared_role is None:
            raise SettingNeeded("role")
        return self.declared_role


class Level(NamedTuple):
    """A figure of a rule, and the whole power in dBm that it allows an emission."""

    text: str
    dbm: Callable[[Emission], float]
    is_density: bool = False


def dbm(figure: float) -> Level:
    return Level(f"{plain(figure)} dBm", lambda _: figure)


def mw(figure: float) -> Level:
    text = f"{plain(figure / 1000)} W" if figure >= 1000 else f"{plain(figure)} mW"
    return Level(text, lambda _: 10 * math.log10(figure))


def below(level: Level) -> Level:
    """The level for a rule that says "less than", under which the figure itself is too much."""
    return Level(
        f"below {level.text}", lambda emission: level.dbm(emission) - 1e-5, level.is_density
    )


def per_mhz(figure: float) -> Level:
    """A density. An emission that is narrower than 1 MHz lies in one."""
    return Level(
        f"{plain(figure)} dBm/MHz",
        lambda emission: figure + 10 * math.log10(max(emission.bandwidth_mhz, 1)),
        True,
    )


def in_bandwidth(figure: float, khz: float = 1000, is_density: bool = False) -> Level:
    """A level that grows with the bandwidth: `figure` + 10 log(B / `khz`)."""
    text = f"{plain(figure)} dBm" + (f" in {khz:g} kHz" if is_density else " + 10 log B")
    return Level(
        text,
        lambda emission: figure + 10 * math.log10(emission.bandwidth_mhz * 1000 / khz),
        is_density,
    )


class Case(NamedTuple):
    """Something that is so, or not, of an emission."""

    text: str
    holds: Callable[[Emission], bool]


ANY = Case("", lambda _: True)
NO_TPC = Case("unless `tpc`", lambda emission: not emission.tpc)
#: What a cap is on, if it holds only above that elevation.
SKYWARD = "EIRP above 30°"


class Cap(NamedTuple):
    """One limit. `on` is "conducted", "EIRP", "ERP" or `SKYWARD`."""

    on: str
    level: Level
    #: Continues the rule's citation.
    clause: str
    #: A conducted limit falls by `slope` dB for each dB of gain above `free_dbi`.
    free_dbi: float = 0.0
    slope: float = 0.0
    when: Case = ANY
    notes: tuple[str, ...] = ()

    def reduction_db(self, gain_db: float) -> float:
        """What the antenna takes off the conducted power that the level allows."""
        if self.on == "conducted":
            return self.slope * max(0.0, gain_db - self.free_dbi)
        return gain_db - (10 * math.log10(DIPOLE_GAIN) if self.on == "ERP" else 0.0)

    def highest_gain_db(self, spare_db: float) -> float:
        """The highest gain whose reduction is within `spare_db`: infinite if any or none is."""
        if self.on != "conducted":
            return spare_db - self.reduction_db(0.0)
        if spare_db < 0:
            return -math.inf
        return self.free_dbi + spare_db / self.slope if self.slope else math.inf

    @property
    def kind(self) -> str:
        radiated = "conducted" if self.on == "conducted" else "radiated"
        return "density" if self.level.is_density else radiated

    @property
    def text(self) -> str:
        share = "1/3 of " if 0 < self.slope < 1 else ""
        less = f", less {share}the gain above {plain(self.free_dbi)} dBi" if self.slope else ""
        return f"{self.on} {self.level.text}{less} {self.when.text}".strip()


class Row(NamedTuple):
    """A band's limits in one case. All of its caps hold, and all of its needs must be met."""

    low_mhz: float
    high_mhz: float
    case: Case
    caps: Sequence[Cap]
    needs: Sequence[Case] = ()

    @property
    def band(self) -> str:
        return f"{plain(self.low_mhz, 5)}-{plain(self.high_mhz, 5)}"


class Limit(NamedTuple):
    """A cap, worked out at one frequency."""

    cap: Cap
    row: Row
    frequency_mhz: float
    dbm: float


class NotCovered(Exception):
    """A rule has no limit for some part of a channel. The arguments are why, and the frequency."""


class PowerRule(Rule):
    """A rule for `power_rules`. A subclass gives `name`, `citation` and `rows`."""

    is_for_exposure = False
    rows: Sequence[Row]
    #: The provisions that its rows know.
    provisions: Sequence[str] = ()
    #: By provision: what a device must do to claim it.
    provision_needs: Mapping[str, str] = MappingProxyType({})
    #: The duty cycles, in per cent, at which its rows change; the highest first.
    duty_steps: Sequence[float] = ()

    def limits(self, emission: Emission, high_mhz: float) -> list[Limit]:
        """All that hold from the emission's frequency up to `high_mhz`. Raises `NotCovered`."""
        found, gaps = [], []
        for low, high, rows in self._pieces(emission.frequency_mhz, high_mhz):
            applying = [row for row in rows if row.case.holds(emission)]
            if gap := self._gap(emission, low, high, rows, applying):
                gaps.append(NotCovered(gap, low))
            for mhz in dict.fromkeys((low, high)):
                there = emission._replace(frequency_mhz=mhz)
                caps = ((cap, row) for row in applying for cap in row.caps if cap.when.holds(there))
                found += [Limit(cap, row, mhz, cap.level.dbm(there)) for cap, row in caps]
        if gaps or not found:
            raise gaps[0] if gaps else NotCovered("it has no limit here.", high_mhz)
        return found

    def notes(self, emission: Emission, eirp_dbm: float) -> tuple[str, ...]:
        return ()

    def _pieces(self, low: float, high: float) -> Iterator[tuple[float, float, list[Row]]]:
        """Each stretch in which no row starts or ends. One frequency has a side each way."""
        if low == high:
            below = [row for row in self.rows if row.low_mhz < low <= row.high_mhz]
            above = [row for row in self.rows if row.low_mhz <= low < row.high_mhz]
            sides = [below] if below == above else filter(None, (below, above))
            yield from ((low, high, rows) for rows in sides)
            return
        edges = {mhz for row in self.rows for mhz in row[:2] if low < mhz < high}
        for start, end in pairwise(sorted({low, high, *edges})):
            yield start, end, [row for row in self.rows if row[0] <= start and end <= row[1]]

    def _gap(
        self, emission: Emission, low: float, high: float, rows: list[Row], applying: list[Row]
    ) -> str:
        where = f"{plain(low, 5)}{'' if low == high else '-' + plain(high, 5)} MHz"
        if not rows:
            bands = list(dict.fromkeys(row.band for row in self.rows))
            return f"{where} is outside its bands, which are {listed(bands, 20)} MHz."
        if not applying:
            cases = "; ".join(dict.fromkeys(row.case.text for row in rows))
            return f"at {where} it has limits only for these cases: {cases}."
        for row in applying:
            for need in (need for need in row.needs if not need.holds(emission)):
                case = f" ({row.case.text})" if row.case.text else ""
                return f"{row.band} MHz{case} needs {need.text}."
        return ""
