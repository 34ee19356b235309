"""The rule sets: which method each applies to an exposure, and how it adds radios up."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cache, lru_cache
from operator import attrgetter

from . import australia, japan
from .eu import EuLowPower, EuMpe
from .fcc_2021 import FccErp, FccOneMilliwatt, FccPth
from .fcc_mpe import FccMpe
from .fcc_sar import LOWEST_MHZ, FccSar
from .ised import IsedEirp, IsedMpe, IsedOneMilliwatt
from .ised_sar import IsedSar, Issue5Sar, Issue6Sar
from .lab_sar import EUROPE, NORTH_AMERICA, MeasuredSar
from .rule import MOBILE_MM, SAR_TOP_MHZ, UNVERIFIED, Citation, Exposure, Finding, Rule, Term, cfr
from .thresholds import NERVE_MHZ, needed

FCC_MPE, FCC_SAR = FccMpe(), FccSar()
FCC_1MW, FCC_PTH, FCC_ERP = FccOneMilliwatt(), FccPth(), FccErp()
FCC_LAB = MeasuredSar("FCC", cfr("1.1310(b), (c)"), NORTH_AMERICA, LOWEST_MHZ)
ISED_1MW, ISED_EIRP, ISED_MPE = IsedOneMilliwatt(), IsedEirp(), IsedMpe()
ISED_LAB = MeasuredSar(
    "ISED", Citation("RSS-102", "Issues 5 and 6", "SAR limits"), NORTH_AMERICA, NERVE_MHZ
)
EU_LOW_POWER, EU_MPE = EuLowPower(), EuMpe()
EU_LAB = MeasuredSar(
    "EU", Citation("1999/519/EC and 2013/35/EU", "(1999, 2013)", "SAR limits"), EUROPE, NERVE_MHZ
)

_MIXED_SUM = UNVERIFIED + "adding SAR and MPE terms in one sum (KDB 447498 7.2)."
_ISED_TERM = UNVERIFIED + "an exempt radio's term of 0.25 × its share of RSS-102's SAR table."
_RECALLED_SAR = UNVERIFIED + "that the SAR limits of Australia and Japan are those of Europe."


def _smallest_ratio(findings: Iterable[Finding]) -> Finding | None:
    covered = [finding for finding in findings if finding.ratio is not None]
    return min(covered, key=attrgetter("ratio"), default=None)


def _among(chosen: Finding, tried: Sequence[Finding]) -> Finding:
    """A set is met while any of its methods is, so it has the room of the roomiest."""
    roomiest = max(tried, key=attrgetter("room"))
    notes = chosen.notes if roomiest is chosen else chosen.notes + roomiest.unverified
    return chosen._replace(room=roomiest.room, notes=notes, tried=tuple(tried))


class RuleSet(Rule):
    exact_room = True
    lab: MeasuredSar
    methods: tuple[Rule, ...]

    def evaluate(self, exposure: Exposure) -> Finding:
        if not exposure.lab_sar:
            return self.choose(exposure)
        measured = self.lab.evaluate(exposure)
        if not measured.gap:
            return measured
        return self.choose(exposure).noting(f"Under {self.name}, {measured.gap}")

    def choose(self, exposure: Exposure) -> Finding:
        """The finding where no lab's measurement fits."""
        raise NotImplementedError

    def edges_mhz(self, exposure: Exposure) -> Iterable[float]:
        return _edges_mhz(self, exposure.distance_mm, exposure.body_part)


@lru_cache(maxsize=64)
def _edges_mhz(rule_set: RuleSet, distance_mm: float, body_part: str) -> frozenset[float]:
    """The methods' edges depend on nothing else."""
    exposure = Exposure(1.0, distance_mm, 1.0, 1.0, body_part=body_part)
    methods = (rule_set.lab, *rule_set.methods)
    return frozenset(mhz for method in methods for mhz in method.edges_mhz(exposure) or ())


class Fcc(RuleSet):
    name = "fcc"
    regulator = "FCC"
    citation = Citation("KDB 447498 D01", "v06", "and 47 CFR 1.1310")
    sum_citation = Citation("KDB 447498 D01", "v06", "4.3.2 and 7.2")
    lab = FCC_LAB
    methods = (FCC_SAR, FCC_1MW, FCC_MPE)

    def choose(self, exposure: Exposure) -> Finding:
        if exposure.distance_mm >= MOBILE_MM:
            return FCC_MPE.evaluate(exposure)
        return (FCC_SAR if exposure.frequency_mhz <= SAR_TOP_MHZ else FCC_1MW).evaluate(exposure)

    def term(self, exposure: Exposure, finding: Finding) -> Term:
        return finding.rule.term(exposure, finding)

    def sum_notes(self, methods: Collection[str]) -> tuple[str, ...]:
        has_sar = FCC_SAR.name in methods or FCC_LAB.name in methods
        return (_MIXED_SUM,) if has_sar and FCC_MPE.name in methods else ()


