"""Gather results from test reports, in whatever order and process they were made."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import pytest

from ..results import Result, Run
from .manifest import Manifest
from .nodes import CheckItem

#: Attributes on a test report. They hold built-in types only, which xdist can send.
#: The first is a check's (number, result); the second, a list of bench results.
CHECK, READINGS = "rfexposure_check", "rfexposure_readings"
#: On the report of an RF test that did not count: "skipped" or "xfailed".
EXCUSED = "rfexposure_excused"


class Record:
    """A pytest plugin. It sits on the path of every test, so it does little until the end."""

    def __init__(self, is_worker: bool, is_strict: bool, brief: bool) -> None:
        self._is_worker = is_worker
        self._is_strict = is_strict
        self._brief = brief
        self._items: dict[str, CheckItem] = {}
        self._marked: set[str] = set()
        self._sent: dict[str, tuple[int, tuple[Any, ...]]] = {}
        self._readings: dict[tuple[str, str | None], list[tuple[Any, ...]]] = {}
        #: By test id: "deselected", "skipped" or "xfailed".
        self.excused: dict[str, str] = {}
        #: By test id, once the run is over.
        self.failed: dict[str, Result] = {}

    def _with_marker(self, items: Sequence[pytest.Item]) -> list[str]:
        return [
            one.nodeid for one in items if self._is_strict and one.get_closest_marker("rfexposure")
        ]

    def pytest_deselected(self, items: Sequence[pytest.Item]) -> None:
        self.excused.update(dict.fromkeys(self._with_marker(items), "deselected"))

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._items = {item.nodeid: item for item in session.items if isinstance(item, CheckItem)}
        self._marked = set(self._with_marker(session.items))

    @pytest.hookimpl(tryfirst=True)  # before xdist sends the report on
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        carried = report.__dict__
        if report.outcome == "passed":
            if report.when != "call" and READINGS not in carried:
                return
        elif report.outcome == "skipped":
            if report.nodeid in self._marked:
                carried[EXCUSED] = "xfailed" if "wasxfail" in carried else "skipped"
        elif report.outcome != "failed":  # such as pytest-rerunfailures' "rerun"
            return
        nodeid = report.nodeid
        if report.when == "call" and (item := self._items.get(nodeid)):
            self._called(item, report)
        if CHECK in carried:
            self._sent[nodeid] = carried[CHECK]
        if READINGS in carried:
            self._readings[nodeid, report.when] = carried[READINGS]
        if EXCUSED in carried:
            self.excused[nodeid] = carried[EXCUSED]

    def _called(self, item: CheckItem, report: pytest.TestReport) -> None:
        if report.outcome == "skipped" and not hasattr(report, "wasxfail"):
            return
        if not item.check.passed and not report.failed:
            setattr(report, EXCUSED, "xfailed")
        if self._is_worker:
            setattr(report, CHECK, (item.number, tuple(item.result(self._brief))))
        else:
            item.has_run = True

    def run(self, manifest: Manifest, interrupted: bool) -> Run:
        """Results in collection order, then bench readings by their tests' ids."""
        numbered = [(key, number, Result._make(one)) for key, (number, one) in self._sent.items()]
        numbered += [
            (key, item.number, item.result(self._brief))
            for key, item in self._items.items()
            if item.has_run
        ]
        self.failed = {key: result for key, _, result in numbered if not result.passed}

        devices = [*manifest.devices, *sorted(manifest.benched, key=lambda device: device.file)]
        places = {device.file: place for place, device in enumerate(devices)}
        numbered.sort(key=itemgetter(1))
        results = [result for _, _, result in numbered]
        results.sort(key=lambda result: places.get(result.file, -1))
        ran = Counter(result.file for result in results)
        for key in sorted(self._readings):
            results += map(Result._make, self._readings[key])
        # Only if every worker died does a result come without its device.
        known = [result for result in results if result.file in places]
        return Run(devices, known, manifest.errors, ran, interrupted or len(known) < len(results))
