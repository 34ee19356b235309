"""Hold one channel to one exposure rule."""

from __future__ import annotations

import sys

from ..model import Channel, Device, Use, from_db
from ..results import Result
from ..rules import search
from ..rules.base import NOISE, Finding, Rule
from ..rules.farfield import IMPEDANCE_OHM
from ..text.display import amount, comparison, plain
from ..text.numbers import round_down
from . import wording
from .base import ChannelCheck, ceiling_dbm, decibels, exposure_of, finite, headroom_db, in_use


class ExposureCheck(ChannelCheck):
    __slots__ = ("exposure", "finding", "rule", "use")

    def __init__(self, device: Device, channel: Channel, use: Use, rule: Rule) -> None:
        super().__init__(device, channel, in_use(rule.name, use.name))
        self.use = use
        self.rule = rule
        self.exposure, self.finding = search.worst(self._search())
        self.passed = bool(self.finding.met)
        if self.passed and channel.transmitter.margin_db:
            self.passed = self.finding.room * (1 + NOISE) >= self.margin
        if self.passed and self.finding.tried and channel.is_band:
            self.finding = self.finding._replace(tried=())  # only a failure would show them

    @property
    def margin(self) -> float:
        """The margin as a factor on the power."""
        return from_db(self.channel.transmitter.margin_db)

    def points(self) -> list[search.Point]:
        return self._search() if self.channel.is_band else [(self.exposure, self.finding)]

    def _search(self) -> list[search.Point]:
        return search.points(self.rule, exposure_of(self.channel, self.use), self.channel.high_mhz)

    def result(self, brief: bool = False) -> Result:
        finding, channel, transmitter = self.finding, self.channel, self.channel.transmitter
        power_dbm, margin_db = transmitter.power_dbm, transmitter.margin_db
        room_db = decibels(finding.room)
        advised_dbm = max_dbm = ceiling_dbm(power_dbm, room_db)
        if margin_db:
            advised_dbm = ceiling_dbm(power_dbm - margin_db, room_db)
        notes = [*transmitter.notes, *finding.notes]
        citation = (self.rule if finding.gap else finding.rule).citation
        point, band = (self.exposure, finding), (channel.low_mhz, channel.high_mhz)
        least_mm = None if brief else search.least_distance_mm(point, *band)
        return self._channel_result(
            self.rule.name,
            "none" if finding.gap else finding.rule.name,
            notes,
            use=self.use.name,
            clause=str(citation) if finding.gap else finding.clause,
            document=citation.document,
            edition=sys.intern(citation.edition.strip("()")),
            message=None if self.passed else self._message(notes),
            frequency_mhz=round(self.exposure.frequency_mhz, 9),
            distance_mm=self.use.distance_mm,
            population=self.use.population,
            body_part=self.use.body_part,
            value=finite(finding.value),
            limit=finite(finding.limit),
            unit=finding.unit,
            unrounded=finite(finding.unrounded),
            ratio=finite(finding.ratio),
            max_power_dbm=max_dbm,
            headroom_db=headroom_db(power_dbm, max_dbm),
            margin_db=margin_db,
            advised_power_dbm=advised_dbm,
            min_distance_mm=finite(least_mm),
            e_v_m=finding.e_v_m,
            h_a_m=finding.e_v_m and finding.e_v_m / IMPEDANCE_OHM,
            table_rows=None if brief else list(finding.rows),
        )

    def _message(self, notes: list[str]) -> str:
        finding, channel, transmitter = self.finding, self.channel, self.channel.transmitter
        details = wording.power_lines(transmitter)
        details += wording.average_lines(transmitter, () if finding.gap else finding.rule.takes)
        if channel.is_band:
            details.append(f"the band is worst at {plain(self.exposure.frequency_mhz, 3)} MHz")
        if finding.gap:
            details += wording.quoted(self.use.settings["distance"].quotes)
            details.append(f"{channel.location}   the channel {channel.mhz_text} MHz")
        else:
            details += finding.rule.explain(self.exposure, finding)
        if finding.tried:
            details += ["", f"{self.rule.name} is met by any one of these:"]
            for one in finding.tried:
                details += wording.detail(f"- {one.rule.name}: {_outcome(one)}")
        clause = "" if finding.gap else finding.clause
        return wording.message(self._headline(), clause, details, self._advice(), notes)

    def _headline(self) -> str:
        finding = self.finding
        if finding.gap:
            return wording.paragraph(f"Not covered by {self.rule.name}: {finding.gap}")
        if finding.met:
            spare_db = plain(round_down(decibels(finding.room) or 0, 2))
            demanded_db = plain(self.channel.transmitter.margin_db)
            return f"Declared margin not met: {spare_db} dB of headroom < {demanded_db} dB"
        return f"{finding.rule.title or finding.rule.name} not met: {_compared(finding)}"

    def _advice(self) -> str:
        ways = []
        if (room_db := decibels(self.finding.room / self.margin)) is not None:
            ways.append(wording.lower_power(self.channel.transmitter, room_db))
        exposure = exposure_of(self.channel, self.use).scaled(self.margin)
        if mm := search.passing_distance_mm(self.rule, exposure, self.channel.high_mhz):
            ways.append(f"keep {mm:,} mm from the body")
        if not ways:
            return "No lower power meets this rule here. Check the frequency, distance and rules."
        otherwise = "" if self.finding.met or self.finding.gap else self.finding.rule.otherwise
        return f"To pass: {', or '.join(ways)}. {otherwise}".strip()


def _compared(finding: Finding) -> str:
    if finding.value is None or finding.limit is None:
        return "no value" + (
            "" if finding.limit is None else f" to hold to {amount(finding.limit, finding.unit)}"
        )
    return comparison(finding.value, "≤" if finding.met else ">", finding.limit, finding.unit)


def _outcome(finding: Finding) -> str:
    if finding.gap:
        return f"not covered, {finding.gap.partition('. ')[0]}"
    return f"{'met' if finding.met else 'not met'}, {_compared(finding)}"
