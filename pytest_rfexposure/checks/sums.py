"""Add up the radios that transmit together."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..model import Device, Sum, id_name
from ..rules.rule import NOISE, Rule
from ..rules.search import greatest
from ..text.display import comparison, figure, plain
from ..verdict.outcomes import SumOutcome
from . import wording
from .common_fields import ceiling_dbm, decibels, finite, in_use, named
from .sum_terms import Load, Member

_POOLED = "The radios' powers total less than 1 mW, which exempts the group."


def _holds(loads: Sequence[Load], factor: float = 1.0) -> bool:
    pooled_mw = sum(load.pooled_mw for load in loads) * factor
    return _pools(pooled_mw) or sum(load.share(factor) for load in loads) <= 1 + NOISE


def _pools(total_mw: float) -> bool:
    return total_mw < 1 - NOISE


def _common_room(loads: Sequence[Load]) -> float:
    """The greatest factor on every member's power with which the sum holds."""
    if not _holds(loads, 1e-40):
        return 0.0
    return greatest(lambda factor: _holds(loads, factor), 1e-40, 1e40) * (1 - NOISE)


class SumCheck:
    """One group of radios under one rule in one use."""

    def __init__(self, device: Device, planned: Sum, rule: Rule, members: Sequence[Member]) -> None:
        self._device = device
        self._sum = planned
        self._rule = rule
        self._members = members

    def outcome(self) -> SumOutcome:
        """The verdict on the sum, with each member's share and headroom."""
        members, rule = self._members, self._rule
        loads = [member.load for member in members]
        total_mw = sum(load.pooled_mw for load in loads)
        if pooled := _pools(total_mw):
            total, notes = total_mw, [_POOLED]
        else:
            total = sum(load.share() for load in loads)
            notes = [*dict.fromkeys(note for member in members for note in member.notes)]
            notes += rule.sum_notes({method for member in members for method in member.methods})
        clause = str(citation := rule.sum_citation or rule.citation)
        name = f"{'+'.join(map(id_name, self._sum.radios))}-{in_use(rule.name, self._sum.use)}"
        passed = _holds([member.with_margins for member in members])
        greatest_term = max(members, key=lambda member: member.load.share())
        return SumOutcome(
            **named(self._device, "simultaneous", name),
            check=rule.name,
            method="sum",
            passed=passed,
            notes=tuple(notes),
            source=greatest_term.worst.channel.transmitter.source,
            radio="+".join(self._sum.radios),
            use=self._sum.use,
            clause=clause,
            document=citation.document,
            edition=citation.edition.strip("()"),
            message=None if passed else self._message(total, clause, notes),
            value=finite(total),
            unrounded=finite(total),
            ratio=finite(total),
            limit=1.0,
            unit="mW" if pooled else None,
            headroom_db=ceiling_dbm(0.0, decibels(_common_room(loads))),
            members=[self._described(member, pooled) for member in members],
            room_with_margins_db=None if passed else self._room_with_margins_db(),
            sent_mw=sum(member.sent_mw for member in members),
        )

    def _room_with_margins_db(self) -> float | None:
        return decibels(_common_room([member.with_margins for member in self._members]))

    def _room_db(self, member: Member, load: Load) -> float | None:
        others = [other.with_margins for other in self._members if other is not member]
        return decibels(load.room_beside(others))

    def _described(self, member: Member, pooled: bool) -> dict[str, Any]:
        worst = member.worst
        return {
            "radio": member.radio,
            "mode": worst.channel.mode,
            "frequency_mhz": round(member.worst_mhz, 9),
            "method": "fcc-1mw" if pooled else member.worst_term.method,
            "share": member.load.pooled_mw if pooled else finite(member.load.share()),
            "source": worst.channel.transmitter.source._asdict(),
            "headroom_db": ceiling_dbm(0.0, self._room_db(member, member.with_margins)),
            "modes": [
                {"mode": mode, "max_power_dbm": ceiling_dbm(0.0, self._room_db(member, load))}
                for mode, load in member.per_milliwatt.items()
            ],
        }

    def _message(self, total: float, clause: str, notes: list[str]) -> str:
        lacking = [member.radio for member in self._members if member.load.share() == math.inf]
        if _holds([member.load for member in self._members]):
            headline = f"Declared margin not met by the sum, which is {figure(total)} of 1.0"
        elif lacking:
            headline = f"Sum not met: no term for {', '.join(lacking)}"
        else:
            headline = f"Sum of the radios not met: {comparison(total, '>', 1, None)}"
        details = [line for member in self._members for line in self._member_lines(member)]
        together_db = self._room_with_margins_db()
        advice = "No lower power meets this sum; a lab must evaluate the radios together."
        if together_db is not None:
            drop = wording.drop_db(together_db)
            alone = any(
                self._room_db(member, member.with_margins) is not None for member in self._members
            )
            which = "one radio as shown, or all of them" if alone else "all of them"
            advice = f"To pass: lower {which} by {drop}."
        advice += " If they never transmit at once, say so in `simultaneous` on [device]."
        return wording.message(headline, clause, details, advice, notes)

    def _member_lines(self, member: Member) -> list[str]:
        worst, term, share = member.worst, member.worst_term, member.load.share()
        where = " ".join(filter(None, (worst.channel.mode, f"{plain(member.worst_mhz, 3)} MHz")))
        part = (
            f"no term at {where}: {term.gap}"
            if share == math.inf
            else f"{figure(share)} at {where}, by {term.method}"
        )
        transmitter = worst.channel.transmitter
        alone = "lowering it alone is not enough"
        if (room_db := self._room_db(member, member.with_margins)) is not None:
            alone = f"alone, it must come down by {wording.drop_db(room_db)}"
            if own_terms := transmitter.power.advise(room_db):
                alone += f" ({own_terms})"
        return [
            *wording.detail(f"{member.radio}: {part}"),
            *(f"  {line}" for line in wording.quoted(transmitter.settings["power"].quotes[:1])),
            f"  {alone}",
        ]
