"""What a rule takes, what it gives, and the class that every rule extends."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ..model import DIPOLE_GAIN, LabSar

#: A device is portable under this distance, and mobile from it.
MOBILE_MM = 200.0
#: SAR is the measure of exposure up to and including this frequency.
SAR_TOP_MHZ = 6000.0
#: Floating-point noise, as a share of a figure. A value within it of its limit is equal to it.
NOISE = 1e-12
#: Starts every note on a figure that has not been compared with its source.
UNVERIFIED = "unverified: "


class GainNeeded(Exception):
    """A rule asked for radiated power, and the declaration has no gain."""


class SettingNeeded(Exception):
    """A limit depends on a setting that the declaration lacks. The argument is its key."""


class Citation(NamedTuple):
    """Where a rule is written."""

    document: str
    edition: str
    clause: str

    def __str__(self) -> str:
        """An edition in brackets is a date, and goes last."""
        dated = self.edition.startswith("(")
        rest = (self.clause, self.edition) if dated else (self.edition, self.clause)
        return " ".join(filter(None, (self.document, *rest)))


def cfr(section: str) -> Citation:
    """A section of the FCC's rules, as FCC 19-126 left them in 2021."""
    return Citation("47 CFR", "(2021)", section)


class Exposure(NamedTuple):
    """One frequency of one transmitter, and who is near it."""

    frequency_mhz: float
    distance_mm: float
    #: Conducted power: top of the tolerance, summed over chains, times the duty cycle.
    power_mw: float
    #: EIRP on the same terms, or None with no gain. Rules read `eirp_mw`.
    radiated_mw: float | None
    duty: float = 1.0
    population: str = "general"
    body_part: str = "body"
    lab_sar: tuple[LabSar, ...] = ()
    #: The factor that reflection puts on power density.
    reflection: float = 1.0

    @property
    def eirp_mw(self) -> float:
        if self.radiated_mw is None:
            raise GainNeeded
        return self.radiated_mw

    @property
    def erp_mw(self) -> float:
        return self.eirp_mw / DIPOLE_GAIN

    def scaled(self, factor: float) -> Exposure:
        """The same with `factor` times the power."""
        radiated = None if self.radiated_mw is None else self.radiated_mw * factor
        return self._replace(power_mw=self.power_mw * factor, radiated_mw=radiated)

    def with_gain(self, factor: float) -> Exposure:
        """The same with `factor` times the antenna gain."""
        return self._replace(radiated_mw=self.eirp_mw * factor)

    def at_frequency(self, mhz: float) -> Exposure:
        return self._replace(frequency_mhz=mhz)

    def at_distance(self, mm: float) -> Exposure:
        return self._replace(distance_mm=mm)


class Finding(NamedTuple):
    """A rule's answer. `Rule.compare` and `Rule.not_covered` make one."""

    rule: Rule
    met: bool
    value: float | None = None
    limit: float | None = None
    unit: str | None = None
    ratio: float | None = None
    #: The greatest factor on the power with which the rule is met; 0 if there is none.
    room: float = 0.0
    unrounded: float | None = None
    notes: tuple[str, ...] = ()
    #: Continues the rule's citation: the step, row or column applied.
    detail: str = ""
    #: The keys of the rows applied in the rule's `table`.
    rows: tuple[str, ...] = ()
    e_v_m: float | None = None
    #: Why the rule does not cover the exposure, and what evaluation it needs.
    gap: str = ""
    #: Every method that a rule set tried, if more than one.
    tried: tuple[Finding, ...] = ()

    @property
    def clause(self) -> str:
        return f"{self.rule.citation}{self.detail}"

    @property
    def unverified(self) -> tuple[str, ...]:
        return self.notes and tuple(note for note in self.notes if note.startswith(UNVERIFIED))

    def noting(self, *notes: str) -> Finding:
        return self._replace(notes=self.notes + notes)


class Term(NamedTuple):
    """A radio's share of a sum. It counts only while the power is within `room`."""

    share: float
    method: str
    room: float = math.inf
    #: The share does not follow the power.
    fixed: bool = False
    notes: tuple[str, ...] = ()
    #: Why there is no share beyond `room`.
    gap: str = ""


class Table(NamedTuple):
    """A rule's limits, for the exhibit. `rows` maps a key to the row's cells."""

    columns: tuple[str, ...]
    rows: dict[str, tuple[str, ...]]


