"""Is a channel inside what a lab tested? A module's grant and a filing both ask that here."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ...declaration.channels import mhz_text
from ...model import NOISE_DB, Channel, Device, Use
from ...text.display import comparison, listed, plain
from ...text.numbers import round_down
from .. import wording
from ..common_fields import ceiling_dbm, headroom_db
from ..conducted import in_dbm
from .rows import Bound, Rows, TestedRow, TestedUse


class Breach(NamedTuple):
    """One way in which a channel is outside what was tested."""

    #: As `binds` names it.
    condition: str
    headline: str
    details: list[str]
    #: What would pass, in whole sentences.
    remedy: str


class Held(NamedTuple):
    """A bound, with how far the channel is under it."""

    room_db: float
    bound: Bound
    row: TestedRow


class Inside:
    """One channel against the rows of a paper. Of several that hold it, the lowest counts."""

    def __init__(self, channel: Channel, uses: Sequence[Use], rows: Rows) -> None:
        self._channel, self._uses, self._all_rows = channel, uses, rows.all
        self._sender = channel.transmitter
        self.rows = rows.overlapping(channel.low_mhz, channel.high_mhz)
        #: The bounds with the least room.
        self.power = _tightest(self._held(lambda row: row.powers))
        self._gain = _tightest(self._held(lambda row: row.gains))

    def _held(self, bounds_of: Callable[[TestedRow], Sequence[Bound]]) -> Iterator[Held]:
        for row in self.rows:
            for bound in bounds_of(row):
                if (value := bound.measure.of(self._sender)) is not None:
                    yield Held(bound.most - value, bound, row)

    def breaches(self) -> list[Breach]:
        """One for each condition that is not met."""
        found = (*self._outside(), *self._too_strong(), *self._antenna(), *self._too_busy())
        by_condition: dict[str, Breach] = {}
        for breach in (*found, *self._worse_uses()):
            by_condition.setdefault(breach.condition, breach)
        return list(by_condition.values())

    @property
    def max_gain_dbi(self) -> float | None:
        """The highest gain at the present power, if the paper bounds it."""
        every = self._held(lambda row: (*row.powers, *row.gains))
        tightest = _tightest(held for held in every if held.bound.measure.follows_gain)
        gain_dbi = self._sender.gain_dbi
        return (
            round_down(gain_dbi + tightest.room_db, 2)
            if tightest and gain_dbi is not None
            else None
        )

    @property
    def has_every_frequency(self) -> bool:
        reached_mhz = self._channel.low_mhz
        for low_mhz, high_mhz in (row.band for row in self.rows):
            if low_mhz > reached_mhz:
                return False
            reached_mhz = max(reached_mhz, high_mhz)
        return bool(self.rows) and reached_mhz >= self._channel.high_mhz

    def _outside(self) -> Iterator[Breach]:
        if self.has_every_frequency:
            return
        channel, rows = self._channel, self.rows or self._all_rows[:13]
        bands = listed([*dict.fromkeys(mhz_text(row.band) for row in rows)], 12)
        remedy = "To pass: keep the radio to the tested frequencies, and declare those."
        if channel.is_band and any(row.band[0] == row.band[1] for row in self.rows):
            remedy += (
                " Single channels do not stand for those between them. If the lab's report is for "
                f'the whole band, type that in their place: "{channel.mhz_text} MHz".'
            )
        yield Breach(
            "frequency",
            f"{channel.mhz_text} MHz is not within {rows[0].paper}, which lists {bands} MHz",
            [f"{channel.location}   the channel", *wording.quoted(row.quote for row in rows[:3])],
            remedy,
        )

    def _too_strong(self) -> Iterator[Breach]:
        if not self.power or self.power.room_db >= -NOISE_DB:
            return
        sender, (room_db, bound, row) = self._sender, self.power
        compared = comparison(bound.most - room_db, ">", bound.most, "dBm")
        yield Breach(
            "power",
            f"{bound.measure.title} is above {row.paper}: {compared}",
            [
                *wording.power_lines(sender),
                *wording.quoted(bound.quotes),
                *filter(None, [bound.why]),
            ],
            f"{wording.only_a_bound(sender)} To pass: {wording.lower_power(sender, room_db)}.",
        )

    def _antenna(self) -> Iterator[Breach]:
        sender = self._sender
        for row in self.rows:
            if any(bound.measure.of(sender) is None for bound in (*row.powers, *row.gains)):
                yield Breach(
                    "gain",
                    f"The antenna's gain is not declared, so {row.paper} cannot be checked",
                    wording.quoted([*sender.settings["power"].quotes[-1:], row.quote]),
                    'To pass: add the antenna\'s peak gain, as in gain = "2 dBi".',
                )
                return
        if self._gain and self._gain.room_db < -NOISE_DB:
            room_db, bound, row = self._gain
            less_loss = " less loss" if sender.loss_db else ""
            compared = comparison(bound.most - room_db, ">", bound.most, "dBi")
            quotes = (quote for key in ("gain", "loss") for quote in sender.settings[key].quotes)
            most_dbi = round_down(max(sender.gain.chains_dbi) + room_db, 2)
            yield Breach(
                "gain",
                f"{bound.measure.title}{less_loss} is above {row.paper}: {compared}",
                wording.quoted((*quotes, *bound.quotes)),
                f"To pass: fit an antenna of a type that was tested, with at most {most_dbi:.2f} "
                "dBi.",
            )

    def _too_busy(self) -> Iterator[Breach]:
        sender = self._sender
        duties = [(row.duty, row.paper) for row in self.rows if row.duty]
        if not duties:
            return
        duty, paper = min(duties, key=lambda pair: pair[0].value)
        if 10 * math.log10(sender.duty / duty.value) > NOISE_DB:
            compared = comparison(sender.duty * 100, ">", duty.value * 100, "%")
            yield Breach(
                "duty",
                f"The duty cycle is above {paper}: {compared}",
                wording.quoted((*sender.settings["duty"].quotes, *duty.quotes)),
                f"To pass: have the radio send for at most {plain(duty.value * 100)} % of the "
                "time, and declare that as `duty`.",
            )

    def _worse_uses(self) -> Iterator[Breach]:
        """A use must be no worse than one tested use in every way, and not than a mix of them."""
        papers = {row.uses: row.paper for row in self.rows if row.uses}
        for use in sorted(self._uses, key=lambda use: use.distance_mm):
            for uses, paper in papers.items():
                yield from min((list(_worse_than(use, tested, paper)) for tested in uses), key=len)


def _tightest(bounds: Iterable[Held]) -> Held | None:
    """Of those that only noise tells apart, the first."""
    return min(bounds, key=lambda held: round(held.room_db, 12), default=None)


#: By key: the value that has the laxer limits.
_LAXER = {"body_part": "limb", "population": "occupational"}


def _worse_than(use: Use, tested: TestedUse, paper: str) -> Iterator[Breach]:
    in_use, least = f" in the use {use.name}" if use.name else "", tested.distance
    if use.distance_mm < least.value:
        yield Breach(
            "distance",
            f"The distance is under the {plain(least.value)} mm of {paper}: "
            f"{plain(use.distance_mm)} mm{in_use}",
            wording.quoted((*use.settings["distance"].quotes, *least.quotes)),
            f"To pass: keep {plain(least.value)} mm from the body. That is needed even where the "
            "exposure rule is met.",
        )
    for key, laxer in _LAXER.items():
        setting, own = getattr(tested, key), use.settings[key]
        if setting and setting.value == laxer and own.value != laxer:
            yield Breach(
                key,
                f'The {key} is "{own.value}"{in_use}, and {paper} is only for "{laxer}"',
                wording.quoted((*own.quotes, *setting.quotes)),
                f'To pass: if the product is only used so, declare {key} = "{laxer}".',
            )


def companions(device: Device, radio: str, counts: Callable[[str], bool]) -> Iterator[list[str]]:
    """For each group that a radio transmits in, the other radios that count."""
    for group in device.simultaneous.value:
        if radio in group and (others := [n for n in group if n != radio and counts(n)]):
            yield others


def outcome_fields(
    channel: Channel, inside: Inside | None, breaches: Sequence[Breach]
) -> dict[str, Any]:
    """What a grant's outcome and a filing's have in common. `breaches` are in their order."""
    power_dbm, power = channel.transmitter.power_dbm, inside.power if inside else None
    is_only_the_power = all(breach.condition == "power" for breach in breaches)
    room_db = power.room_db if power and is_only_the_power else None
    max_dbm = ceiling_dbm(power_dbm, room_db)
    return in_dbm(power_dbm, None if room_db is None else power_dbm + room_db) | {
        "passed": not breaches,
        "frequency_mhz": max(channel.low_mhz, power.row.band[0]) if power else channel.low_mhz,
        "max_power_dbm": max_dbm,
        "advised_power_dbm": max_dbm,
        "headroom_db": headroom_db(power_dbm, max_dbm),
        "max_gain_dbi": inside.max_gain_dbi if inside else None,
        "binds": breaches[0].condition if breaches else "power",
    }


def message_of(
    breaches: Sequence[Breach], way_on: Callable[[str], str], clause: str, notes: Sequence[str]
) -> str | None:
    """Each breach in turn, with the way on for its condition, and the notes after the last."""
    parts = (
        wording.message(
            breach.headline,
            clause if breach is breaches[0] else "",
            breach.details,
            f"{breach.remedy} {way_on(breach.condition)}",
            notes if breach is breaches[-1] else (),
        )
        for breach in breaches
    )
    return "\n\n".join(parts) or None
