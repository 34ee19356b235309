"""Gather results from test reports, in whatever order and process they were made."""

from __future__ import annotations

from collections import Counter
from typing import Any

import pytest

from ..results import Result, Run
from .manifest import Manifest

#: Attributes on a test report. They hold built-in types only, which xdist can send.
#: The first is a check's (number, result); the second, a list of bench results.
CHECK, READINGS = "rfexposure_check", "rfexposure_readings"
#: On the report of a test with the `rfexposure` marker that was skipped or xfailed.
EXCUSED = "rfexposure_excused"


class Record:
    def __init__(self) -> None:
        self._checks: dict[str, tuple[int, tuple[Any, ...]]] = {}
        self._readings: dict[tuple[str, str], list[tuple[Any, ...]]] = {}
        #: By test id: "deselected", "skipped" or "xfailed".
        self.excused: dict[str, str] = {}

    def add(self, report: pytest.TestReport) -> None:
        carried = report.__dict__
        if carried["outcome"] == "rerun":
            return
        if CHECK in carried:
            self._checks[report.nodeid] = carried[CHECK]
        if READINGS in carried:
            self._readings[report.nodeid, report.when] = carried[READINGS]
        if EXCUSED in carried:
            self.excused[report.nodeid] = carried[EXCUSED]

    def run(self, manifest: Manifest, interrupted: bool) -> Run:
        """Results in collection order, then bench readings by their tests' ids."""
        devices = [*manifest.devices, *sorted(manifest.benched, key=lambda device: device.file)]
        places = {device.file: place for place, device in enumerate(devices)}
        checks = [(number, Result._make(fields)) for number, fields in self._checks.values()]
        checks.sort(key=lambda one: (places.get(one[1].file, -1), one[0]))
        results = [result for _, result in checks]
        ran = Counter(result.file for result in results)
        results += [
            Result._make(one) for key in sorted(self._readings) for one in self._readings[key]
        ]
        # Only if every worker died does a result come without its device.
        known = [result for result in results if result.file in places]
        return Run(devices, known, manifest.errors, ran, interrupted or len(known) < len(results))
