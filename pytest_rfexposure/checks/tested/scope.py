"""What the filings have for one jurisdiction, as rows to hold a channel to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...declaration.filing import Filing
from ...declaration.markets import Jurisdiction, jurisdictions, regulator_of
from ...model import Channel, Device, Quote, Transmitter, Use
from ...registry import Registry
from ...text.groups import grouped
from .rows import (
    CONDUCTED,
    DIRECTIONAL_GAIN,
    EIRP,
    LARGEST_GAIN,
    PER_CHAIN,
    Bound,
    Measure,
    Rows,
    TestedRow,
    TestedUse,
    without_tolerance,
)

NOMINAL = {measure: without_tolerance(measure) for measure in (CONDUCTED, PER_CHAIN, EIRP)}


class Paper(NamedTuple):
    """A filing, with what it says of the device at hand."""

    filing: Filing
    device: Device

    @property
    def title(self) -> str:
        return f"the filing {self.filing.id}"


class Scope:
    """All that the filings have for one jurisdiction. Several reports count as one."""

    def __init__(self, home: Jurisdiction, papers: Sequence[Paper], registry: Registry) -> None:
        self.home = home
        self.papers: list[Paper] = []
        #: By radio and mode.
        found: dict[str, dict[str | None, list[TestedRow]]] = {}
        #: The papers that have each radio.
        self.papers_of: dict[str, list[Paper]] = {}
        for paper in papers:
            channels = [one for one in paper.device.channels() if _is_in(one, home, registry)]
            self.papers += [paper] if channels else []
            for radio, of_radio in grouped(channels, lambda channel: channel.radio).items():
                self.papers_of.setdefault(radio, []).append(paper)
                for mode, of_mode in grouped(of_radio, lambda channel: channel.mode).items():
                    rows = found.setdefault(radio, {}).setdefault(mode, [])
                    rows += _rows(paper, of_mode, home, registry)
        self.modes = {
            radio: {mode: Rows(rows) for mode, rows in modes.items()}
            for radio, modes in found.items()
        }


def _is_in(channel: Channel, home: Jurisdiction, registry: Registry) -> bool:
    return any(map(home.meets, jurisdictions(channel, registry)))


def uses_in(channel: Channel, home: Jurisdiction, registry: Registry) -> Sequence[Use]:
    """The uses that have a rule of the regulator; or all, if only a power rule is its own."""
    return [
        use
        for use in channel.uses
        if any(regulator_of(rule, registry) == home.regulator for rule in use.rules)
    ] or channel.uses


def _rows(
    paper: Paper, channels: Sequence[Channel], home: Jurisdiction, registry: Registry
) -> Iterator[TestedRow]:
    """A mode's channels as rows. Bands that overlap, and were tested alike, are one row."""

    def conditions(channel: Channel) -> TestedRow:
        sender = channel.transmitter
        uses = (
            TestedUse(*(use.settings[key] for key in ("distance", "body_part", "population")))
            for use in uses_in(channel, home, registry)
        )
        return TestedRow(
            (0.0, 0.0),
            paper.filing.quote,
            paper.title,
            tuple(_power_bounds(sender)),
            tuple(_bounds(sender, "gain", (LARGEST_GAIN, DIRECTIONAL_GAIN))),
            sender.settings["duty"].holding(sender.duty),
            tuple(uses),
        )

    def likeness(channel: Channel) -> tuple[object, ...]:
        """Channels that inherit a setting share the object."""
        sender = channel.transmitter.settings
        of_uses = (use.settings[key] for use in channel.uses for key in TestedUse._fields)
        keys = ("power", "gain", "correlated", "loss", "duty")
        return *(sender[key] for key in keys), *of_uses, *(use.rules for use in channel.uses)

    for alike in grouped(channels, likeness).values():
        shared, rows = conditions(alike[0]), list[TestedRow]()
        for channel in sorted(alike, key=lambda channel: channel.low_mhz):
            if rows and channel.low_mhz <= rows[-1].band[1]:
                low_mhz, high_mhz = rows[-1].band
                rows[-1] = rows[-1]._replace(band=(low_mhz, max(high_mhz, channel.high_mhz)))
            else:
                quote = Quote(channel.location, "the tested channel")
                rows.append(shared._replace(band=(channel.low_mhz, channel.high_mhz), quote=quote))
        yield from rows


def _power_bounds(sender: Transmitter) -> Iterator[Bound]:
    """A tolerance is the hardware's. Where one is filed, the power without it may not rise."""
    measures = [CONDUCTED, PER_CHAIN]
    if not sender.is_conducted:
        measures.insert(0, EIRP)
    if sender.power.tolerance_db:
        measures += [NOMINAL[measure] for measure in measures]
    return _bounds(sender, "power", measures)


def _bounds(sender: Transmitter, key: str, measures: Iterable[Measure]) -> Iterator[Bound]:
    for measure in measures:
        if (most := measure.of(sender)) is not None:
            yield Bound(measure, most, sender.settings[key].quotes)
