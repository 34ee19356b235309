"""SAR test exclusion: KDB 447498 D01 v06, 4.3.1, and the estimated SAR of 4.3.2."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence

from ..text.display import amount, figure, plain
from .lab_sar import NORTH_AMERICA
from .rule import (
    MOBILE_MM,
    NOISE,
    SAR_TOP_MHZ,
    UNVERIFIED,
    Citation,
    Exposure,
    Finding,
    Method,
    Table,
    Term,
)
from .thresholds import NEEDS_SAR_TEST, outside_distance, outside_frequency

LOWEST_MHZ = 0.1
THRESHOLD = {"body": 3.0, "limb": 7.5}  # N, 4.3.1 a
ESTIMATE_DIVISOR = {"body": 7.5, "limb": 18.75}  # 4.3.2 b, up to 50 mm
ESTIMATE_W_KG = {"body": 0.4, "limb": 1.0}  # 4.3.2 b, beyond 50 mm
_MASS = {"body": "1-g body", "limb": "10-g limb"}
_DETAILS = {(step, part): f" {step}, {mass}" for step in "abc" for part, mass in _MASS.items()}

_LIMB_ESTIMATE = UNVERIFIED + "the divisor 18.75 for estimated limb SAR (KDB 447498 4.3.2)."
_FAR_ESTIMATE = UNVERIFIED + "estimated SAR of 0.4 W/kg, or 1.0 for a limb (KDB 447498 4.3.2)."


def round_half_up(number: float) -> int:
    return math.floor(number * (1 + NOISE) + 0.5)


def rule_distance_mm(distance_mm: float) -> int:
    """To the nearest mm, and at least 5. A tie goes down, which is the stricter way."""
    return max(5, math.ceil(distance_mm * (1 - NOISE) - 0.5))


def step_of(mhz: float, mm: int) -> str:
    return "c" if mhz < 100 else "a" if mm <= 50 else "b"


def p50_mw(n: float, mhz: float) -> float:
    """The power that step a allows at 50 mm."""
    return n * 50 / math.sqrt(mhz / 1000)


def threshold_mw(n: float, mhz: float, mm: int) -> float:
    """The highest power that step b or c excludes."""
    if mhz > 1500:
        return p50_mw(n, mhz) + (mm - 50) * 10
    if mhz >= 100:
        return p50_mw(n, mhz) + (mm - 50) * mhz / 150
    if mm > 50:
        return threshold_mw(n, 100, mm) * (1 + math.log10(100 / mhz))
    return p50_mw(n, 100) * (1 + math.log10(100 / mhz)) / 2


def step_a(whole_mw: int, mhz: float, mm: int) -> float:
    return round_half_up(whole_mw / mm * math.sqrt(mhz / 1000) * 10) / 10


def most_whole_mw(n: float, mhz: float, mm: int) -> int:
    """The most that passes step a: its result must stay under N + 0.05, which rounds up."""
    whole_mw = math.ceil((n + 0.05) * mm / math.sqrt(mhz / 1000))
    while step_a(whole_mw, mhz, mm) > n:
        whole_mw -= 1
    return whole_mw


class FccSar(Method):
    name = "fcc-sar"
    regulator = "FCC"
    title = "SAR test exclusion"
    takes = ("duty",)
    citation = Citation("KDB 447498 D01", "v06", "4.3.1")
    sum_citation = Citation("KDB 447498 D01", "v06", "4.3.2")
    otherwise = NEEDS_SAR_TEST
    formula = (
        "P is conducted power in mW; d is the distance, rounded to a whole mm and at least 5; "
        "N is 3.0 for the body (1 g) and 7.5 for a limb (10 g); P50(f) = N · 50 / √f[GHz]"
    )
    # fmt: off
    table = Table(("Step", "f (MHz)", "d (mm)", "Met when"), {
        "a":  ("a", "100–6,000",   "≤ 50", "round(P) / d · √f[GHz], to one decimal, ≤ N"),
        "b1": ("b", "100–1,500",   "> 50", "P ≤ P50(f) + (d − 50) · f / 150"),
        "b2": ("b", "1,500–6,000", "> 50", "P ≤ P50(f) + (d − 50) · 10"),
        "c1": ("c", "0.1–100",     "> 50", "P ≤ step b at 100 MHz · (1 + log(100 / f))"),
        "c2": ("c", "0.1–100",     "≤ 50", "P ≤ P50(100) · (1 + log(100 / f)) / 2"),
    })
    # fmt: on

    def evaluate(self, exposure: Exposure) -> Finding:
        mhz, power_mw = exposure.frequency_mhz, exposure.power_mw
        if not LOWEST_MHZ <= mhz <= SAR_TOP_MHZ:
            return self.not_covered(outside_frequency(exposure, LOWEST_MHZ, SAR_TOP_MHZ))
        if exposure.distance_mm >= MOBILE_MM:
            return self.not_covered(outside_distance(exposure, "under 200 mm"))
        n, mm = THRESHOLD[exposure.body_part], rule_distance_mm(exposure.distance_mm)
        step = step_of(mhz, mm)
        detail = _DETAILS[step, exposure.body_part]
        if step != "a":
            row = step + ("2" if mhz > 1500 or mm <= 50 else "1")
            return self.compare(power_mw, threshold_mw(n, mhz, mm), "mW", (), detail, (row,))
        value = step_a(round_half_up(power_mw), mhz, mm)
        unrounded = power_mw / max(5.0, exposure.distance_mm) * math.sqrt(mhz / 1000)
        # Half a milliwatt more rounds up and fails, so the room stops just short of it.
        room = (most_whole_mw(n, mhz, mm) + 0.5) / power_mw * (1 - 1e-9)
        finding = self.compare(value, n, None, detail=detail, rows=("a",))
        return finding._replace(room=room, unrounded=unrounded)

    def edges_mhz(self, exposure: Exposure) -> Iterable[float]:
        edges = [LOWEST_MHZ, 100.0, 1500.0, SAR_TOP_MHZ]
        if (beyond := rule_distance_mm(exposure.distance_mm) - 50) > 0:
            # Step b's threshold falls and then rises with f. Its derivative is zero here.
            edges.append((p50_mw(THRESHOLD[exposure.body_part], 1) * 75 / beyond) ** (2 / 3))
        return edges

    def least_distance_mm(self, exposure: Exposure, finding: Finding) -> float | None:
        n, mhz, power_mw = THRESHOLD[exposure.body_part], exposure.frequency_mhz, exposure.power_mw
        whole_mw = round_half_up(power_mw)

        def met(mm: int) -> bool:
            if step_of(mhz, mm) == "a":
                return step_a(whole_mw, mhz, mm) <= n
            return power_mw <= threshold_mw(n, mhz, mm) * (1 + NOISE)

        if met(5):
            return 0.0
        for span in (range(6, 51), range(51, int(MOBILE_MM))):
            if (place := bisect_left(span, True, key=met)) < len(span):
                return float(span[place])
        return None

    def explain(self, exposure: Exposure, finding: Finding) -> Sequence[str]:
        n, mm = THRESHOLD[exposure.body_part], rule_distance_mm(exposure.distance_mm)
        mhz, limit = exposure.frequency_mhz, amount(finding.limit or 0, "mW")
        ghz = plain(mhz / 1000)
        row = finding.rows[0]
        if row == "a":
            return [
                f"{round_half_up(exposure.power_mw)} mW / {mm} mm × √{ghz} GHz = {finding.value}"
                f"   (rounded as the rule says; {figure(finding.unrounded or 0, 3)} unrounded)"
            ]
        if row[0] == "b":
            slope = "10" if row == "b2" else f"{plain(mhz)} / 150"
            return [f"threshold: {n} × 50 / √{ghz} GHz + ({mm} − 50) × {slope} = {limit}"]
        base = f"{n} × 50 / √0.1 GHz"
        base = f"({base} + ({mm} − 50) × 100 / 150)" if row == "c1" else f"{base} / 2"
        return [f"threshold: {base} × (1 + log(100 / {plain(mhz)})) = {limit}"]

    def term(self, exposure: Exposure, finding: Finding) -> Term:
        if finding.ratio is None or finding.unrounded is None:
            return super().term(exposure, finding)
        part, step = exposure.body_part, finding.rows[0][0]
        if step == "a":
            w_kg = finding.unrounded / ESTIMATE_DIVISOR[part]
            notes: tuple[str, ...] = (_LIMB_ESTIMATE,) if part == "limb" else ()
        else:
            w_kg = ESTIMATE_W_KG[part] * (finding.ratio if step == "c" else 1.0)
            notes = (_FAR_ESTIMATE,)
        gap = "SAR can be estimated only for a radio that meets the test exclusion"
        share = w_kg / NORTH_AMERICA[part].w_kg
        return Term(share, self.name, finding.room, step == "b", notes, gap)