class Rule:
    """A method or a rule set. A subclass gives `name`, `citation` and `evaluate`."""

    name: str
    citation: Citation
    #: What a failure says was not met. Default: the name.
    title = ""
    #: Radios that transmit together must share one rule of each regulator. Default: the name.
    regulator = ""
    #: For the exhibit.
    formula = ""
    table: Table | None = None
    #: What is left to do when neither power nor distance can change.
    otherwise = ""
    #: Which of these a failure should work through before the rule's own arithmetic.
    takes: Collection[str] = ("duty", "gain")
    #: Where the sum is written. Default: `citation`.
    sum_citation: Citation | None = None
    #: `evaluate` gives the true `room` and `ratio`. Otherwise they are found by search.
    exact_room = False
    #: It may be named in `rules`.
    is_for_exposure = True

    def evaluate(self, exposure: Exposure) -> Finding:
        """Judge one frequency. More power must never turn a miss into a pass."""
        raise NotImplementedError

    def compare(
        self,
        value: float,
        limit: float,
        unit: str | None,
        notes: tuple[str, ...] = (),
        detail: str = "",
        rows: tuple[str, ...] = (),
        e_v_m: float | None = None,
    ) -> Finding:
        """The finding for a value that must not exceed its limit."""
        met = value <= limit + abs(limit) * NOISE
        ratio = value / limit if limit > 0 else math.inf
        room = limit / value if value > 0 else math.inf
        return Finding(
            self, met, value=value, limit=limit, unit=unit, ratio=ratio, room=room,
            unrounded=value, notes=notes, detail=detail, rows=rows, e_v_m=e_v_m,
        )  # fmt: skip

    def not_covered(self, why: str) -> Finding:
        """The finding for an exposure outside the rule's range. It fails."""
        return Finding(self, False, gap=why)

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        """The arithmetic behind a finding, a line for each step."""
        return ()

    def edges_mhz(self, exposure: Exposure) -> Iterable[float] | None:
        """Frequencies between which the limit only rises or only falls; None if unknown."""
        return None

    def least_distance_mm(self, exposure: Exposure, finding: Finding) -> float | None:
        """The least distance at which the method is met, or None. By default, a search."""

        def met(mm: float) -> bool:
            try:
                return self.evaluate(exposure.at_distance(mm)).met
            except (ArithmeticError, ValueError):  # a formula with no value at this distance
                return False

        if met(0.0):
            return 0.0
        further = (max(exposure.distance_mm, 1.0) * 1.25**step for step in range(64))
        far = exposure.distance_mm if finding.met else next(filter(met, further), None)
        if far is None:
            return None
        near = 0.0
        while far - near > 1e-6 * max(far, 1.0):
            middle = (near + far) / 2
            near, far = (near, middle) if met(middle) else (middle, far)
        return far

    def gain_room(self, exposure: Exposure, finding: Finding) -> float | None:
        """The greatest factor on the antenna gain with which it is met. None asks for a search."""
        return None

    def term(self, exposure: Exposure, finding: Finding) -> Term:
        """The share of a sum, given this rule's finding. By default, the ratio."""
        if finding.ratio is None:
            return Term(0.0, "none", room=0.0, gap=finding.gap or "the formula has no value")
        return Term(finding.ratio, finding.rule.name, notes=finding.notes)

    def sum_notes(self, methods: Collection[str]) -> tuple[str, ...]:
        """Caveats on adding up terms of these methods."""
        return ()

    def pooled_mw(self, exposure: Exposure) -> float | None:
        """The power to count, if the rule exempts a group whose powers total under 1 mW."""
        return None


class Method(Rule):
    """A built-in method, whose room and edges are known in closed form."""

    exact_room = True
    edges: tuple[float, ...] = ()
    #: Set if it holds the higher of P and this share of EIRP to a limit in mW.
    radiated_share: float | None = None

    def edges_mhz(self, exposure: Exposure) -> Iterable[float]:
        return self.edges

    def gain_room(self, exposure: Exposure, finding: Finding) -> float | None:
        if finding.gap or "gain" not in self.takes:
            return math.inf if finding.met else 0.0
        if self.radiated_share is None or finding.limit is None:
            return finding.room
        if exposure.power_mw > finding.limit * (1 + NOISE):
            return 0.0
        return finding.limit / (exposure.eirp_mw * self.radiated_share)
