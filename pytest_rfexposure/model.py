"""A device as declared, with every inherited setting resolved."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from .errors import Location

#: EIRP / ERP.
DIPOLE_GAIN = 1.64


def from_db(db: float) -> float:
    """A power ratio from decibels, or mW from dBm."""
    return math.pow(10, db / 10)


def id_name(name: str) -> str:
    """A radio's, mode's or use's name as it stands in a test id."""
    return re.sub(r"[^\w.+/-]", "_", name)


@lru_cache(maxsize=256)
def id_levels(*names: str | None) -> tuple[str, ...]:
    return tuple(id_name(name) for name in names if name is not None)


class Quote(NamedTuple):
    """A line that a value came from."""

    location: Location
    text: str


class Setting(NamedTuple):
    """A value and its origin. A default has no quotes."""

    value: Any
    #: The line that sets the value, then the lines that it builds on.
    quotes: tuple[Quote, ...] = ()
    #: What the firmware holds, before conversion. Empty for a value typed in the declaration.
    raw: str = ""
    #: How the figures in the quotes become the value.
    steps: str = ""
    notes: tuple[str, ...] = ()

    @property
    def location(self) -> Location | None:
        return self.quotes[0].location if self.quotes else None


class Power(NamedTuple):
    """One of the four power keys, at the top of its tolerance."""

    key: str
    #: Conducted power per chain for `tune_up`; otherwise EIRP.
    dbm: float
    tolerance_db: float
    #: Given a change in dB, says what to write in the firmware or declaration to stay within it.
    advise: Callable[[float], str]


class LabSar(NamedTuple):
    """A lab's SAR measurement."""

    w_kg: float
    mass_g: float
    power_dbm: float
    distance_mm: float


def directional_gain_dbi(chains_dbi: tuple[float, ...], correlated: bool) -> float:
    """KDB 662911."""
    if len(chains_dbi) == 1:
        return chains_dbi[0]
    if correlated:
        total = sum(10 ** (gain / 20) for gain in chains_dbi) ** 2
    else:
        total = sum(from_db(gain) for gain in chains_dbi)
    return 10 * math.log10(total / len(chains_dbi))


class Transmitter:
    """What a channel sends. Channels with the same settings share one."""

    __slots__ = (
        "average_eirp_mw", "average_mw", "chain_dbm", "chains", "conducted_dbm", "duty",
        "gain_dbi", "lab_sar", "margin_db", "notes", "power", "power_dbm", "settings", "source",
    )  # fmt: skip

    def __init__(self, settings: Mapping[str, Setting]) -> None:
        #: By key; the power is under "power" whichever key states it.
        self.settings = settings
        self.power: Power = settings["power"].value
        self.source: Location = settings["power"].quotes[0].location
        self.duty: float = settings["duty"].value
        self.margin_db: float = settings["margin"].value
        self.lab_sar: tuple[LabSar, ...] = settings["lab_sar"].value
        self.notes = settings["power"].notes + settings["gain"].notes + settings["duty"].notes
        gains: tuple[float, ...] = settings["gain"].value
        self.chains = len(gains) or 1
        self.gain_dbi = directional_gain_dbi(gains, settings["correlated"].value) if gains else None
        net_gain_db = None if self.gain_dbi is None else self.gain_dbi - settings["loss"].value
        chains_db = 10 * math.log10(self.chains)

        eirp_dbm: float | None
        if self.power.key == "tune_up":
            self.power_dbm = self.conducted_dbm = self.power.dbm + chains_db
            eirp_dbm = None if net_gain_db is None else self.conducted_dbm + net_gain_db
        else:
            self.power_dbm = eirp_dbm = self.power.dbm
            self.conducted_dbm = eirp_dbm - (net_gain_db or 0.0)
            if net_gain_db is None:
                self.notes += ("No gain is declared, so EIRP stands in for conducted power.",)
        self.chain_dbm = self.conducted_dbm - chains_db
        self.average_mw: float = from_db(self.conducted_dbm) * self.duty
        self.average_eirp_mw: float | None = (
            None if eirp_dbm is None else from_db(eirp_dbm) * self.duty
        )


class Use(NamedTuple):
    """How people are exposed to a channel. `name` is None where no uses are declared."""

    name: str | None
    distance_mm: float
    population: str
    body_part: str
    rules: tuple[str, ...]
    settings: Mapping[str, Setting]


class Channel(NamedTuple):
    """A frequency, or a band from `low_mhz` to `high_mhz`, in one mode of one radio."""

    radio: str
    mode: str | None
    #: As in a test id: `2480MHz`, `902-928MHz`.
    label: str
    low_mhz: float
    high_mhz: float
    location: Location
    transmitter: Transmitter
    uses: tuple[Use, ...]
    measured: Setting | None

    @property
    def is_band(self) -> bool:
        return self.low_mhz < self.high_mhz

    @property
    def mhz_text(self) -> str:
        """The label without its unit."""
        return self.label.removesuffix("MHz")

    @property
    def parents(self) -> tuple[str, ...]:
        """Its radio and mode, as in a test id."""
        return id_levels(self.radio, self.mode)


class Mode(NamedTuple):
    name: str | None
    channels: tuple[Channel, ...]


class Radio(NamedTuple):
    name: str
    modes: tuple[Mode, ...]

    def channels(self) -> Iterator[Channel]:
        for mode in self.modes:
            yield from mode.channels


class Sum(NamedTuple):
    """Radios that transmit together, to be added up under one rule in one use."""

    radios: tuple[str, ...]
    rule: str
    use: str | None


class Device(NamedTuple):
    """One declaration."""

    path: Path
    #: The path from the root directory, with `/`.
    file: str
    name: str
    #: Whichever of `model`, `manufacturer`, `fcc_id` and `ised_id` are declared.
    identity: Mapping[str, str]
    radios: tuple[Radio, ...]
    #: The value is the groups of radio names that transmit together.
    simultaneous: Setting
    sums: tuple[Sum, ...]

    def channels(self) -> Iterator[Channel]:
        for radio in self.radios:
            yield from radio.channels()
