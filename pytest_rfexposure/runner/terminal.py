"""Print the end of a run through pytest's terminal writer."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from typing import Any

import pytest

from ..reports.summary import Line, summary_lines, wrapped
from ..results import Result, Run
from ..text.display import for_terminal
from .folding import fold


class Terminal:
    """Registered once the run is over, if there is anything to say."""

    def __init__(
        self, run: Run, failed: Mapping[str, Result], style: str, written: Sequence[str]
    ) -> None:
        self._run = run
        self._failed = failed
        self._style = style
        self._written = written
        self._all: list[Any] = []
        self._folded: list[Any] = []

    # pytest prints failures before and after other plugins' summaries. So the outer wrapper
    # hands it the folded list, and the inner one gives those plugins the whole list back.
    @pytest.hookimpl(wrapper=True, tryfirst=True, specname="pytest_terminal_summary")
    def pytest_terminal_summary_outer(self, terminalreporter: Any) -> Generator[None, Any, Any]:
        failed = terminalreporter.stats.get("failed", [])
        self._all = list(failed)
        show_all = terminalreporter.config.option.verbose > 1
        failed[:] = self._folded = fold(self._all, self._failed, show_all)
        try:
            return (yield)
        finally:
            failed[:] = self._all

    @pytest.hookimpl(wrapper=True, trylast=True, specname="pytest_terminal_summary")
    def pytest_terminal_summary_inner(self, terminalreporter: Any) -> Generator[None, Any, Any]:
        failed = terminalreporter.stats.get("failed", [])
        failed[:] = self._all
        try:
            self._print(terminalreporter)
            return (yield)
        finally:
            failed[:] = self._folded

    def _print(self, reporter: Any) -> None:
        width = reporter.config.get_terminal_writer().fullwidth
        lines: list[Line] = []
        if self._style != "none" and self._run.devices:
            lines += summary_lines(self._run, self._style == "all", width)
        for problem in self._run.problems:
            lines += wrapped(problem, width, "red")
        if lines:
            reporter.write_sep("=", "RF exposure")
        for text, tone in (*lines, *map(Line, self._written)):
            reporter.write_line(for_terminal(text), **({tone: True} if tone else {}))
