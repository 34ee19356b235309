"""Hold one channel to the grant of the certified module that sends it."""

from __future__ import annotations

from collections.abc import Iterator

from ...declaration.grant import locked
from ...model import Channel, Device, Grant, GrantRow
from ...registry import Registry
from ...text.display import listed
from ...verdict.outcomes import GrantOutcome
from .. import wording
from ..common_fields import notes_of, of_channel
from .inside import Breach, Inside, companions, message_of, outcome_fields
from .rows import CONDUCTED, LARGEST_GAIN, Bound, Rows, TestedRow, TestedUse, without_tolerance

_PEAK = (
    "Some grants list peak power, which is above the average that firmware sets. If this one does, "
    "add each row's `tune_up` from the filing's RF-exposure report."
)
_ASK = "Otherwise, ask the lab whether the grantee can file a Class II permissive change"
#: By condition, in the order in which `binds` takes them.
_WAYS_ON = {
    "frequency": f"Or add the row that the grant has for this channel. {_ASK} for it.",
    "distance": f"Or fit a module that is granted for this distance. {_ASK} for use near the body.",
    "colocation": "Otherwise, ask the lab whether the FCC's procedure for several transmitters "
    "covers it, or a permissive change through the grantee is needed.",
    "gain": f"{_ASK} for this antenna.",
    "power": "A module's data sheet may promise more than its grant allows. A permissive change "
    "does not usually cover more power: ask the lab whether this needs a new FCC ID.",
}
_NOMINAL = without_tolerance(CONDUCTED)


def is_under_the_fcc(channel: Channel, registry: Registry) -> bool:
    exposure_rules = (registry.rule(name) for use in channel.uses for name in use.rules)
    return any(rule.regulator == "FCC" for rule in exposure_rules) or any(
        name.startswith("fcc-") for name in channel.transmitter.power_rules
    )


def check_grant(device: Device, channel: Channel, grant: Grant, registry: Registry) -> GrantOutcome:
    """The verdict on all of the grant's conditions, with a message for each that is not met."""
    inside = Inside(channel, channel.uses, Rows(_row(grant, row) for row in grant.rows))
    breaches = [*inside.breaches(), *_not_alone(device, channel.radio, grant, registry)]
    breaches.sort(key=lambda breach: list(_WAYS_ON).index(breach.condition))
    notes = notes_of(device, channel)
    notes += (_PEAK,) if inside.power and inside.power.bound.measure is _NOMINAL else ()
    clause = f"the grant of FCC ID {grant.id}"
    return GrantOutcome(
        **of_channel(device, channel, "grant"),
        **outcome_fields(channel, inside, breaches),
        check="grant",
        method="grant",
        notes=notes,
        clause=clause,
        message=message_of(breaches, _WAYS_ON.__getitem__, clause, notes),
        grant=locked(grant),
    )


def _row(grant: Grant, row: GrantRow) -> TestedRow:
    """A grant's watts are a reading, which is held against the power without tolerance."""
    if row.tune_up_dbm is None:
        why = (
            f"the grant's {row.printed_power} is at most {row.highest_dbm:.2f} dBm before rounding"
        )
        power = Bound(_NOMINAL, row.highest_dbm, (row.quote,), why)
    else:
        why = f"the filed tune-up power is {row.tune_up_dbm:.2f} dBm"
        power = Bound(CONDUCTED, row.tune_up_dbm, (row.quote,), why)
    gain = grant.gain
    return TestedRow(
        (row.low_mhz, row.high_mhz),
        row.quote,
        "the grant",
        powers=(power,),
        gains=(Bound(LARGEST_GAIN, gain.value, gain.quotes),) if gain else (),
        uses=(TestedUse(grant.distance),) if grant.distance else (),
    )


def _not_alone(device: Device, radio: str, grant: Grant, registry: Registry) -> Iterator[Breach]:
    if not grant.colocation or grant.colocation.value:
        return

    def is_another_modules(name: str) -> bool:
        """The radios of one module were certified together."""
        (other,) = (candidate for candidate in device.radios if candidate.name == name)
        return any(
            getattr(channel.transmitter.grant, "id", None) != grant.id
            and is_under_the_fcc(channel, registry)
            for channel in other.channels()
        )

    groups = companions(device, radio, is_another_modules)
    if others := [*dict.fromkeys(name for group in groups for name in group)]:
        yield Breach(
            "colocation",
            f"The grant allows no other transmitter, and {radio} sends with {listed(others)}",
            wording.quoted((*grant.colocation.quotes, *device.simultaneous.quotes)),
            wording.NEVER_TOGETHER,
        )
