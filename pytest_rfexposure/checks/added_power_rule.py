"""Let a rule that is written as `evaluate` serve in `power_rules`."""

from __future__ import annotations

import math

from ..model import Channel, from_db
from ..rules import search
from ..rules.power.rule import ANY, Cap, Emission, Level, Limit, NotCovered, PowerRule, Row
from ..rules.rule import Exposure, Rule


class AddedPowerRule(PowerRule):
    """Such a rule as a table with one limit, for one channel. It gives no credit for duty."""

    def __init__(self, rule: Rule, channel: Channel, eirp_dbm: float) -> None:
        self.name, self.citation = rule.name, rule.citation
        self._rule, self._channel = rule, channel
        power_mw, distance_mm = (
            from_db(channel.transmitter.conducted_dbm),
            channel.uses[0].distance_mm,
        )
        peak = Exposure(channel.low_mhz, distance_mm, power_mw, from_db(eirp_dbm))
        self._points = search.points(rule, peak, channel.high_mhz)

    def limits(self, emission: Emission, high_mhz: float) -> list[Limit]:
        exposure, finding = search.worst(self._points)
        if finding.gap or not 0 < finding.room < math.inf:
            raise NotCovered(finding.gap or "it sets no finite power.", exposure.frequency_mhz)
        most_dbm = self._channel.transmitter.conducted_dbm + 10 * math.log10(finding.room)
        level = Level(f"{most_dbm:.2f} dBm with this antenna", lambda _: most_dbm)
        cap = Cap("conducted", level, finding.detail, notes=finding.notes)
        row = Row(self._channel.low_mhz, high_mhz, ANY, [cap])
        return [Limit(cap, row, exposure.frequency_mhz, most_dbm)]

    def antenna_room(self) -> float:
        """The greatest factor on the antenna's gain with which the rule is met."""
        return search.gain_room(self._rule, self._points)
