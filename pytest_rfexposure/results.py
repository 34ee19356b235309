"""What a check finds, and what a run found, in built-in types that can cross to another process."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from .errors import Fault
from .rules.base import UNVERIFIED

REPORT_FORMAT = 1


class Result(NamedTuple):
    """One check's outcome. docs/reference.md describes the fields."""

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

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    @property
    def is_exposure(self) -> bool:
        """Whether it holds one channel to an exposure rule."""
        return self.distance_mm is not None

    @property
    def unverified(self) -> list[str]:
        """The figures that it rests on which have not been compared with their source."""
        return [note.removeprefix(UNVERIFIED) for note in self.notes if note.startswith(UNVERIFIED)]

    @property
    def other_notes(self) -> list[str]:
        return [note for note in self.notes if not note.startswith(UNVERIFIED)]

    @property
    def name(self) -> str:
        """The id without its file."""
        return self.id.partition("::")[2]

    @property
    def place(self) -> str:
        return f"{self.source['file']}:{self.source['line']}"

    @property
    def severity(self) -> tuple[bool, float, float]:
        """Greater is worse."""
        if self.headroom_db is None:
            return not self.passed, float("-inf" if self.passed else "inf"), 0.0
        return not self.passed, (self.margin_db or 0.0) - self.headroom_db, self.unrounded or 0.0


class MethodSheet(NamedTuple):
    """A method as the exhibit states it."""

    title: str
    citation: str
    formula: str
    columns: list[str]
    rows: dict[str, list[str]]


class Curve(NamedTuple):
    """A radio's worst channel under a rule: its share of the limit against distance."""

    radio: str
    check: str
    #: Runs of [distance in mm, ratio], broken where the method changes.
    runs: list[list[list[float]]]
    declared: list[float]


class DeviceSheet(NamedTuple):
    """What is known of a device beyond its results."""

    file: str
    name: str
    identity: dict[str, str]
    #: How many tests the declaration has.
    tests: int
    has_baseline: bool
    groups: list[list[str]]
    #: For the exhibit only: each `MethodSheet` by "check/method", and each `Curve`.
    methods: dict[str, tuple[Any, ...]]
    curves: list[tuple[Any, ...]]


@dataclass
class Run:
    """Everything that the summary and the reports are made from."""

    devices: Sequence[DeviceSheet]
    results: Sequence[Result]
    errors: Sequence[Fault]
    #: How many of each declaration's tests gave a result.
    ran: dict[str, int]
    #: The run was cut short, so that there may be declarations that it never reached.
    interrupted: bool = False
    #: Why the run fails, beyond results and errors.
    problems: list[str] = field(default_factory=list)

    @property
    def tests(self) -> int:
        return sum(device.tests for device in self.devices)

    @cached_property
    def failures(self) -> list[Result]:
        return [result for result in self.results if not result.passed]

    @property
    def failed(self) -> bool:
        return bool(self.failures or self.errors or self.problems)

    @property
    def partial(self) -> bool:
        whole = all(map(self.is_whole, self.devices)) and bool(self.results)
        return self.interrupted or bool(self.errors) or not whole

    def is_whole(self, device: DeviceSheet) -> bool:
        return self.ran.get(device.file, 0) >= device.tests

    def by_device(self) -> Iterator[tuple[DeviceSheet, list[Result]]]:
        own: dict[str, list[Result]] = {device.file: [] for device in self.devices}
        for result in self.results:
            own[result.file].append(result)
        return ((device, own[device.file]) for device in self.devices)
