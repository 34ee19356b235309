"""Show the whole verdict to what CI reads from pytest: the JUnit file and GitHub's annotations."""

from __future__ import annotations

import os
import sys
from collections.abc import Generator

import pytest

from ..reports import github
from ..reports.annotations import of_errors
from ..text.files import relative_name
from ..verdict.verdict import Verdict

_ANNOTATOR = "pytest_github_actions_annotate_failures"
#: These count, remember or print the tests that really ran.
_BYSTANDERS = ("terminalreporter", "session", "lfplugin", "nfplugin", "stepwiseplugin")


def _annotates(config: pytest.Config) -> bool:
    return os.environ.get("GITHUB_ACTIONS") == "true" and config.pluginmanager.has_plugin(
        _ANNOTATOR
    )


def assist_annotations(config: pytest.Config) -> None:
    if _annotates(config) and not os.environ.get("PYTEST_RUN_PATH"):
        config.pluginmanager.register(_FromHere(config), "rfexposure-annotations")


class _FromHere:
    """The annotation plugin takes a location from the current folder, not the root directory."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> Generator[None]:
        is_ours = "rfexposure" in report.keywords and isinstance(report.longrepr, str)
        if is_ours and not hasattr(self._config, "workeroutput"):
            file, line, title = report.location
            here = self._config.invocation_params.dir
            report.location = relative_name(self._config.rootpath / file, here), line, title
        return (yield)


def publish(config: pytest.Config, verdict: Verdict) -> None:
    """What fails a run and is no test's failure."""
    if _annotates(config):
        sys.stderr.writelines(
            f"\n{command}\n" for command in github.commands(of_errors(verdict), config.rootpath)
        )
    if not verdict.problems:
        return
    plugins = config.pluginmanager
    log = plugins.subset_hook_caller(
        "pytest_runtest_logreport", list(filter(None, map(plugins.get_plugin, _BYSTANDERS)))
    )
    file = verdict.declarations[0].file if verdict.declarations else "."
    test, location, marks = "rfexposure::gate", (file, 0, "RF exposure gate"), {"rfexposure": 1}
    text = "\n".join(verdict.problems)
    log(report=pytest.TestReport(test, location, marks, "failed", text, "call"))  # type: ignore[arg-type]
    log(report=pytest.TestReport(test, location, marks, "passed", None, "teardown"))  # type: ignore[arg-type]
