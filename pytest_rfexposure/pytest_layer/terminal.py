"""Print the end of a run through pytest's terminal writer."""

from __future__ import annotations

import copy
from collections.abc import Generator, Mapping, Sequence
from typing import Any

import pytest

from ..reports.folding import fitted
from ..reports.summary import closing_lines
from ..text.display import for_terminal
from ..verdict.verdict import Verdict


class Terminal:
    """Registered once the run is over, if there is anything to say."""

    def __init__(
        self, verdict: Verdict, ids: Mapping[str, str], style: str, written: Sequence[str]
    ) -> None:
        """Keep what is to be printed. `ids` gives the id of each test's outcome."""
        self._verdict = verdict
        self._ids = ids
        self._style = style
        self._written = written
        self._all: list[Any] = []
        self._folded: list[Any] = []

    # No hook can leave a failure out of pytest's listing and still have it counted as failed.
    # pytest prints failures before and after other plugins' summaries. So the outer wrapper
    # hands it the folded list, and the inner one gives those plugins the whole list back.

    @pytest.hookimpl(wrapper=True, tryfirst=True, specname="pytest_terminal_summary")
    def pytest_terminal_summary_outer(self, terminalreporter: Any) -> Generator[None, Any, Any]:
        failed = terminalreporter.stats.get("failed", [])
        self._all = list(failed)
        failed[:] = self._folded = self._fold(show_all=terminalreporter.config.option.verbose > 1)
        try:
            return (yield)
        finally:
            failed[:] = self._all

    @pytest.hookimpl(wrapper=True, trylast=True, specname="pytest_terminal_summary")
    def pytest_terminal_summary_inner(self, terminalreporter: Any) -> Generator[None, Any, Any]:
        failed = terminalreporter.stats.get("failed", [])
        failed[:] = self._all
        try:
            width = terminalreporter.config.get_terminal_writer().fullwidth
            for text, tone in closing_lines(self._verdict, self._style, width, self._written):
                terminalreporter.write_line(for_terminal(text), **({tone: True} if tone else {}))
            return (yield)
        finally:
            failed[:] = self._folded

    def _fold(self, show_all: bool) -> list[Any]:
        by_id = {failure.id: failure for failure in self._verdict.failures}
        ours = {}
        for report in self._all:
            outcome = by_id.get(self._ids.get(report.nodeid, ""))
            if outcome and report.longrepr == outcome.message:
                ours[report] = outcome
        texts = fitted([*ours.values()], self._verdict.terms, show_all)
        shown = []
        for report in self._all:
            if report not in ours:
                shown.append(report)
            elif text := texts.get(ours[report]):
                shown.append(copy.copy(report))
                shown[-1].longrepr = for_terminal(text)
        return shown
