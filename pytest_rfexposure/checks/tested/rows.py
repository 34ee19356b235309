"""What a lab tested, as rows of frequencies with the bounds that hold on each."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import NamedTuple

from ...catalogue.tables import Band
from ...model import Quote, Setting, Transmitter, directional_gain_dbi


class Measure(NamedTuple):
    """A figure of a transmitter, in decibels, that a lab's papers may bound."""

    title: str
    #: None where it takes a gain that is not declared.
    of: Callable[[Transmitter], float | None]
    #: It rises dB for dB with the antenna's gain.
    follows_gain: bool = False


def _conducted_dbm(sender: Transmitter) -> float | None:
    return sender.conducted_dbm if sender.is_conducted or sender.gain.chains_dbi else None


def _largest_gain_dbi(sender: Transmitter) -> float | None:
    return max(sender.gain.chains_dbi) - sender.loss_db if sender.gain.chains_dbi else None


def _directional_gain_dbi(sender: Transmitter) -> float | None:
    chains = sender.gain.chains_dbi
    return directional_gain_dbi(chains, sender.correlated) - sender.loss_db if chains else None


def without_tolerance(measure: Measure) -> Measure:
    def nominal(sender: Transmitter) -> float | None:
        top = measure.of(sender)
        return None if top is None else top - sender.power.tolerance_db

    return measure._replace(title=measure.title.replace(" with ", " without "), of=nominal)


CONDUCTED = Measure("Power with tolerance", _conducted_dbm)
PER_CHAIN = Measure(
    "Power of one chain with tolerance",
    lambda sender: None if _conducted_dbm(sender) is None else sender.chain_dbm,
)
EIRP = Measure("EIRP with tolerance", lambda sender: sender.eirp_dbm, follows_gain=True)
LARGEST_GAIN = Measure("The antenna's gain", _largest_gain_dbi, follows_gain=True)
DIRECTIONAL_GAIN = Measure("The directional gain", _directional_gain_dbi, follows_gain=True)


class Bound(NamedTuple):
    """The most that was tested of one measure."""

    measure: Measure
    most: float
    quotes: tuple[Quote, ...]
    #: How `most` follows from the quotes, where that is not plain.
    why: str = ""


class TestedUse(NamedTuple):
    """How people were taken to be exposed. What is None sets no condition."""

    distance: Setting[float]
    body_part: Setting[str] | None = None
    population: Setting[str] | None = None


class TestedRow(NamedTuple):
    """What was tested over one range of frequencies."""

    band: Band
    #: The line that has the range.
    quote: Quote
    #: The paper that it is in, as in "the grant".
    paper: str
    powers: tuple[Bound, ...]
    gains: tuple[Bound, ...] = ()
    #: The setting, and its fraction.
    duty: Setting[float] | None = None
    #: Each use of the product must be no worse than one of these, if there are any.
    uses: tuple[TestedUse, ...] = ()


class Rows:
    """Finds the rows that hold some of a channel, without a look at each."""

    def __init__(self, rows: Iterable[TestedRow]) -> None:
        self.all = sorted(rows, key=lambda row: row.band)
        # Apart, so that one wide band does not make a search pass every single frequency.
        singles = [row for row in self.all if row.band[0] == row.band[1]]
        bands = [row for row in self.all if row.band[0] < row.band[1]]
        self._sorted = [
            (rows, [row.band[0] for row in rows], [*accumulate((row.band[1] for row in rows), max)])
            for rows in (singles, bands)
        ]

    def overlapping(self, low_mhz: float, high_mhz: float) -> list[TestedRow]:
        found = [
            row
            for rows, starts, reached in self._sorted
            for row in rows[bisect_left(reached, low_mhz) : bisect_right(starts, high_mhz)]
            if row.band[1] >= low_mhz
        ]
        return sorted(found, key=lambda row: row.band)
