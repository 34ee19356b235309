"""One radio's part in a sum, over all of its channels and modes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..model import from_db
from ..rules.rule import NOISE, Term
from .exposure import ExposureCheck

#: A group's powers must total less than 1 mW, so equality does not do.
_UNDER = 1 - 1e-9


class Load(NamedTuple):
    """How a radio's term follows a factor on its power."""

    #: The greatest term that grows with power, and the greatest that does not.
    growing: float = 0.0
    fixed: float = 0.0
    #: The factor beyond which there is no term.
    room: float = math.inf
    #: The greatest power that counts towards a group's 1 mW; infinite where there is no such route.
    pooled_mw: float = 0.0

    def joined(self, term: Term, pooled_mw: float, factor: float) -> Load:
        """The load with one more channel, whose power is taken `factor` times."""
        return Load(
            self.growing if term.fixed else max(self.growing, term.share * factor),
            max(self.fixed, term.share) if term.fixed else self.fixed,
            min(self.room, term.room / factor),
            max(self.pooled_mw, pooled_mw * factor),
        )

    def share(self, factor: float = 1.0) -> float:
        """The radio's term at a factor on its power. It is infinite where there is none."""
        if factor > self.room * (1 + NOISE):
            return math.inf
        return max(self.growing * factor, self.fixed)

    def room_beside(self, others: Sequence[Load]) -> float:
        """The greatest factor with which the sum holds while the others stay as they are."""
        spare = 1 - sum(other.share() for other in others)
        by_sum = 0.0
        if spare > 0 and spare >= self.fixed * (1 - NOISE):
            by_sum = min(self.room, spare / self.growing if self.growing else math.inf)
        spare_mw = 1 - sum(other.pooled_mw for other in others)
        return max(by_sum, spare_mw / self.pooled_mw * _UNDER if spare_mw > 0 else 0.0)


class Member:
    """A radio under one rule in one use."""

    def __init__(self, checks: Sequence[ExposureCheck]) -> None:
        self.radio = checks[0].channel.radio
        #: The highest mean power of any of its channels: radiated, if that is known.
        senders = (check.channel.transmitter for check in checks)
        self.sent_mw = max(sender.average_eirp_mw or sender.average_mw for sender in senders)
        self.load = self.with_margins = Load()
        #: By mode: the load if each of its channels had 0 dBm, with its margin.
        self.per_milliwatt: dict[str | None, Load] = {}
        self.notes: dict[str, None] = {}
        self.methods: set[str] = set()
        worst_so_far = (False, -math.inf)
        for check in checks:
            for exposure, finding in check.points:
                term = check.rule.term(exposure, finding)
                self._add(check, term, check.rule.pooled_mw(exposure) or math.inf)
                lacking = term.room * (1 + NOISE) < 1
                if (badness := (lacking, -term.room if lacking else term.share)) > worst_so_far:
                    worst_so_far = badness
                    self.worst, self.worst_term = check, term
                    self.worst_mhz = exposure.frequency_mhz

    def _add(self, check: ExposureCheck, term: Term, pooled_mw: float) -> None:
        mode, transmitter, margin = check.channel.mode, check.channel.transmitter, check.margin
        self.load = self.load.joined(term, pooled_mw, 1.0)
        self.with_margins = self.with_margins.joined(term, pooled_mw, margin)
        to_milliwatt = margin / from_db(transmitter.power_dbm)
        self.per_milliwatt[mode] = self.per_milliwatt.get(mode, Load()).joined(
            term, pooled_mw, to_milliwatt
        )
        self.notes.update(dict.fromkeys(transmitter.notes + term.notes))
        self.methods.add(term.method)
