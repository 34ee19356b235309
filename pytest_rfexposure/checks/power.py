"""Hold one channel to the power rule of its band."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

from ..declaration import settings
from ..model import NOISE_DB, Channel, Device
from ..rules.power.rule import SKYWARD, Cap, Emission, Limit, NotCovered, PowerRule
from ..rules.rule import GainNeeded, Rule, SettingNeeded
from ..text.display import comparison, plain
from ..text.numbers import round_down
from ..verdict.outcomes import ASSUMED_OF, PowerOutcome
from . import wording
from .added_power_rule import AddedPowerRule
from .common_fields import ceiling_dbm, finite, headroom_db, max_gain_dbi, notes_of, of_channel
from .conducted import in_dbm

_FLAT = (
    "The power is taken as flat over `bandwidth`. Its real density per MHz may be higher, and a "
    "lab measures that."
)
_PEAK = "No `elevation_gain` is declared, so the peak gain is taken above 30° of elevation."


class PowerCheck:
    """One channel under one power rule, with all the limits that hold on it."""

    def __init__(self, device: Device, channel: Channel, rule: Rule) -> None:
        self.device, self.channel = device, channel
        self._transmitter = transmitter = channel.transmitter
        if transmitter.eirp_dbm is None:
            raise GainNeeded
        self._eirp_dbm = transmitter.eirp_dbm
        self.rule = (
            rule if isinstance(rule, PowerRule) else AddedPowerRule(rule, channel, self._eirp_dbm)
        )
        self._emission = _emission(channel, rule.name)
        self._elevation_dbi = settings.ELEVATION_GAIN.get(transmitter.settings)
        self.limits: list[Limit] = []
        self._gap, self._mhz = "", channel.low_mhz
        try:
            self.limits = self.rule.limits(self._emission, channel.high_mhz)
        except NotCovered as gap:
            self._gap, self._mhz = gap.args
        self._binding = min(self.limits, key=self._allowed_dbm, default=None)
        #: How far the power may rise; None where the rule does not cover it.
        self.room_db = self._binding and self._room_db(self._binding)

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
        if isinstance(self.rule, AddedPowerRule):
            return max_gain_dbi(transmitter, self.rule.antenna_room())

        def highest_db(limit: Limit) -> float:
            if limit.cap.on == SKYWARD and self._elevation_dbi is not None:
                return math.inf if self._room_db(limit) >= -NOISE_DB else -math.inf
            return limit.cap.highest_gain_db(limit.dbm - transmitter.conducted_dbm + NOISE_DB)

        dbi = finite(min(map(highest_db, self.limits)) + transmitter.loss_db)
        return None if dbi is None else round_down(dbi, 2)

    def outcome(self) -> PowerOutcome:
        """The verdict under the limit that binds, and a message if it fails."""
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
            yield f"{ASSUMED_OF} {transmitter.protocol} under {self.rule.name}: {told}."
        for limit in self.limits:
            yield from limit.cap.notes
            if limit.cap.level.is_density:
                yield _FLAT
            if limit.cap.on == SKYWARD and self._elevation_dbi is None:
                yield _PEAK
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
            binding = min(self.rule.limits(emission, self.channel.high_mhz), key=self._room_db)
        except (NotCovered, SettingNeeded):
            return None
        room_db = self._room_db(binding)
        if self.room_db is not None and room_db <= self.room_db + NOISE_DB:
            return None
        return binding, round_down(self._transmitter.power_dbm + room_db, 2)

    def _with_less_duty(self) -> Iterator[tuple[float, float]]:
        """Each lower duty in per cent that would allow more, with the power that it allows."""
        for percent in self.rule.duty_steps:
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
    written = channel.transmitter.settings
    assumed = channel.transmitter.assumed.by_rule.get(rule, {})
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
