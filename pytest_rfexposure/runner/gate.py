"""The plugin's part in one pytest session. It is registered only when there is RF work."""

from __future__ import annotations

import sys
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from ..results import Result, Run
from ..text.display import log_safe
from ..text.files import relative_name
from . import discovery, outputs
from .manifest import Manifest
from .nodes import CheckItem, DeclarationFile
from .record import CHECK, EXCUSED, READINGS, Record

if TYPE_CHECKING:
    from .bench import Bench
    from .collection import Collection

_WORKER_OUTPUT = "rfexposure"
_FINISHED = (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.NO_TESTS_COLLECTED)


class Gate:
    def __init__(self, config: pytest.Config) -> None:
        if config.option.rf_strict and config.option.rf_update_baseline:
            raise pytest.UsageError(
                "--rf-strict with --rf-update-baseline would approve its own changes. "
                "Update first, have the lock file reviewed, then gate"
            )
        self._config = config
        self._reports = [outputs.parse_report(one, config) for one in config.option.rf_report]
        self._collection: Collection | None = None
        self._manifest = Manifest([], [], [], [], [])
        self._record = Record()
        self._readings: dict[pytest.Item, list[Result]] = {}

    def collector(self, path: Path, parent: pytest.Collector) -> DeclarationFile:
        root = self._config.rootpath
        # pytest gives a file outside the root directory an id that need not be unique.
        naming: dict[str, Any] = (
            {} if path.is_relative_to(root) else {"nodeid": relative_name(path, root)}
        )
        collection = self._collected(parent.session)
        return DeclarationFile.from_parent(parent, path=path, collection=collection, **naming)

    def bench(self, item: pytest.Item) -> Bench:
        from .bench import Bench

        return Bench(self._collected(item.session), item, self._readings.setdefault(item, []))

    def _collected(self, session: pytest.Session) -> Collection:
        from .collection import Collection

        self._collection = self._collection or Collection(session)
        return self._collection

    def pytest_collectstart(self, collector: pytest.Collector) -> None:
        if isinstance(collector, DeclarationFile):
            collector.collection.reached[collector.path] = None

    def pytest_deselected(self, items: Sequence[pytest.Item]) -> None:
        if self._config.option.rf_strict:
            marked = (item.nodeid for item in items if item.get_closest_marker("rfexposure"))
            self._record.excused.update(dict.fromkeys(marked, "deselected"))

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        counts = False
        if isinstance(item, CheckItem):
            if item.result is not None:
                setattr(report, CHECK, (item.number, tuple(item.result)))
                counts, item.result = not item.check.passed, None
        elif readings := self._readings.get(item):
            setattr(report, READINGS, [tuple(result) for result in readings])
            counts = not all(result.passed for result in readings)
            readings.clear()
        if counts and not report.failed:
            setattr(report, EXCUSED, "xfailed")
        elif report.skipped and item.get_closest_marker("rfexposure"):
            setattr(report, EXCUSED, "xfailed" if hasattr(report, "wasxfail") else "skipped")
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._record.add(report)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if sent := getattr(node, "workeroutput", {}).get(_WORKER_OUTPUT):
            self._manifest = self._manifest.joined(sent[0])
            self._record.excused |= sent[1]

    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        if self._collection:
            for_exhibit = any(report.format == "html" for report in self._reports)
            self._manifest = self._collection.manifest(for_exhibit)
        if (output := getattr(self._config, "workeroutput", None)) is not None:
            deselected = {k: how for k, how in self._record.excused.items() if how == "deselected"}
            output[_WORKER_OUTPUT] = self._manifest.packed(), deselected
            return
        run = self._record.run(self._manifest, interrupted=exitstatus not in _FINISHED)
        written = self._conclude(run)
        if run.problems and exitstatus in _FINISHED:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
            session.shouldfail = session.shouldfail or "the RF exposure gate fails this run"
        if run.devices or run.problems or written:
            self._show(run, written)

    def _conclude(self, run: Run) -> list[str]:
        """Add the run's problems, write its files, and say which."""
        option, root = self._config.option, self._config.rootpath
        written = []
        if option.rf_strict:
            from .strict import problems

            found = problems(self._config, run, self._manifest, self._record.excused)
            run.problems += [f"--rf-strict: {problem}" for problem in found]
        if option.rf_update_baseline and not option.collectonly:
            written += outputs.write_locks(self._manifest.approvals, run, root)
        return written + outputs.write_reports(self._reports, run, root)

    def _show(self, run: Run, written: list[str]) -> None:
        from .terminal import Terminal

        plugins, option = self._config.pluginmanager, self._config.option
        if not plugins.has_plugin("terminalreporter") or option.no_summary:
            sys.stderr.writelines(f"\n{log_safe(problem)}\n" for problem in run.problems)
            return
        style = "none" if option.collectonly else discovery.summary_style(self._config)
        plugins.register(
            Terminal(run, style, written if run.devices else []), "rfexposure-terminal"
        )
