"""A device as declared, with every inherited setting resolved."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any, Generic, NamedTuple, TypeVar

from .errors import Location
from .text.printed import Printed

#: EIRP / ERP.
DIPOLE_GAIN = 1.64

Value = TypeVar("Value")
_Other = TypeVar("_Other")


def from_db(db: float) -> float:
    """A power ratio from decibels, or mW from dBm."""
    return math.pow(10, db / 10)


def id_name(name: str) -> str:
    """A radio's, mode's or use's name as it stands in a test id."""
    return re.sub(r"[^\w.+/-]", "_", name)


class Quote(NamedTuple):
    """A line that a value came from."""

    location: Location
    text: str


class FileRead(NamedTuple):
    """A file that a source reads, with the source's key and format."""

    path: Path
    key: str
    format: str


#: Floating-point noise in a sum of decibels.
NOISE_DB = 4e-12


class Basis(NamedTuple):
    """What a power rests on."""

    #: "typed", "firmware", "chip-maximum" or "sdk-default".
    kind: str
    #: The part whose figure it is, if it is one's.
    part: str | None = None
    #: All that its sources name, whichever of them gave the figure.
    chips: tuple[str, ...] = ()
    sdks: tuple[str, ...] = ()
    #: Gain that is declared after the chip.
    amplifier_db: float | None = None
    #: Each file that its sources read.
    files: tuple[FileRead, ...] = ()


TYPED = Basis("typed")


@dataclass(slots=True, eq=False)
class Setting(Generic[Value]):
    """A value and its origin. A default has no quotes."""

    value: Value
    #: The line that sets the value, then the lines that it builds on.
    quotes: tuple[Quote, ...] = ()
    #: What the firmware holds, before conversion. Empty for a value typed in the declaration.
    raw: str = ""
    #: How the figures in the quotes become the value.
    steps: str = ""
    notes: tuple[str, ...] = ()
    #: The key that selects it in the firmware.
    key: str = ""
    basis: Basis = TYPED

    @property
    def location(self) -> Location | None:
        return self.quotes[0].location if self.quotes else None

    def holding(self, value: _Other) -> Setting[_Other]:
        """Another value with the same origin."""
        return Setting(value, self.quotes, self.raw, self.steps, self.notes, self.key, self.basis)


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
    #: The duty cycle during the measurement, if the lab gives it.
    duty: float | None = None


class GrantRow(NamedTuple):
    """A frequency range of a grant, with its conducted power."""

    low_mhz: float
    high_mhz: float
    printed_power: str
    #: The most that rounds to the printed power.
    highest_dbm: float
    #: The top of the tolerance, if the filing's figure is given.
    tune_up_dbm: float | None
    quote: Quote


class Grant(NamedTuple):
    """What a module is certified for. A condition is None where it is not declared."""

    id: str
    rows: tuple[GrantRow, ...]
    #: In mm, and in dBi.
    distance: Setting[float] | None
    gain: Setting[float] | None
    colocation: Setting[bool] | None


class Gain(NamedTuple):
    """Each chain's antenna gain; none if it is not declared."""

    chains_dbi: tuple[float, ...] = ()
    #: Where a source selects several antennas: each chain's least gain.
    least_dbi: tuple[float, ...] = ()


class Assumed(NamedTuple):
    """What a protocol has supplied."""

    has_channels: bool
    #: By power rule: what it is told of the emission.
    by_rule: Mapping[str, Mapping[str, Any]]

    def told(self, rule: str) -> str:
        """What a rule is told, in words."""
        texts = {
            "bandwidth_mhz": "bandwidth {:g} MHz",
            "hopping_channels": "{} hopping channels",
            "role": "role {}",
            "provisions": "{[0]}",
            "duty": "duty {:.1%}",
        }
        fields = self.by_rule.get(rule, {})
        told = ", ".join(texts[field].format(value) for field, value in fields.items())
        return told.replace(".0%", "%")


class Duty(NamedTuple):
    fraction: float
    #: If it is written as two times.
    period_s: float | None = None


def directional_gain_dbi(chains_dbi: tuple[float, ...], correlated: bool) -> float:
    """The gain of several chains together, by KDB 662911."""
    if len(chains_dbi) == 1:
        return chains_dbi[0]
    if correlated:
        total = sum(10 ** (gain / 20) for gain in chains_dbi) ** 2
    else:
        total = sum(from_db(gain) for gain in chains_dbi)
    return 10 * math.log10(total / len(chains_dbi))


