"""What a change of a setting does to exposure, from its text in the lock file before and after."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..errors import InputError
from ..model import directional_gain_dbi
from ..text import powers, quantities
from . import filing

RAISES, MAY_RAISE = "raises exposure", "may raise exposure"
RECHECKS = "changes what is checked"
LOWERS, NEUTRAL = "lowers exposure", "does not change exposure"
#: The gravest first.
ORDER = (RAISES, MAY_RAISE, RECHECKS, LOWERS, NEUTRAL)


class Difference(NamedTuple):
    """One entry of a channel's record. A text is None where the entry is absent."""

    name: str
    old: str | None
    new: str | None
    #: The channel's whole record as it is now.
    record: Mapping[str, str]

    def step(self, level: Callable[[str], float]) -> float | None:
        """How far the level has moved. None if the entry was added, removed or edited by hand."""
        try:
            return round(level(self.new or "") - level(self.old or ""), 6)
        except InputError:
            return None


class Effect(NamedTuple):
    text: str
    change_db: float | None = None
    filing: str = filing.OTHER

    def asking(self, step: float | None, up: str, down: str) -> Effect:
        return self._replace(filing=up if step > 0 else down) if step else self


def _of_step(db: float | None) -> Effect:
    if db is None:
        return Effect(MAY_RAISE)
    return Effect(RAISES if db > 0 else LOWERS if db < 0 else NEUTRAL, db)


def _of_antenna(difference: Difference, db: float | None) -> Effect:
    if "eirp" in difference.record:
        # The same EIRP from a worse antenna takes more conducted power.
        effect = Effect(LOWERS if db and db > 0 else MAY_RAISE)
    else:
        effect = _of_step(db)
    return effect.asking(db, filing.GAIN_UP, filing.GAIN_DOWN)


def may_raise(difference: Difference) -> Effect:
    return Effect(MAY_RAISE)


def rechecks(difference: Difference) -> Effect:
    return Effect(RECHECKS)


def power(difference: Difference) -> Effect:
    if difference.name == "tolerance":  # the power is recorded at the top of it
        return Effect(NEUTRAL)
    db = difference.step(powers.exact_dbm)
    return _of_step(db).asking(db, filing.POWER_UP, filing.POWER_DOWN)


def gain(difference: Difference) -> Effect:
    def total_db(text: str) -> float:
        chains = tuple(map(quantities.gain_dbi, text.split(", ")))
        correlated = difference.record.get("correlated") != "false"
        return directional_gain_dbi(chains, correlated) + 10 * math.log10(len(chains))

    return _of_antenna(difference, difference.step(total_db))


def loss(difference: Difference) -> Effect:
    return _of_antenna(difference, difference.step(lambda text: -quantities.signed_db(text)))


def duty(difference: Difference) -> Effect:
    if difference.name == "duty_period":
        return Effect(RECHECKS)
    return _of_step(difference.step(lambda text: 10 * math.log10(quantities.duty_fraction(text))))


def distance(difference: Difference) -> Effect:
    nearer = difference.step(lambda text: -quantities.distance_mm(text))
    return Effect(_of_step(nearer).text).asking(nearer, filing.NEARER, filing.OTHER)


def correlated(difference: Difference) -> Effect:
    if difference.new == "true":
        return Effect(RAISES)
    return Effect(LOWERS if difference.old and difference.new else MAY_RAISE)


def margin(difference: Difference) -> Effect:
    return Effect(NEUTRAL if (difference.step(quantities.signed_db) or 0) > 0 else RECHECKS)


def power_limit(difference: Difference) -> Effect:
    is_stricter = difference.old is None or (difference.step(powers.exact_dbm) or 0) < 0
    return Effect(NEUTRAL if is_stricter else RECHECKS)


def measured(difference: Difference) -> Effect:
    return Effect(NEUTRAL if difference.new else RECHECKS)
