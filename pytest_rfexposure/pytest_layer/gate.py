"""Tell `verdict.decide` what a pytest session did, and carry its verdict out."""

from __future__ import annotations

import os
import pickle
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from ..checks.plan import Planner
from ..errors import InputError
from ..registry import Registry, implementations
from ..reports import outputs
from ..text.display import log_safe
from ..text.files import relative_name
from ..verdict import survey
from ..verdict.declared import Declaration
from ..verdict.outcomes import ReadingOutcome
from ..verdict.verdict import Found, Purpose, Verdict, decide
from . import ci
from .nodes import CheckItem, DeclarationFile
from .progress import Progress

if TYPE_CHECKING:
    from .bench import Bench

_WORKER_OUTPUT = "rfexposure"
_FINISHED = (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.NO_TESTS_COLLECTED)


@dataclass
class Collected:
    """What only the process that collects and runs can know. An xdist worker sends it on."""

    #: In collection order. `--lf` reaches files that it then does not collect.
    declarations: dict[Path, Declaration] = field(default_factory=dict)
    firmware: set[Path] = field(default_factory=set)
    readings: list[ReadingOutcome] = field(default_factory=list)
    #: With the marker, by pytest's id: the id of its outcome, or the same if it has none.
    selected: dict[str, str] = field(default_factory=dict)
    deselected: set[str] = field(default_factory=set)

    def add(self, other: Collected) -> None:
        self.declarations |= other.declarations
        self.firmware |= other.firmware
        self.readings += other.readings
        self.selected |= other.selected
        self.deselected |= other.deselected


class Gate:
    """A pytest plugin, which is registered only when there is RF work."""

    def __init__(self, config: pytest.Config, summary_style: str) -> None:
        option = config.option
        if option.rf_strict and option.rf_update_baseline:
            raise pytest.UsageError(
                "--rf-strict with --rf-update-baseline would approve its own changes. "
                "Update first, have the lock file reviewed, then gate"
            )
        try:
            folder = config.invocation_params.dir
            self._reports = [outputs.parse_report(text, folder) for text in option.rf_report]
        except InputError as error:
            raise pytest.UsageError(f"--rf-report={error}") from None
        is_dry = any(getattr(option, name, None) for name in ("collectonly", "setuponly"))
        self._purpose: Purpose = "gate" if option.rf_strict else "test"
        if option.rf_update_baseline and not is_dry:
            self._purpose = "approve"
        self._config = config
        self._style = "none" if is_dry else summary_style
        self._planner: Planner | None = None
        self._collected = Collected()
        self._progress = Progress(config.rootpath, option.rf_strict)
        config.pluginmanager.register(self._progress, "rfexposure-progress")
        ci.assist_annotations(config)
        here = config.invocation_params.dir
        named = (
            Path(os.path.abspath(here / argument.partition("::")[0])) for argument in config.args
        )
        self._copies = survey.SpareCopies([here, *named])
        self.must_fail = False

    def planner(self, session: pytest.Session) -> Planner:
        def registry_for(path: Path) -> Registry:
            """A `conftest.py` extends the declarations in and under its own folder."""
            return Registry(implementations(session.gethookproxy(path)), self._config.rootpath)

        self._planner = self._planner or Planner(
            self._config.rootpath,
            registry_for,
            approving=self._purpose == "approve",
            for_exhibit=any(report.format == "html" for report in self._reports),
            uses_the_store=not self._config.getoption("rf_no_cache"),
        )
        return self._planner

    def collector(self, path: Path, parent: pytest.Collector) -> DeclarationFile | None:
        if path in self._copies:
            return None
        root = self._config.rootpath
        # pytest gives a file outside the root directory an id that need not be unique.
        naming: dict[str, Any] = (
            {} if path.is_relative_to(root) else {"nodeid": relative_name(path, root)}
        )
        planner = self.planner(parent.session)
        return DeclarationFile.from_parent(parent, path=path, planner=planner, **naming)

    def bench(self, item: pytest.Item) -> Bench:
        from .bench import Bench

        def hand_in(declaration: Declaration, reading: ReadingOutcome) -> None:
            uncollected = replace(declaration, is_collected=False)
            self._collected.declarations.setdefault(declaration.path, uncollected)
            self._collected.readings.append(reading)

        return Bench(self.planner(item.session), item, hand_in)

    def pytest_collectstart(self, collector: pytest.Collector) -> None:
        if isinstance(collector, DeclarationFile):
            self._collected.declarations[collector.path] = collector.declaration

    def pytest_deselected(self, items: list[pytest.Item]) -> None:
        self._collected.deselected |= {item.nodeid for item in items if _is_marked(item)}

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._collected.selected = {
            item.nodeid: item.outcome.id if isinstance(item, CheckItem) else item.nodeid
            for item in session.items
            if _is_marked(item)
        }
        has_bench = any("rfexposure" in getattr(item, "fixturenames", ()) for item in session.items)
        if self._planner:
            self._planner.release(keep_devices=has_bench)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if sent := getattr(node, "workeroutput", {}).pop(_WORKER_OUTPUT, None):
            self._collected.add(pickle.loads(sent))

    @pytest.hookimpl(tryfirst=True)  # before the JUnit file is written
    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        config, collected = self._config, self._collected
        collected.firmware |= self._planner.files.paths if self._planner else set()
        if (worker_output := getattr(config, "workeroutput", None)) is not None:
            worker_output[_WORKER_OUTPUT] = pickle.dumps(collected)
            return
        ran = self._progress.ran(collected.selected, collected.deselected)
        ran.readings, ran.interrupted = collected.readings, exitstatus not in _FINISHED
        declared = sorted(
            collected.declarations.values(),
            key=lambda declaration: "" if declaration.is_collected else declaration.file,
        )
        verdict = decide(declared, ran, self._found(), self._purpose)
        written = outputs.write(verdict, self._reports, collected.firmware, config.rootpath)
        self.must_fail = bool(verdict.problems) or (self._purpose == "gate" and verdict.failed)
        if verdict.problems and exitstatus in _FINISHED:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
            session.shouldfail = session.shouldfail or "the RF exposure gate fails this run"
        ci.publish(config, verdict)
        if declared or verdict.problems or written:
            self._show(verdict, written if declared else [])

    def _found(self) -> Found:
        config = self._config
        if self._purpose != "gate":
            return Found()
        folders, hidden_by = [config.rootpath], "testpaths or an ignore option"
        if config.args_source != pytest.Config.ArgsSource.TESTPATHS:
            here, hidden_by = config.invocation_params.dir, "an option or hook"
            folders = [Path(os.path.abspath(here / argument)) for argument in config.args]
        patterns, barred = config.getini("rfexposure_files"), config.getini("norecursedirs")
        return survey.search(folders, config.rootpath, patterns, barred)._replace(
            hidden_by=hidden_by
        )

    def _show(self, verdict: Verdict, written: list[str]) -> None:
        from .terminal import Terminal

        plugins = self._config.pluginmanager
        if not plugins.has_plugin("terminalreporter") or self._config.option.no_summary:
            messages = (*verdict.problems, *verdict.warnings)
            sys.stderr.writelines(f"\n{log_safe(text)}\n" for text in messages)
        else:
            terminal = Terminal(verdict, self._collected.selected, self._style, written)
            plugins.register(terminal, "rfexposure-terminal")


def _is_marked(item: pytest.Item) -> bool:
    return isinstance(item, CheckItem) or item.get_closest_marker("rfexposure") is not None
