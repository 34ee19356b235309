"""What was declared, as the verdict and the reports need it. All of it can cross to a process."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..errors import Fault
from .outcomes import Outcome


class MethodSheet(NamedTuple):
    """A method as the exhibit states it."""

    title: str
    citation: str
    formula: str
    columns: tuple[str, ...]
    rows: dict[str, tuple[str, ...]]


class Sample(NamedTuple):
    x: float
    y: float


class Curve(NamedTuple):
    """A radio's worst channel under a rule, for a chart."""

    radio: str
    check: str
    #: Broken where the method changes.
    runs: list[list[Sample]]
    declared: Sample


@dataclass
class DeviceSheet:
    """What is known of a device beyond its outcomes."""

    name: str
    identity: dict[str, str]
    groups: tuple[tuple[str, ...], ...]
    variant: str | None = None
    #: By radio, where one is described.
    antennas: dict[str, str] = field(default_factory=dict)
    #: How many tests it has.
    tests: int = 0
    #: Only if an exhibit is wanted. The methods are by check and method.
    methods: dict[tuple[str, str], MethodSheet] = field(default_factory=dict)
    #: The share of the limit against distance; and the highest power against antenna gain.
    curves: list[Curve] = field(default_factory=list)
    boundaries: list[Curve] = field(default_factory=list)


@dataclass
class Declaration:
    """One file, with the outcome that each of its tests has, whether it runs or not."""

    path: Path
    #: From the root directory, with `/`.
    file: str
    lock_path: Path
    lock_name: str
    #: If there are any, it has no device and no test.
    faults: tuple[Fault, ...] = ()
    devices: list[DeviceSheet] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)
    #: What the run says of it without failing.
    warnings: list[str] = field(default_factory=list)
    #: The filings beside it; and by file, the heading of each, if all could be read.
    filing_paths: list[Path] = field(default_factory=list)
    filings: dict[str, dict[str, str]] = field(default_factory=dict)
    has_baseline: bool = False
    #: It reads firmware, and has no `[watch]`.
    is_unwatched: bool = False
    #: What an approval would write, if one is wanted.
    lock_text: str = ""
    #: The declaration itself with the waivers that the approval adds, if it adds any.
    new_bytes: bytes = b""
    #: Why it may not be approved yet, though no check fails.
    refusal: str = ""
    #: False for one that only a bench test has named.
    is_collected: bool = True
