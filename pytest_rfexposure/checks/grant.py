"""Hold one channel to the grant of the certified module that sends it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..catalogue.tables import overlaps
from ..declaration.channels import mhz_text
from ..declaration.grant import locked
from ..model import Channel, Device, Grant, GrantRow
from ..registry import Registry
from ..text.display import comparison, listed, plain
from ..text.numbers import round_down
from ..verdict.outcomes import GrantOutcome
from . import wording
from .common_fields import ceiling_dbm, headroom_db, notes_of, of_channel
from .conducted import NOISE_DB, in_dbm

_PEAK = (
    "Some grants list peak power, which is above the average that firmware sets. If this one does, "
    "add each row's `tune_up` from the filing's RF-exposure report."
)
_ASK = "Otherwise, ask the lab whether the grantee can file a Class II permissive change"


class Breach(NamedTuple):
    """A condition of the grant that is not met."""

    #: "frequency", "distance", "colocation", "gain" or "power".
    condition: str
    headline: str
    details: list[str]
    advice: str


def is_under_the_fcc(channel: Channel, registry: Registry) -> bool:
    exposure_rules = (registry.rule(name) for use in channel.uses for name in use.rules)
    return any(rule.regulator == "FCC" for rule in exposure_rules) or any(
        name.startswith("fcc-") for name in channel.transmitter.power_rules
    )


class GrantCheck:
    """One channel under the grant of its module."""

    def __init__(self, device: Device, channel: Channel, grant: Grant, registry: Registry) -> None:
        self._device, self._channel, self._grant = device, channel, grant
        self._transmitter = channel.transmitter
        self._registry = registry
        band = (channel.low_mhz, channel.high_mhz)
        #: Those that hold some of the channel, by frequency.
        self._rows = sorted(
            (row for row in grant.rows if overlaps((row.low_mhz, row.high_mhz), band)),
            key=lambda row: row.low_mhz,
        )

    def outcome(self) -> GrantOutcome:
        """The verdict on all of the grant's conditions, with a message for each that is not met."""
        transmitter, channel = self._transmitter, self._channel
        row = min(self._rows, key=self._room_db, default=None)
        breaches = [
            *self._outside_the_rows(),
            *self._too_near(),
            *self._not_alone(),
            *self._antenna_too_large(),
            *(self._too_strong(row) if row else ()),
        ]
        is_only_the_power = all(breach.condition == "power" for breach in breaches)
        room_db = self._room_db(row) if row and is_only_the_power else None
        max_dbm = ceiling_dbm(transmitter.power_dbm, room_db)
        notes = notes_of(self._device, channel)
        notes += (_PEAK,) if row and row.tune_up_dbm is None else ()
        clause = f"the grant of FCC ID {self._grant.id}"
        return GrantOutcome(
            **of_channel(self._device, channel, "grant"),
            **in_dbm(
                transmitter.power_dbm, None if room_db is None else transmitter.power_dbm + room_db
            ),
            check="grant",
            method="grant",
            passed=not breaches,
            notes=notes,
            clause=clause,
            message=_message(breaches, clause, notes) if breaches else None,
            frequency_mhz=max(channel.low_mhz, row.low_mhz) if row else channel.low_mhz,
            max_power_dbm=max_dbm,
            advised_power_dbm=max_dbm,
            headroom_db=headroom_db(transmitter.power_dbm, max_dbm),
            max_gain_dbi=self._max_gain_dbi(),
            binds=breaches[0].condition if breaches else "power",
            grant=locked(self._grant),
        )

    def _room_db(self, row: GrantRow) -> float:
        """How far the power may rise. A reading is held against the power without tolerance."""
        top_dbm = self._transmitter.conducted_dbm
        if row.tune_up_dbm is not None:
            return row.tune_up_dbm - top_dbm
        return row.highest_dbm - (top_dbm - self._transmitter.power.tolerance_db)

    def _gain_room_db(self) -> float | None:
        """How far the largest antenna's gain may rise, if both it and its limit are known."""
        transmitter, limit = self._transmitter, self._grant.gain
        if not limit or not transmitter.gain.chains_dbi:
            return None
        return limit.value - (max(transmitter.gain.chains_dbi) - transmitter.loss_db)

    def _max_gain_dbi(self) -> float | None:
        room_db, gain_dbi = self._gain_room_db(), self._transmitter.gain_dbi
        return None if room_db is None or gain_dbi is None else round_down(gain_dbi + room_db, 2)

    def _is_within_the_rows(self) -> bool:
        reached_mhz = self._channel.low_mhz
        for row in self._rows:
            if row.low_mhz <= reached_mhz:
                reached_mhz = max(reached_mhz, row.high_mhz)
        starts_within = bool(self._rows) and self._rows[0].low_mhz <= self._channel.low_mhz
        return starts_within and reached_mhz >= self._channel.high_mhz

    def _outside_the_rows(self) -> Iterator[Breach]:
        if self._is_within_the_rows():
            return
        channel, rows = self._channel, self._grant.rows
        bands = listed([*dict.fromkeys(mhz_text((row.low_mhz, row.high_mhz)) for row in rows)], 12)
        yield Breach(
            "frequency",
            f"{channel.mhz_text} MHz is not within the grant, which lists {bands} MHz",
            [f"{channel.location}   the channel", *wording.quoted(row.quote for row in rows[:3])],
            "To pass: keep the radio to the grant's frequencies in the USA, and declare those; or "
            f"add the row that the grant has for this channel. {_ASK} for it.",
        )

    def _too_near(self) -> Iterator[Breach]:
        least = self._grant.distance
        use = min(self._channel.uses, key=lambda use: use.distance_mm)
        if least and use.distance_mm < least.value:
            in_use = f" in the use {use.name}" if use.name else ""
            yield Breach(
                "distance",
                f"The grant needs {plain(least.value)} mm from the body, and the device has "
                f"{plain(use.distance_mm)} mm{in_use}",
                wording.quoted((*use.settings["distance"].quotes, *least.quotes)),
                f"To pass: keep {plain(least.value)} mm from the body, or fit a module that is "
                f"granted for this distance. {_ASK} for use near the body. That is needed even "
                "where the exposure rule is met.",
            )

    def _not_alone(self) -> Iterator[Breach]:
        colocation, radio = self._grant.colocation, self._channel.radio
        if not colocation or colocation.value:
            return
        groups = self._device.simultaneous
        with_it = {name for group in groups.value if radio in group for name in group} - {radio}
        others = [
            other.name
            for other in self._device.radios
            if other.name in with_it and any(map(self._is_another_modules, other.channels()))
        ]
        if others:
            yield Breach(
                "colocation",
                f"The grant allows no other transmitter, and {radio} sends with {listed(others)}",
                wording.quoted((*colocation.quotes, *groups.quotes)),
                "To pass: if they never transmit at the same time, say so with `simultaneous` in "
                "[device]. Otherwise, ask the lab whether the FCC's procedure for several "
                "transmitters covers it, or a permissive change through the grantee is needed.",
            )

    def _is_another_modules(self, channel: Channel) -> bool:
        """The radios of one module were certified together."""
        grant = channel.transmitter.grant
        is_this_modules = grant is not None and grant.id == self._grant.id
        return not is_this_modules and is_under_the_fcc(channel, self._registry)

    def _antenna_too_large(self) -> Iterator[Breach]:
        transmitter, limit = self._transmitter, self._grant.gain
        if transmitter.gain_dbi is None and (limit or not transmitter.is_conducted):
            yield Breach(
                "gain",
                "The grant cannot be checked, as the antenna's gain is not declared",
                wording.quoted(transmitter.settings["grant"].quotes),
                'To pass: add the antenna\'s peak gain, as in gain = "2 dBi".',
            )
        elif limit and (room_db := self._gain_room_db() or 0.0) < -NOISE_DB:
            less_loss = " less loss" if transmitter.loss_db else ""
            compared = comparison(limit.value - room_db, ">", limit.value, "dBi")
            quotes = (
                quote for key in ("gain", "loss") for quote in transmitter.settings[key].quotes
            )
            yield Breach(
                "gain",
                f"The antenna's gain{less_loss} is above the grant's: {compared}",
                wording.quoted((*quotes, *limit.quotes)),
                "To pass: fit an antenna of a type that was tested, with at most "
                f"{round_down(limit.value + transmitter.loss_db, 2):.2f} dBi. {_ASK} for this one.",
            )

    def _too_strong(self, row: GrantRow) -> Iterator[Breach]:
        transmitter, room_db = self._transmitter, self._room_db(row)
        if room_db >= -NOISE_DB:
            return
        if row.tune_up_dbm is None:
            what, limit_dbm = "Power without tolerance", row.highest_dbm
            why = f"the grant's {row.printed_power} is at most {limit_dbm:.2f} dBm before rounding"
        else:
            what, limit_dbm = "Power with tolerance", row.tune_up_dbm
            why = f"the filed tune-up power is {limit_dbm:.2f} dBm"
        yield Breach(
            "power",
            f"{what} is above the grant: {comparison(limit_dbm - room_db, '>', limit_dbm, 'dBm')}",
            [*wording.power_lines(transmitter), *wording.quoted([row.quote]), why],
            f"{wording.only_a_bound(transmitter)} "
            f"To pass: {wording.lower_power(transmitter, room_db)}. A module's data sheet may "
            "promise more than its grant allows. A permissive change does not usually cover more "
            "power: ask the lab whether this needs a new FCC ID.",
        )


def _message(breaches: list[Breach], clause: str, notes: tuple[str, ...]) -> str:
    """Each breach in turn, with the notes after the last."""
    return "\n\n".join(
        wording.message(
            breach.headline,
            clause if breach is breaches[0] else "",
            breach.details,
            breach.advice,
            notes if breach is breaches[-1] else (),
        )
        for breach in breaches
    )