class Fcc2021(RuleSet):
    name = "fcc-2021"
    regulator = "FCC"
    citation = cfr("1.1307(b)(3)(i)")
    sum_citation = cfr("1.1307(b)(3)(ii)")
    lab = FCC_LAB
    methods = (FCC_1MW, FCC_PTH, FCC_ERP, FCC_MPE)

    def choose(self, exposure: Exposure) -> Finding:
        tried = [method.evaluate(exposure) for method in (FCC_1MW, FCC_PTH, FCC_ERP)]
        chosen = _smallest_ratio(tried) or tried[0]
        if exposure.distance_mm >= MOBILE_MM:
            tried.append(mpe := FCC_MPE.evaluate(exposure))
            if not chosen.met and not mpe.gap:
                chosen = mpe
        return _among(chosen, tried)

    def term(self, exposure: Exposure, finding: Finding) -> Term:
        tried = finding.tried or (finding,)
        if best := _smallest_ratio(
            candidate for candidate in tried if candidate.rule is not FCC_1MW
        ):
            return super().term(exposure, best)
        gap = f"only the 1 mW exemption could apply, and it gives no term. {needed(exposure)}"
        return Term(0.0, "none", room=0.0, gap=finding.gap or gap)

    def pooled_mw(self, exposure: Exposure) -> float | None:
        return FCC_1MW.evaluate(exposure).value


class Ised(RuleSet):
    regulator = "ISED"
    lab = ISED_LAB

    def __init__(self, name: str, sar: IsedSar) -> None:
        self.name = name
        self.citation = sar.citation._replace(clause="exemptions and limits")
        self.sar = sar
        self.methods = (sar, ISED_1MW, ISED_EIRP, ISED_MPE)

    def choose(self, exposure: Exposure) -> Finding:
        if exposure.distance_mm < MOBILE_MM:
            method = self.sar if exposure.frequency_mhz <= SAR_TOP_MHZ else ISED_1MW
            return method.evaluate(exposure)
        eirp, mpe = ISED_EIRP.evaluate(exposure), ISED_MPE.evaluate(exposure)
        return _among(eirp if eirp.met else mpe, (eirp, mpe))

    def term(self, exposure: Exposure, finding: Finding) -> Term:
        if finding.tried:
            return super().term(exposure, finding.tried[-1])
        if finding.ratio is None or finding.rule is self.lab:
            return super().term(exposure, finding)
        weight, notes = (0.25, (_ISED_TERM,)) if finding.rule is self.sar else (0.1, ())
        gap = "only a radio that is exempt has a term"
        share = weight * finding.ratio
        return Term(share, finding.rule.name, finding.room, False, finding.notes + notes, gap)


class NearOrFar(RuleSet):
    """One method under 200 mm, and another from there."""

    def __init__(
        self, name: str, citation: Citation, near: Rule, far: Rule, lab: MeasuredSar
    ) -> None:
        self.name, self.citation, self.regulator = name, citation, lab.regulator
        self.methods, self.lab = (near, far), lab

    def choose(self, exposure: Exposure) -> Finding:
        near, far = self.methods
        return (near if exposure.distance_mm < MOBILE_MM else far).evaluate(exposure)


def _as_in_europe(name: str, citation: Citation, near: Rule, far: Rule) -> NearOrFar:
    """A set whose limits for a lab's SAR are Europe's."""
    of_limits, notes = citation._replace(clause="SAR limits"), (_RECALLED_SAR,)
    lab = MeasuredSar(near.regulator or name, of_limits, EUROPE, NERVE_MHZ, notes)
    return NearOrFar(name, citation._replace(clause="exposure assessment"), near, far, lab)


@cache
def added_later() -> tuple[Rule, ...]:
    """A user's rule may have had one of these names first, and then keeps it."""
    sets = (
        _as_in_europe("au", australia.STANDARD, australia.AuLowPower(), australia.AuMpe()),
        _as_in_europe(
            "jp", Citation("Radio Act", "(Japan)", ""), japan.JpLowPower(), japan.JpMpe()
        ),
    )
    return (*sets, *(method for rule_set in sets for method in rule_set.methods))


@cache
def built_in() -> tuple[Rule, ...]:
    """The sets, each with its methods."""
    eu = Citation("EN 62479 and EN 62311", "(2010, 2020)", "exposure assessment")
    sets = (
        Fcc(),
        Fcc2021(),
        Ised("ised-6", Issue6Sar()),
        Ised("ised-5", Issue5Sar()),
        NearOrFar("eu", eu, EU_LOW_POWER, EU_MPE, EU_LAB),
    )
    methods = dict.fromkeys(method for rule_set in sets for method in rule_set.methods)
    return (*sets, *methods, FCC_LAB, *added_later())
