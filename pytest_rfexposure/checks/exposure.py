"""Hold one channel to one exposure rule."""

from __future__ import annotations

from ..model import Channel, Device, Use, from_db
from ..rules import search
from ..rules.farfield import IMPEDANCE_OHM
from ..rules.rule import NOISE, Exposure, Finding, Rule
from ..text.display import amount, comparison, plain
from ..text.numbers import round_down
from ..verdict.outcomes import ExposureOutcome
from . import wording
from .common_fields import (
    ceiling_dbm,
    decibels,
    finite,
    headroom_db,
    in_use,
    max_gain_dbi,
    notes_of,
    of_channel,
)


class ExposureCheck:
    """One channel under one exposure rule in one use, judged at its worst frequency."""

    def __init__(self, device: Device, channel: Channel, use: Use, rule: Rule) -> None:
        self.device = device
        self.channel = channel
        self.use = use
        self.rule = rule
        transmitter = channel.transmitter
        #: At the channel's lowest frequency.
        self._lowest = Exposure(
            frequency_mhz=channel.low_mhz,
            distance_mm=use.distance_mm,
            power_mw=transmitter.average_mw,
            radiated_mw=transmitter.average_eirp_mw,
            duty=transmitter.duty,
            population=use.population,
            body_part=use.body_part,
            lab_sar=transmitter.lab_sar,
            reflection=use.reflection,
        )
        self.points = search.points(rule, self._lowest, channel.high_mhz)
        self.exposure, self.finding = self._worst = search.worst(self.points)
        #: As a factor on the power.
        self.margin = from_db(transmitter.margin_db)

    def outcome(self) -> ExposureOutcome:
        """The verdict with its figures, and a message if it fails."""
        finding, channel, transmitter = self.finding, self.channel, self.channel.transmitter
        power_dbm, margin_db = transmitter.power_dbm, transmitter.margin_db
        passed = bool(finding.met) and (not margin_db or finding.room * (1 + NOISE) >= self.margin)
        room_db = decibels(finding.room)
        max_dbm = ceiling_dbm(power_dbm, room_db)
        notes = notes_of(self.device, channel) + tuple(finding.notes)
        notes += self.use.notes.get(self.rule.name, ())
        citation = (self.rule if finding.gap else finding.rule).citation
        least_mm = search.least_distance_mm(self._worst, channel.low_mhz, channel.high_mhz)
        return ExposureOutcome(
            **of_channel(self.device, channel, in_use(self.rule.name, self.use.name)),
            check=self.rule.name,
            method="none" if finding.gap else finding.rule.name,
            passed=passed,
            notes=notes,
            use=self.use.name,
            clause=str(citation) if finding.gap else finding.clause,
            document=citation.document,
            edition=citation.edition.strip("()"),
            message=None if passed else self._message(notes),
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
            advised_power_dbm=ceiling_dbm(power_dbm - margin_db, room_db),
            min_distance_mm=finite(least_mm),
            e_v_m=finding.e_v_m,
            h_a_m=finding.e_v_m and finding.e_v_m / IMPEDANCE_OHM,
            table_rows=tuple(finding.rows),
            max_gain_dbi=self._max_gain_dbi(),
            reflection=self.use.settings["reflection"].value,
            regulator=self.rule.regulator,
        )

    def _max_gain_dbi(self) -> float | None:
        transmitter = self.channel.transmitter
        if transmitter.gain_dbi is None or not transmitter.is_conducted:
            return None
        return max_gain_dbi(transmitter, search.gain_room(self.rule, self.points))

    def _message(self, notes: tuple[str, ...]) -> str:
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
            for tried in finding.tried:
                details += wording.detail(f"- {tried.rule.name}: {_outcome(tried)}")
        clause = "" if finding.gap else finding.clause
        advice = f"{wording.only_a_bound(transmitter)} {self._advice()}"
        return wording.message(self._headline(), clause, details, advice, notes)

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
        exposure = self._lowest.scaled(self.margin)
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
