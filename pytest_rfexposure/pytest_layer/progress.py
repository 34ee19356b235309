"""Note what becomes of each test, from its reports, whichever process made them."""

from __future__ import annotations

import ast
from collections.abc import Collection, Mapping
from pathlib import Path

import pytest

from ..verdict.verdict import Excuse, Ran


class Progress:
    """A pytest plugin. It sits on the path of every test, so it does little until the end."""

    def __init__(self, root: Path, is_strict: bool) -> None:
        self._root = root
        self._is_strict = is_strict
        self._called: list[str] = []
        self._failed: set[str] = set()
        self._retried: set[str] = set()
        self._excused: dict[str, Excuse] = {}
        self._skipped_files: dict[str, Excuse] = {}

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        outcome: str = report.outcome
        if outcome == "skipped":
            self._excused[report.nodeid] = "xfailed" if hasattr(report, "wasxfail") else "skipped"
        elif outcome == "failed":
            self._failed.add(report.nodeid)
        elif outcome != "passed":  # such as pytest-rerunfailures' "rerun"
            self._retried.add(report.nodeid)
        if report.when == "call" and (outcome != "skipped" or hasattr(report, "wasxfail")):
            self._called.append(report.nodeid)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if self._is_strict and report.skipped and _holds_marker(self._root / report.fspath):
            self._skipped_files[report.nodeid] = "skipped"

    def ran(self, selected: Mapping[str, str], deselected: Collection[str]) -> Ran:
        """What became of the marked tests. `selected` has the id of each one's outcome."""
        excused = {selected[test]: how for test, how in self._excused.items() if test in selected}
        return Ran(
            ids={selected[test] for test in self._called if test in selected},
            failed={selected.get(test, test) for test in self._failed},
            retried=self._retried,
            excused={**excused, **self._skipped_files, **dict.fromkeys(deselected, "deselected")},
        )


def _holds_marker(path: Path) -> bool:
    """A module that is skipped while it is imported never shows its marks, so its text is read."""
    if path.is_dir():
        return any(map(_holds_marker, path.rglob("*.py")))
    try:
        nodes = ast.walk(ast.parse(path.read_bytes()))
    except (OSError, SyntaxError, ValueError):
        return False
    marks = (node for node in nodes if isinstance(node, ast.Attribute))
    return any(
        node.attr == "rfexposure" and ast.unparse(node.value).endswith("mark") for node in marks
    )
