"""A run's failures as CI puts them on lines: the worst of each product first."""

from __future__ import annotations

import os
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from ..errors import Location
from ..text.files import relative_name
from ..text.groups import grouped
from ..verdict.terms import PYTEST_HINT
from ..verdict.verdict import Verdict
from .folding import folded


class Annotation(NamedTuple):
    #: A test's id, or else a file's name.
    name: str
    check: str
    #: The file of the declaration.
    product: str
    #: None for a reason to fail that no line has.
    source: Location | None
    text: str


def of_errors(verdict: Verdict) -> list[Annotation]:
    return [
        Annotation(fault.file, "error", one.file, Location(fault.file, fault.line), fault.message)
        for one in verdict.declarations
        for fault in one.faults
    ]


def of_all(verdict: Verdict) -> list[Annotation]:
    """Every reason to fail. The products take turns, so that none is crowded out."""
    failures = folded(verdict.unwaived_failures, verdict.terms)
    found = of_errors(verdict) + [
        Annotation(one.id, one.check, one.file, one.source, text.removesuffix(PYTEST_HINT))
        for one, text in sorted(failures, key=lambda pair: pair[0].severity, reverse=True)
    ]
    found += (Annotation("gate", "gate", "", None, problem) for problem in verdict.problems)
    turns = zip_longest(*grouped(found, lambda one: one.product).values())
    return [one for turn in turns for one in turn if one]


def from_workspace(path: Path, variable: str) -> str:
    """A path from the top of CI's checkout, which an environment variable names."""
    return relative_name(path, Path(os.environ.get(variable) or Path.cwd()))
