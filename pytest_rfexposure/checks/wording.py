"""The parts of a failure message that several checks share."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ..model import Quote, Transmitter, from_db
from ..text.display import excerpt, figure, log_safe, plain, wrap
from ..text.numbers import round_down

_WIDTH = 79
NEVER_TOGETHER = (
    "To pass: if they never transmit at the same time, say so with `simultaneous` in [device]."
)


class Approval(NamedTuple):
    """Whether this run approves a declaration, and how to advise an approval if it does not."""

    lock_name: str
    is_given: bool
    #: Another check fails, so that an approval would be refused.
    is_blocked: bool

    @property
    def steps(self) -> str:
        """The end of a sentence of advice."""
        first = "mend what else fails, " if self.is_blocked else ""
        return f"{first}run rfexposure approve, and commit {self.lock_name}"

    @property
    def undo_or_approve(self) -> str:
        return (
            "To pass: undo the change. If it is meant, have it reviewed against the product's "
            f"certification, {self.steps}."
        )


def message(
    headline: str, clause: str, details: Iterable[str], advice: str, notes: Sequence[str] = ()
) -> str:
    """The first line stands alone, since pytest's short summary shows no other."""
    if clause:
        headline += ("    " if len(headline + clause) + 6 <= _WIDTH else "\n") + f"({clause})"
    body = "\n".join(f"  {line}".rstrip() for line in details)
    ending = "\n".join(map(paragraph, (advice, *(f"Note: {note}" for note in notes))))
    return log_safe("\n\n".join(filter(None, (headline, body, ending))))


def paragraph(text: str) -> str:
    return "\n".join(wrap(text, _WIDTH))


def detail(text: str) -> list[str]:
    """A line of the message's body, wrapped."""
    return wrap(text, _WIDTH - 2, hanging="  ")


def quoted(quotes: Iterable[Quote]) -> list[str]:
    unique = {quote.location: quote for quote in quotes}.values()
    return [f"{quote.location}   {excerpt(quote.text, 100)}".rstrip() for quote in unique]


def power_lines(transmitter: Transmitter) -> list[str]:
    """The lines that set the power, and the sum that they come to."""
    power, gain, duty = (transmitter.settings[key] for key in ("power", "gain", "duty"))
    quotes = [
        *power.quotes,
        *(quote for setting in (gain, duty) if setting.raw for quote in setting.quotes),
    ]
    dbm, conducted = transmitter.power.dbm, transmitter.power.key == "tune_up"
    total = f"{dbm:.2f} dBm = {figure(from_db(dbm))} mW{'' if conducted else ' EIRP'}"
    lines = [
        *quoted(quotes),
        total if power.steps == f"{plain(dbm)} dBm" else f"{power.steps} = {total}",
    ]
    summed = (
        f"{transmitter.conducted_dbm:.2f} dBm = {figure(from_db(transmitter.conducted_dbm))} mW"
    )
    if conducted and transmitter.chains > 1:
        lines.append(f"× {transmitter.chains} chains = {summed}")
    elif not conducted and transmitter.gain_dbi is not None:
        lines.append(f"less {_antenna(transmitter)} = {summed} conducted")
    return lines


def average_lines(transmitter: Transmitter, takes: Collection[str]) -> list[str]:
    """The arithmetic from the peak power to what a rule takes, a line for each step."""
    lines = []
    if "duty" in takes and transmitter.duty != 1:
        lines.append(
            f"× {figure(transmitter.duty * 100)} % duty = {figure(transmitter.average_mw)} mW"
        )
    if "gain" in takes and transmitter.average_eirp_mw and transmitter.gain_dbi is not None:
        lines.append(
            f"with {_antenna(transmitter)} = {figure(transmitter.average_eirp_mw)} mW EIRP"
        )
    return lines


def _antenna(transmitter: Transmitter) -> str:
    loss_db = transmitter.settings["loss"].value
    gain = "directional gain" if transmitter.chains > 1 else "gain"
    loss = f" and {plain(loss_db, 2)} dB loss" if loss_db else ""
    return f"{plain(transmitter.gain_dbi or 0, 2)} dBi {gain}{loss}"


def only_a_bound(transmitter: Transmitter) -> str:
    """What a failure must say first if it rests on a chip's highest power; otherwise nothing."""
    if transmitter.basis.kind != "chip-maximum":
        return ""
    return (
        "The product is not shown to pass, but it may send less than this. The figure is the "
        f"most that the {transmitter.basis.part} can send, since tune_up names only the "
        "chip. If the firmware keeps to less, declare that: point "
        "tune_up at the line that sets the power, or put the firmware's cap and the chip in "
        "`lowest`."
    )


def drop_db(room_db: float) -> str:
    """How far a power must come down, rounded up."""
    return f"{max(0.01, -round_down(room_db, 2)):.2f} dB"


def lower_power(transmitter: Transmitter, room_db: float) -> str:
    """How to bring the power within `room_db`, in dBm and in the terms that it is set in."""
    highest_dbm = round_down(transmitter.power_dbm + room_db, 2)
    terms = ["EIRP"] if transmitter.power.key != "tune_up" else []
    terms += ["with tolerance"] if transmitter.power.tolerance_db else []
    terms += ["over all chains"] if transmitter.chains > 1 else []
    target = " ".join((f"{highest_dbm:.2f} dBm", *terms))
    own_terms = transmitter.power.advise(room_db)
    drop = drop_db(highest_dbm - transmitter.power_dbm)
    return f"lower the power by {drop}, to {target}" + (f" ({own_terms})" if own_terms else "")
