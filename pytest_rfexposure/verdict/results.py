"""An outcome as programs get it: one flat record with the fields of every kind."""

from __future__ import annotations

from typing import Any, NamedTuple

from .outcomes import Outcome, Severity, others_in, severity_of, unverified_in


class Result(NamedTuple):
    """One test's outcome. docs/reference.md describes the fields."""

    id: str
    file: str
    device: str
    check: str
    method: str
    verdict: str
    notes: list[str]
    source: dict[str, Any]
    radio: str | None = None
    mode: str | None = None
    use: str | None = None
    channel: str | None = None
    clause: str | None = None
    document: str | None = None
    edition: str | None = None
    message: str | None = None
    frequency_mhz: float | None = None
    distance_mm: float | None = None
    population: str | None = None
    body_part: str | None = None
    gain_dbi: float | None = None
    duty: float | None = None
    power_dbm: float | None = None
    power_key: str | None = None
    power_steps: str | None = None
    raw: str | None = None
    measured_dbm: float | None = None
    eirp_mw: float | None = None
    value: float | None = None
    limit: float | None = None
    unit: str | None = None
    unrounded: float | None = None
    ratio: float | None = None
    max_power_dbm: float | None = None
    headroom_db: float | None = None
    margin_db: float | None = None
    advised_power_dbm: float | None = None
    min_distance_mm: float | None = None
    e_v_m: float | None = None
    h_a_m: float | None = None
    table_rows: list[str] | None = None
    members: list[dict[str, Any]] | None = None
    changes: list[dict[str, Any]] | None = None
    chains: int | None = None
    firmware_key: str | None = None
    places: int | None = None
    places_read: int | None = None
    variant: str | None = None
    max_gain_dbi: float | None = None
    binds: str | None = None
    reflection: str | None = None
    basis: str | None = None
    chip: str | None = None
    protocol: str | None = None
    filing: str | None = None
    printed: str | None = None
    waived: str | None = None

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    @property
    def is_exposure(self) -> bool:
        """Whether it holds one channel to an exposure rule."""
        return self.distance_mm is not None

    @property
    def unverified(self) -> list[str]:
        return unverified_in(self.notes)

    @property
    def other_notes(self) -> list[str]:
        return others_in(self.notes)

    @property
    def severity(self) -> Severity:
        """A key to sort by, which is greater for a worse result."""
        return severity_of(self.passed, self.headroom_db, self.margin_db, self.unrounded)

    @property
    def name(self) -> str:
        """The id without its file."""
        return self.id.partition("::")[2]

    @property
    def place(self) -> str:
        return f"{self.source['file']}:{self.source['line']}"


def result_of(outcome: Outcome) -> Result:
    fields: dict[str, Any] = {name: getattr(outcome, name, None) for name in Result._fields}
    fields = {
        name: list(value) if type(value) is tuple else value for name, value in fields.items()
    }
    fields["source"] = outcome.source._asdict()
    return Result(**fields)