@dataclass(slots=True, eq=False)
class Transmitter:
    """What a channel sends. Channels with the same settings share one."""

    #: By key; the power is under "power" whichever key states it.
    settings: Mapping[str, Setting[Any]]
    power: Power
    gain: Gain
    correlated: bool
    loss_db: float
    duty: float
    margin_db: float
    lab_sar: tuple[LabSar, ...]
    power_limit: Setting[float] | None
    power_rules: tuple[str, ...]
    notes: tuple[str, ...]

    chains: int = field(init=False)
    #: Directional. With a radiated power it is the least, which takes most conducted power.
    gain_dbi: float | None = field(init=False)
    #: Summed over chains: conducted for `tune_up`, otherwise EIRP.
    power_dbm: float = field(init=False)
    conducted_dbm: float = field(init=False)
    eirp_dbm: float | None = field(init=False)
    #: What a reading of one chain may reach, whichever antenna is fitted.
    chain_dbm: float = field(init=False)

    def __post_init__(self) -> None:
        self.chains = len(self.gain.chains_dbi) or 1
        chains_db = 10 * math.log10(self.chains)
        self.gain_dbi = self._directional(self.gain.chains_dbi)
        if self.is_conducted:
            self.chain_dbm = self.power.dbm
            self.power_dbm = self.conducted_dbm = self.power.dbm + chains_db
            self.eirp_dbm = None if self.gain_dbi is None else self.power_dbm + self.net_gain_db
            return
        self.power_dbm = self.eirp_dbm = self.power.dbm
        self.chain_dbm = self.eirp_dbm - self.net_gain_db - chains_db
        self.gain_dbi = self._directional(self.gain.least_dbi or self.gain.chains_dbi)
        self.conducted_dbm = self.eirp_dbm - self.net_gain_db
        if self.gain_dbi is None:
            self.notes += ("No gain is declared, so EIRP stands in for conducted power.",)

    def _directional(self, chains_dbi: tuple[float, ...]) -> float | None:
        return directional_gain_dbi(chains_dbi, self.correlated) if chains_dbi else None

    @property
    def is_conducted(self) -> bool:
        """Whether the declared power is conducted, and not radiated."""
        return self.power.key == "tune_up"

    @property
    def net_gain_db(self) -> float:
        return 0.0 if self.gain_dbi is None else self.gain_dbi - self.loss_db

    @property
    def source(self) -> Location:
        return self.settings["power"].quotes[0].location

    @property
    def protocol(self) -> str | None:
        return self.settings["protocol"].value if "protocol" in self.settings else None

    @property
    def grant(self) -> Grant | None:
        return self.settings["grant"].value if "grant" in self.settings else None

    @property
    def basis(self) -> Basis:
        return self.settings["power"].basis

    @property
    def assumed(self) -> Assumed:
        return self.settings["assumed"].value if "assumed" in self.settings else Assumed(False, {})

    @property
    def average_mw(self) -> float:
        return from_db(self.conducted_dbm) * self.duty

    @property
    def average_eirp_mw(self) -> float | None:
        return None if self.eirp_dbm is None else from_db(self.eirp_dbm) * self.duty


@dataclass(slots=True, eq=False)
class Use:
    """How people are exposed to a channel. `name` is None where no uses are declared."""

    name: str | None
    distance_mm: float
    population: str
    body_part: str
    rules: tuple[str, ...]
    #: The factor on power density.
    reflection: float
    settings: Mapping[str, Setting[Any]]
    #: By rule: what its result must say.
    notes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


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
    measured: Setting[float] | None
    #: The result that a lab's report prints for it.
    printed: Setting[Printed] | None = None
    #: Those of the written `markets` that it is for.
    markets: tuple[str, ...] = ()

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
        return tuple(id_name(name) for name in (self.radio, self.mode) if name is not None)


class Mode(NamedTuple):
    name: str | None
    channels: tuple[Channel, ...]


class Radio(NamedTuple):
    name: str
    modes: tuple[Mode, ...]
    #: In the user's words, for the exhibit.
    antenna: str | None = None

    def channels(self) -> Iterator[Channel]:
        for mode in self.modes:
            yield from mode.channels


class Sum(NamedTuple):
    """Radios that transmit together, to be added up under one rule in one use."""

    radios: tuple[str, ...]
    rule: str
    use: str | None


class Watch(NamedTuple):
    """A declaration's `[watch]`. The patterns are from `folder`."""

    folder: Path
    location: Location
    paths: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    #: The files that the declaration extends, which are no firmware.
    extended: frozenset[str] = frozenset()
    #: Which of "duty" and "bandwidth" are typed, so that the firmware's names for them count.
    typed: frozenset[str] = frozenset()
    #: The same for what a protocol or a provision supplies; and "modem", if there is one.
    assumed: frozenset[str] = frozenset()
    #: The files that the lock file has places in.
    approved_files: frozenset[str] = frozenset()
    cross_check: bool = False
    #: Protocols and chips, by their names in the catalogue; and patterns for files and builds.
    unused: tuple[str, ...] = ()
    unshipped: tuple[str, ...] = ()
    #: The functions that the user vouches for; and patterns for names, perhaps as `FILE:NAME`.
    relies_on: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    #: The folders with a compile_commands.json, and the names that `{variant}` in them stands for.
    build: tuple[str, ...] = ()
    variants: tuple[str, ...] = ()


class Device(NamedTuple):
    """One declaration, or one variant of a family."""

    path: Path
    #: The path from the root directory, with `/`.
    file: str
    name: str
    #: The texts of [device] that are declared, such as `model` and `fcc_id`.
    identity: Mapping[str, str]
    radios: tuple[Radio, ...]
    #: The value is the groups of radio names that transmit together.
    simultaneous: Setting[tuple[tuple[str, ...], ...]]
    sums: tuple[Sum, ...]
    #: By radio: what its results must say of things that are declared, or set, and not tested.
    notes: Mapping[str, tuple[str, ...]] = MappingProxyType({})
    #: By table: the raw value of each entry that no channel reads.
    unread: Mapping[str, Mapping[str, Setting[str]]] = MappingProxyType({})
    #: The lines that set `name` and each key of `identity`.
    quotes: Mapping[str, Quote] = MappingProxyType({})
    variant: str | None = None
    #: The radios that a filing holds.
    filed_radios: frozenset[str] = frozenset()

    def channels(self) -> Iterator[Channel]:
        for radio in self.radios:
            yield from radio.channels()

    def firmware_lines(self) -> set[Location]:
        """The lines of firmware that its sources read."""
        transmitters = {channel.transmitter for channel in self.channels()}
        sourced = (
            setting
            for transmitter in transmitters
            for setting in transmitter.settings.values()
            if setting.raw
        )
        return {quote.location for setting in sourced for quote in setting.quotes}
