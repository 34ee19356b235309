"""Hold one channel to the power rule of its band."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

from ..declaration import settings
from ..model import Channel, Device, from_db
from ..rules import search
from ..rules.power.rule import (
    ANY,
    SKYWARD,
    Cap,
    Emission,
    Level,
    Limit,
    NotCovered,
    PowerRule,
    Row,
)
from ..rules.rule import Exposure, GainNeeded, Rule, SettingNeeded
from ..text.display import comparison, plain
from ..text.numbers import round_down
from ..verdict.outcomes import PowerOutcome
from . import wording
from .common_fields import ceiling_dbm, finite, headroom_db, max_gain_dbi, notes_of, of_channel
from .conducted import NOISE_DB, in_dbm

_FLAT = (
    "The power is taken as flat over `bandwidth`. Its real density per MHz may be higher, and a "
    "lab measures that."
)
_PEAK = "No `elevation_gain` is declared, so the peak gain is taken above 30° of elevation."


class PowerCheck:
    def __init__(self, device: Device, channel: Channel, rule: Rule) -> None:
        self.device, self.channel, self.rule = device, channel, rule
        self._transmitter = transmitter = channel.transmitter
        if transmitter.eirp_dbm is None:
            raise GainNeeded
        self._eirp_dbm = transmitter.eirp_dbm
        self._emission = _emission(channel, rule.name)
        self._elevation_dbi = settings.ELEVATION_GAIN.get(transmitter.settings)
        self.limits: list[Limit] = []
        self._gap, self._mhz = "", channel.low_mhz
        try:
            self.limits = self._limits(self._emission)
        except NotCovered as gap:
            self._gap, self._mhz = gap.args
        self._binding = min(self.limits, key=self._allowed_dbm, default=None)
        #: How far the power may rise; None where the rule does not cover it.
        self.room_db = self._binding and self._room_db(self._binding)

    def _limits(self, emission: Emission) -> list[Limit]:
        if isinstance(self.rule, PowerRule):
            return self.rule.limits(emission, self.channel.high_mhz)
        # An added rule that is written as `evaluate`: it is given the power with no duty credit.
        conducted_dbm, use = self._transmitter.conducted_dbm, self.channel.uses[0]
        peak = Exposure(self._mhz, use.distance_mm, from_db(conducted_dbm), from_db(self._eirp_dbm))
        self._points = search.points(self.rule, peak, self.channel.high_mhz)
        exposure, finding = search.worst(self._points)
        if finding.gap or not 0 < finding.room < math.inf:
            raise NotCovered(finding.gap or "it sets no finite power.", exposure.frequency_mhz)
        most_dbm = conducted_dbm + 10 * math.log10(finding.room)
        level = Level(f"{most_dbm:.2f} dBm with this antenna", lambda _: most_dbm)
        cap = Cap("conducted", level, finding.detail, notes=finding.notes)
        row = Row(self.channel.low_mhz, self.channel.high_mhz, ANY, [cap])
        return [Limit(cap, row, exposure.frequency_mhz, most_dbm)]

    def _gain_db(self, cap: Cap, net_gain_db: float | None = None) -> float:
        if cap.on == SKYWARD and self._elevation_dbi is not None:
            return self._elevation_dbi - self._transmitter.loss_db
        return self._transmitter.net_gain_db if net_gain_db is None else net_gain_db

    def _allowed_dbm(self, limit: Limit, net_gain_db: float | None = None) -> float:
        return limit.dbm - limit.cap.reduction_db(self._gain_db(limit.cap, net_gain_db))

    def _room_db(self, limit: Limit) -> float:
        return self._allowed_dbm(limit) - self._transmitter.conducted_dbm

    def highest_conducted_dbm(self, gain_dbi: float) -> float:
        net_gain_db = gain_dbi - self._transmitter.loss_db
        return min(self._allowed_dbm(limit, net_gain_db) for limit in self.limits)

    def _max_gain_dbi(self) -> float | None:
        transmitter = self._transmitter
        if not (self.limits and transmitter.is_conducted):
            return None
        if not isinstance(self.rule, PowerRule):
            return max_gain_dbi(transmitter, search.gain_room(self.rule, self._points))

        def highest_db(limit: Limit) -> float:
            if limit.cap.on == SKYWARD and self._elevation_dbi is not None:
                return math.inf if self._room_db(limit) >= -NOISE_DB else -math.inf
            return limit.cap.highest_gain_db(limit.dbm - transmitter.conducted_dbm + NOISE_DB)

        dbi = finite(min(map(highest_db, self.limits)) + transmitter.loss_db)
        return None if dbi is None else round_down(dbi, 2)

    def outcome(self) -> PowerOutcome:
        transmitter, binding, room_db = self._transmitter, self._binding, self.room_db
        power_dbm, citation = transmitter.power_dbm, self.rule.citation
        passed = room_db is not None and room_db >= -NOISE_DB
        notes = notes_of(self.device, self.channel) + tuple(dict.fromkeys(self._notes()))
        clause = _clause(self.rule, binding.cap) if binding else str(citation)
        max_dbm, max_dbi = ceiling_dbm(power_dbm, room_db), self._max_gain_dbi()
        return PowerOutcome(
            **of_channel(self.device, self.channel, self.rule.name),
            **in_dbm(power_dbm, None if room_db is None else power_dbm + room_db),
            check=self.rule.name,
            method=self.rule.name if binding else "none",
            passed=passed,
            notes=notes,
            clause=clause,
            document=citation.document,
            edition=citation.edition.strip("()"),
            message=None if passed else self._message(clause, max_dbi, notes),
            frequency_mhz=binding.frequency_mhz if binding else self._mhz,
            max_power_dbm=max_dbm,
            advised_power_dbm=max_dbm,
            headroom_db=headroom_db(power_dbm, max_dbm),
            max_gain_dbi=max_dbi,
            binds=binding.cap.kind if binding else None,
            conducted_dbm=transmitter.conducted_dbm,
            eirp_dbm=self._eirp_dbm,
            cap=binding.cap.text if binding else None,
        )

    def _notes(self) -> Iterator[str]:
        transmitter = self._transmitter
        if told := transmitter.assumed.told(self.rule.name):
            yield f"Assumed of {transmitter.protocol} under {self.rule.name}: {told}."
        for limit in self.limits:
            yield from limit.cap.notes
            if limit.cap.level.is_density:
                yield _FLAT
            if limit.cap.on == SKYWARD and self._elevation_dbi is None:
                yield _PEAK
        if isinstance(self.rule, PowerRule):
            yield from self.rule.notes(self._emission, self._eirp_dbm)

    def _message(self, clause: str, max_dbi: float | None, notes: tuple[str, ...]) -> str:
        transmitter, binding, name = self._transmitter, self._binding, self.rule.name
        details = wording.power_lines(transmitter)
        if not binding or self.room_db is None:
            return self._not_covered(details, notes)
        if self.channel.is_band:
            details.append(f"the band is worst at {plain(binding.frequency_mhz, 3)} MHz")
        least = {limit.cap: limit for limit in sorted(self.limits, key=self._room_db, reverse=True)}
        for limit in sorted(least.values(), key=self._room_db):
            details += wording.detail(self._arithmetic(limit))
        compared = comparison(
            transmitter.power_dbm, ">", transmitter.power_dbm + self.room_db, "dBm"
        )
        ways = [wording.lower_power(transmitter, self.room_db)]
        ways += [] if max_dbi is None else [f"fit an antenna of at most {max_dbi:.2f} dBi"]
        to_pass = f"To pass: {', or '.join(ways)}."
        advice = " ".join([wording.only_a_bound(transmitter), to_pass, *self._hints()])
        headline = f"The {binding.cap.kind} limit of {name} is not met: {compared}"
        return wording.message(headline, clause, details, advice, notes)

    def _not_covered(self, details: list[str], notes: tuple[str, ...]) -> str:
        details.append(f"{self.channel.location}   the channel {self.channel.mhz_text} MHz")
        for key in (*settings.OF_EMISSION, "duty"):
            details += wording.quoted(getattr(self._transmitter.settings.get(key), "quotes", ()))
        headline = f"Not covered by {self.rule.name}: {self._gap}"
        advice = " ".join(
            [
                "No power meets this rule here. Check the channel, its settings and the rule.",
                *self._hints(),
            ]
        )
        if lower := next(self._with_less_duty(), None):
            percent, most_dbm = lower
            declared = f"{plain(self._emission.duty * 100, 4)} %"
            headline = f"The duty limit of {self.rule.name} is not met: {declared} > {percent:g} %"
            advice = (
                f"To pass: have the firmware send for at most {percent:g} % of any hour, and "
                f"declare that as `duty`. This sub-band then allows {most_dbm:.2f} dBm. Less power "
                "does not help."
            )
        return wording.message(wording.paragraph(headline), "", details, advice, notes)

    def _allowed_for(self, emission: Emission) -> tuple[Limit, float] | None:
        """The limit that would bind, and its power; if that is more than is allowed now."""
        try:
            binding = min(self._limits(emission), key=self._room_db)
        except (NotCovered, SettingNeeded):
            return None
        room_db = self._room_db(binding)
        if self.room_db is not None and room_db <= self.room_db + NOISE_DB:
            return None
        return binding, round_down(self._transmitter.power_dbm + room_db, 2)

    def _with_less_duty(self) -> Iterator[tuple[float, float]]:
        """Each lower duty in per cent that would allow more, with the power that it allows."""
        for percent in getattr(self.rule, "duty_steps", ()):
            is_lower = percent / 100 < self._emission.duty
            if is_lower and (
                allowed := self._allowed_for(self._emission._replace(duty=percent / 100))
            ):
                yield percent, allowed[1]

    def _arithmetic(self, limit: Limit) -> str:
        cap, steps = limit.cap, f"{limit.dbm:.2f}"
        over = f" over {plain(self._emission.bandwidth_mhz, 4)} MHz" if cap.level.is_density else ""
        if reduction_db := round(cap.reduction_db(self._gain_db(cap)), 2):
            steps += f" {'−' if reduction_db > 0 else '+'} {abs(reduction_db):.2f} for the antenna"
            steps += f" = {self._allowed_dbm(limit):.2f}"
        return f"{cap.text}{over}: {steps} dBm conducted"

    def _hints(self) -> Iterator[str]:
        """A lower duty, and each provision that is not claimed, where it would allow more."""
        for percent, dbm in islice(self._with_less_duty(), 1):
            declared = plain(self._emission.duty * 100, 4)
            yield f"A duty of {percent:g} %, in place of {declared} %, allows {dbm:.2f} dBm."
        if not isinstance(self.rule, PowerRule):
            return
        for name in self.rule.provisions:
            claiming = self._emission._replace(provisions=(*self._emission.provisions, name))
            if allowed := self._allowed_for(claiming):
                limit, dbm = allowed
                yield (
                    f"If the filing claims {_clause(self.rule, limit.cap)}, add "
                    f'provisions = ["{name}"], which allows {dbm:.2f} dBm. '
                    + self.rule.provision_needs.get(name, "")
                ).strip()


def _emission(channel: Channel, rule: str) -> Emission:
    written, assumed = (
        channel.transmitter.settings,
        channel.transmitter.assumed.by_rule.get(rule, {}),
    )
    duty = settings.DUTY.of(written).value
    return Emission(
        channel.low_mhz,
        assumed.get("bandwidth_mhz", settings.BANDWIDTH.get(written)),
        assumed.get("hopping_channels", settings.HOPPING_CHANNELS.get(written)),
        assumed.get("role", settings.ROLE.get(written)),
        bool(settings.TPC.get(written)),
        tuple(assumed.get("provisions", settings.PROVISIONS.get(written) or ())),
        assumed.get("duty", duty.fraction),
        duty.period_s,
    )


def _clause(rule: Rule, cap: Cap) -> str:
    start = rule.citation.clause
    gap = " " if start and cap.clause[:1].isalnum() else ""
    return str(rule.citation._replace(clause=f"{start}{gap}{cap.clause}"))
