"""What a change of a setting does to exposure, from its text in the lock file before and after."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..catalogue.changes import ChangeKind
from ..errors import InputError
from ..model import directional_gain_dbi
from ..text import powers, quantities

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
    #: None if the change does not bear on the radio, so that there is nothing to ask a lab.
    kind: ChangeKind | None = None

    def of_kind(self, step: float | None, up: ChangeKind, down: ChangeKind | None) -> Effect:
        """The same with the kind of a step up or down. An unknown step is some other change."""
        if step is None:
            return self._replace(kind=ChangeKind.OTHER)
        return self._replace(kind=up if step > 0 else down) if step else self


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
    return effect.of_kind(db, ChangeKind.MORE_GAIN, ChangeKind.LESS_GAIN)


def may_raise(difference: Difference) -> Effect:
    return Effect(MAY_RAISE)


def rechecks(difference: Difference) -> Effect:
    return Effect(RECHECKS)


def emission(difference: Difference) -> Effect:
    """A setting that describes the signal, and plays no part in exposure."""
    return Effect(RECHECKS, kind=ChangeKind.OTHER)


def exposed(difference: Difference) -> Effect:
    """Who is exposed, or which part of them."""
    has_stricter_limits = difference.new in ("general", "body")
    return Effect(MAY_RAISE, kind=ChangeKind.NEARER if has_stricter_limits else None)


def power(difference: Difference) -> Effect:
    if difference.name == "tolerance":  # the power is recorded at the top of it
        return Effect(NEUTRAL)
    db = difference.step(powers.exact_dbm)
    return _of_step(db).of_kind(db, ChangeKind.MORE_POWER, ChangeKind.LESS_POWER)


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
        return emission(difference)
    db = difference.step(lambda text: 10 * math.log10(quantities.duty_fraction(text)))
    return _of_step(db).of_kind(db, ChangeKind.OTHER, ChangeKind.OTHER)


def distance(difference: Difference) -> Effect:
    nearer = difference.step(lambda text: -quantities.distance_mm(text))
    return Effect(_of_step(nearer).text).of_kind(nearer, ChangeKind.NEARER, None)


def correlated(difference: Difference) -> Effect:
    if difference.new == "true":
        return Effect(RAISES, kind=ChangeKind.MORE_GAIN)
    return Effect(LOWERS if difference.old and difference.new else MAY_RAISE, kind=ChangeKind.OTHER)


def margin(difference: Difference) -> Effect:
    return Effect(NEUTRAL if (difference.step(quantities.signed_db) or 0) > 0 else RECHECKS)


def power_limit(difference: Difference) -> Effect:
    is_stricter = difference.old is None or (difference.step(powers.exact_dbm) or 0) < 0
    return Effect(NEUTRAL if is_stricter else RECHECKS)


def measured(difference: Difference) -> Effect:
    return Effect(NEUTRAL if difference.new else RECHECKS)
