"""The plugin's part in one pytest session. It is registered only when there is RF work."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from ..results import Run
from ..text.display import log_safe
from ..text.files import relative_name
from . import discovery, outputs
from .garbage import collector_paused
from .manifest import Manifest
from .nodes import DeclarationFile, settle
from .record import Record

if TYPE_CHECKING:
    from .bench import Bench
    from .collection import Collection

_WORKER_OUTPUT = "rfexposure"
_READINGS = "rfexposure-readings"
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
        self._manifest = Manifest.empty()
        self._worker_output: dict[str, Any] | None = getattr(config, "workeroutput", None)
        is_worker = self._worker_output is not None
        self._record = Record(is_worker, config.option.rf_strict, brief=not self._reports)
        config.pluginmanager.register(self._record, "rfexposure-record")

    def collector(self, path: Path, parent: pytest.Collector) -> DeclarationFile:
        root = self._config.rootpath
        # pytest gives a file outside the root directory an id that need not be unique.
        naming: dict[str, Any] = (
            {} if path.is_relative_to(root) else {"nodeid": relative_name(path, root)}
        )
        collection = self._collected(parent.session)
        return DeclarationFile.from_parent(parent, path=path, collection=collection, **naming)

    def bench(self, item: pytest.Item) -> Bench:
        from .bench import Bench, Readings

        plugins = self._config.pluginmanager
        if not isinstance(readings := plugins.get_plugin(_READINGS), Readings):
            plugins.register(readings := Readings(), _READINGS)
        return Bench(self._collected(item.session), item, readings.of(item))

    def _collected(self, session: pytest.Session) -> Collection:
        from .collection import Collection

        self._collection = self._collection or Collection(session)
        return self._collection

    def pytest_collectstart(self, collector: pytest.Collector) -> None:
        if isinstance(collector, DeclarationFile):
            collector.collection.reached[collector.path] = None

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        if self._collection:
            settle(session.items)
            self._collection.finish()

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if sent := getattr(node, "workeroutput", {}).get(_WORKER_OUTPUT):
            self._manifest = self._manifest.joined(sent[0])
            self._record.excused |= sent[1]

    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        with collector_paused():
            self._finish(session, exitstatus)

    def _finish(self, session: pytest.Session, exitstatus: int) -> None:
        if self._collection:
            for_exhibit = any(report.format == "html" for report in self._reports)
            self._manifest = self._collection.manifest(for_exhibit)
        if self._worker_output is not None:
            deselected = {k: how for k, how in self._record.excused.items() if how == "deselected"}
            self._worker_output[_WORKER_OUTPUT] = self._manifest.packed(), deselected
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
        return written + outputs.write_reports(self._reports, run, self._manifest, root)

    def _show(self, run: Run, written: list[str]) -> None:
        from .terminal import Terminal

        plugins, option = self._config.pluginmanager, self._config.option
        if not plugins.has_plugin("terminalreporter") or option.no_summary:
            sys.stderr.writelines(f"\n{log_safe(problem)}\n" for problem in run.problems)
            return
        style = "none" if option.collectonly else discovery.summary_style(self._config)
        plugins.register(
            Terminal(run, self._record.failed, style, written if run.devices else []),
            "rfexposure-terminal",
        )
