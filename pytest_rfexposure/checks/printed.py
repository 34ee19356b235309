"""Hold a channel's figures to the result that a lab's report prints for it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ..model import DIPOLE_GAIN, Channel, Device, Setting, from_db
from ..rules.rule import Exposure, Finding
from ..text.display import listed, plain
from ..text.groups import grouped
from ..text.printed import Printed, base_amount
from ..verdict.outcomes import PrintedOutcome
from . import wording
from .common_fields import named
from .exposure import ExposureCheck

#: S = E² / 120π is the same as EIRP / 4πr², since E = √(30 · EIRP) / r.
_FREE_SPACE_OHM = 120 * math.pi
_UNITS = {
    "density": "mW/cm², W/m²",
    "field": "V/m",
    "power": "mW, W, dBm",
    "number": "a bare number",
}
_BY_MEASURED = (
    "The printed figure follows from `measured`, and not from the top of the tolerance. The lab "
    "computed from one sample's reading; the rules take the highest power."
)

#: Turns what the declaration gives into what a lab may have computed from.
Reading = Callable[[Exposure], Exposure]


class Span(NamedTuple):
    """What one method gives over a channel, in the quantity's base unit."""

    quantity: str
    method: str
    low: float
    high: float


class PrintedCheck:
    """One channel's printed figure, against each of its exposure results."""

    def __init__(
        self, channel: Channel, printed: Setting[Printed], checks: Sequence[ExposureCheck]
    ) -> None:
        self._channel, self._setting, self._checks = channel, printed, checks
        self._printed = printed.value

    def outcome(self, device: Device, name: str) -> PrintedOutcome:
        """The verdict, under a test's name that ends in `name`."""
        channel, printed = self._channel, self._printed
        spans = self._spans(lambda exposure: exposure)
        passed, is_by_measured = self._is_given_by(spans), False
        if not passed and self._is_given_by(as_measured := self._spans(self._as_measured)):
            spans, passed, is_by_measured = as_measured, True, True
        nearest = min(self._comparable(spans), key=self._distance, default=None)
        difference_db = printed.difference_db(self._nearest_in(nearest)) if nearest else None
        return PrintedOutcome(
            **named(device, *channel.parents, f"{channel.label}-{name}"),
            check="printed",
            method=nearest.method if nearest else "none",
            passed=passed,
            notes=(_BY_MEASURED,) if is_by_measured else (),
            source=self._setting.quotes[0].location,
            clause="the lab's report",
            message=None if passed else self._message(spans, nearest, difference_db),
            radio=channel.radio,
            mode=channel.mode,
            channel=channel.mhz_text,
            frequency_mhz=channel.low_mhz,
            value=printed.in_its_unit(self._nearest_in(nearest)) if nearest else None,
            unit=printed.unit,
            printed=str(printed),
            difference_db=difference_db,
        )

    def _spans(self, reading: Reading) -> list[Span]:
        """A report may print any frequency of a band, so a band gives a range."""
        figures = (
            (check, *figure)
            for check in self._checks
            for exposure in (reading(point.exposure) for point in check.points)
            for figure in _figures(exposure, check.rule.evaluate(exposure))
        )
        return [
            Span(quantity, method, min(row[-1] for row in alike), max(row[-1] for row in alike))
            for (_, quantity, method, _), alike in grouped(figures, lambda row: row[:-1]).items()
        ]

    def _comparable(self, spans: Sequence[Span]) -> list[Span]:
        return [span for span in spans if span.quantity == self._printed.quantity]

    def _is_given_by(self, spans: Sequence[Span], factor: float = 1.0) -> bool:
        return any(
            self._printed.is_given_by(span.low * factor, span.high * factor)
            for span in self._comparable(spans)
        )

    def _nearest_in(self, span: Span) -> float:
        return min(max(self._printed.amount, span.low), span.high)

    def _distance(self, span: Span) -> float:
        return abs(self._printed.difference_db(self._nearest_in(span)) or 0.0)

    def _as_measured(self, exposure: Exposure) -> Exposure:
        channel = self._channel
        if not channel.measured:
            return exposure
        return exposure.scaled(from_db(channel.measured.value - channel.transmitter.chain_dbm))

    def _slips(self) -> Iterator[str]:
        """Each usual slip that gives the printed figure, from the top power or the measured one."""
        sender = self._channel.transmitter

        def with_gain(factor: float, exposure: Exposure) -> Exposure:
            return exposure if exposure.radiated_mw is None else exposure.with_gain(factor)

        def gives_it(slip: Reading, factor: float = 1.0) -> bool:
            readings = (slip, lambda exposure: slip(self._as_measured(exposure)))
            return any(self._is_given_by(self._spans(reading), factor) for reading in readings)

        if gives_it(partial(with_gain, from_db(-sender.net_gain_db))):
            yield "the antenna's gain was left out"
        if gives_it(partial(with_gain, 1 / DIPOLE_GAIN)):
            yield "ERP was taken for EIRP"
        nominal = self._spans(lambda exposure: exposure.scaled(from_db(-sender.power.tolerance_db)))
        if self._is_given_by(nominal):
            yield "the tolerance was left out"
        if any(gives_it(lambda exposure: exposure, factor) for factor in (10, 0.1)):
            yield "it is off by a factor of ten"

    def _message(self, spans: Sequence[Span], nearest: Span | None, db: float | None) -> str:
        printed, sender = self._printed, self._channel.transmitter
        quoted = wording.quoted(self._setting.quotes)
        if nearest is None:
            units = listed([*dict.fromkeys(_UNITS[span.quantity] for span in spans)])
            kind = f"a result in {printed.unit}" if printed.unit else "a bare number"
            return wording.message(
                f"No rule of this channel gives {kind}, so {printed} cannot be compared",
                "",
                quoted,
                f"Its rules give {units or 'no result here'}. To pass: type the figure with the "
                "report's unit, and declare the report's `distance` and `rules`.",
            )
        details = [*quoted, *wording.power_lines(sender)]
        details += wording.average_lines(sender, ("duty", "gain"))
        apart = "" if db is None else f", {abs(db):.2f} dB {'more' if db > 0 else 'less'}"
        slips = " or if ".join(self._slips())
        return wording.message(
            f"The report prints {printed}, and the typed figures give "
            f"{printed.shown(self._nearest_in(nearest))}{apart}",
            "",
            [*details, f"by {nearest.method} at {_distances(self._channel)} mm"],
            (f"The printed figure follows if {slips}. " if slips else "")
            + "To pass: compare each typed figure with the report. If all agree, the slip is the "
            "lab's: ask for a corrected report, and waive this test until then.",
        )


def _distances(channel: Channel) -> str:
    return " or ".join(dict.fromkeys(plain(use.distance_mm) for use in channel.uses))


def _figures(exposure: Exposure, finding: Finding) -> Iterator[tuple[str, str, str, float]]:
    """Each figure of a finding that a lab may print: its quantity, method, form and amount."""
    for tried in finding.tried or (finding,):
        amounts = {
            form: base_amount(value, tried.unit)
            for form, value in (("rounded", tried.value), ("unrounded", tried.unrounded))
            if value is not None
        }
        if tried.e_v_m:
            amounts["field"] = "field", tried.e_v_m
            amounts["density"] = "density", tried.e_v_m**2 / _FREE_SPACE_OHM
            amounts["power"] = "power", exposure.eirp_mw
        elif amounts and tried.unit is None:
            amounts["power"] = "power", exposure.power_mw
        for form, amount in amounts.items():
            if amount and amount[1] > 0:
                yield amount[0], tried.rule.name, form, amount[1]
