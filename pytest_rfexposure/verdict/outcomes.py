"""What each kind of test finds. docs/reference.md describes the fields."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import Location
from ..rules.rule import MOBILE_MM, UNVERIFIED
from ..text.groups import grouped

APPROVED = "The changes were recorded as approved."
#: How the notes start that only say what a protocol supplied.
ASSUMED_CHANNELS, ASSUMED_OF = "The channels are assumed", "Assumed of"
Severity = tuple[bool, float, float]


def severity_of(
    passed: bool,
    headroom_db: float | None = None,
    margin_db: float | None = None,
    unrounded: float | None = None,
) -> Severity:
    """A key to sort outcomes by: failures above passes, then the least headroom highest."""
    if headroom_db is None:
        return not passed, -math.inf if passed else math.inf, 0.0
    return not passed, (margin_db or 0.0) - headroom_db, unrounded or 0.0


def unverified_in(notes: Iterable[str]) -> list[str]:
    """The figures that the notes mark as not compared with their source."""
    return [note.removeprefix(UNVERIFIED) for note in notes if note.startswith(UNVERIFIED)]


def others_in(notes: Iterable[str]) -> list[str]:
    """The notes that are not about an unverified figure."""
    return [note for note in notes if not note.startswith(UNVERIFIED)]


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class Outcome:
    """What every kind of test finds."""

    id: str
    file: str
    device: str
    variant: str | None
    check: str
    method: str
    passed: bool
    notes: tuple[str, ...]
    source: Location
    clause: str
    message: str | None
    #: The reason of the waiver that holds its failure.
    waived: str | None = None

    @property
    def counts_as_failure(self) -> bool:
        return not (self.passed or self.waived)

    @property
    def rank(self) -> tuple[bool, Severity]:
        """As `severity`, but a failure that counts is worse than any that is waived."""
        return self.counts_as_failure, self.severity

    @property
    def excess_db(self) -> float | None:
        """How far a failure is over its limit, if it is of a kind that can be waived."""
        return None

    @property
    def uncovered_dbm(self) -> float | None:
        """For such a failure with no limit to be over: the mean power that is sent."""
        return None

    @property
    def can_be_waived(self) -> bool:
        return self.excess_db is not None or self.uncovered_dbm is not None

    @property
    def verdict(self) -> str:
        return "pass" if self.passed else "fail"

    @property
    def name(self) -> str:
        """The id without its file."""
        return self.id.partition("::")[2]

    @property
    def unverified(self) -> list[str]:
        """The figures that it rests on which have not been compared with their source."""
        return unverified_in(self.notes)

    @property
    def other_notes(self) -> list[str]:
        return others_in(self.notes)

    @property
    def severity(self) -> Severity:
        """A key to sort by, which is greater for a worse outcome."""
        return severity_of(self.passed)


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class UnreadableOutcome(Outcome):
    """A variant that cannot be read. It fails in place of its tests."""


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class ApprovalOutcome(Outcome):
    """A comparison with the lock file, which an approval settles."""

    changes: list[dict[str, Any]]


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class BaselineOutcome(ApprovalOutcome):
    """The declared values, compared with the lock file."""


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class WatchOutcome(ApprovalOutcome):
    places: int
    #: How many of them a source reads.
    places_read: int


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class CrossCheckOutcome(Outcome):
    """The declaration held to the firmware's transmitters. No approval settles it."""

    #: A sentence for each thing in the firmware that contradicts the declaration.
    findings: list[str]


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class PrintedOutcome(Outcome):
    """A report's printed result, held to what the typed figures give."""

    radio: str
    mode: str | None
    channel: str
    frequency_mhz: float
    #: As the report has it; and what the figures give that is nearest to it, in its unit.
    printed: str
    value: float | None
    unit: str | None
    difference_db: float | None

    @property
    def excess_db(self) -> float | None:
        return None if self.difference_db is None else abs(self.difference_db)

    @property
    def severity(self) -> Severity:
        return severity_of(self.passed, None if self.excess_db is None else -self.excess_db)


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class Comparison(Outcome):
    """A figure held to a limit: a row of the summary."""

    radio: str
    value: float | None
    limit: float | None
    unit: str | None
    unrounded: float | None
    ratio: float | None
    headroom_db: float | None
    use: str | None = None
    margin_db: float | None = None
    document: str | None = None
    edition: str | None = None

    @property
    def severity(self) -> Severity:
        return severity_of(self.passed, self.headroom_db, self.margin_db, self.unrounded)


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class SumOutcome(Comparison):
    members: list[dict[str, Any]]
    #: Of a failure: how far all members may rise together and keep their margins.
    room_with_margins_db: float | None
    #: The members' mean powers, each at its highest.
    sent_mw: float

    @property
    def excess_db(self) -> float | None:
        return None if self.room_with_margins_db is None else -self.room_with_margins_db

    @property
    def uncovered_dbm(self) -> float | None:
        return 10 * math.log10(self.sent_mw)


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class ChannelOutcome(Comparison):
    """A comparison for one channel, with the power that it sends."""

    mode: str | None
    channel: str
    frequency_mhz: float
    gain_dbi: float | None
    duty: float
    chains: int
    power_dbm: float
    power_key: str
    power_steps: str
    #: The key that selects the power in the firmware.
    firmware_key: str | None
    raw: str | None
    basis: str
    chip: str | None
    protocol: str | None
    measured_dbm: float | None
    eirp_mw: float | None


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class ReadingOutcome(ChannelOutcome):
    """A lab's or a bench's reading, held to the tune-up power."""


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class CeilingOutcome(ChannelOutcome):
    """A channel held to something that caps its power."""

    max_power_dbm: float | None
    advised_power_dbm: float | None
    max_gain_dbi: float | None = None


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class LimitOutcome(CeilingOutcome):
    """A channel held to a limit that a waiver may lift: a rule's, or its own `power_limit`."""

    @property
    def excess_db(self) -> float | None:
        return None if self.headroom_db is None else (self.margin_db or 0.0) - self.headroom_db

    @property
    def uncovered_dbm(self) -> float | None:
        if self.eirp_mw is None:
            return self.power_dbm + 10 * math.log10(self.duty)
        return 10 * math.log10(self.eirp_mw)


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class RuleOutcome(LimitOutcome):
    """A channel held to a rule, for exposure or for power."""


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class PowerOutcome(RuleOutcome):
    """A channel held to the power rule of its band."""

    #: The kind of the limit that binds, and that limit in words.
    binds: str | None
    cap: str | None
    conducted_dbm: float
    eirp_dbm: float


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class TestedOutcome(CeilingOutcome):
    """A channel held to what a lab tested. No approval or waiver clears it."""

    #: The first condition that is not met; otherwise "power".
    binds: str


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class FiledOutcome(TestedOutcome):
    #: The id of each report that it fails; or, if it passes, that holds it.
    filing: str


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class GrantOutcome(TestedOutcome):
    #: Its id, and what else the lock file holds of it.
    grant: dict[str, str]


@dataclass(kw_only=True, slots=True, eq=False, repr=False)
class ExposureOutcome(RuleOutcome):
    distance_mm: float
    population: str
    body_part: str
    min_distance_mm: float | None
    e_v_m: float | None
    h_a_m: float | None
    table_rows: tuple[str, ...]
    reflection: str
    #: Whose rule it is, as in "FCC".
    regulator: str

    @property
    def is_portable(self) -> bool:
        return self.distance_mm < MOBILE_MM


def per_variant(outcomes: Iterable[Outcome]) -> dict[tuple[str, str | None], list[Outcome]]:
    """Group outcomes by file and variant.

    That is None for a lone device, a baseline and a watch.
    """
    return grouped(outcomes, lambda outcome: (outcome.file, outcome.variant))
