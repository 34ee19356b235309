"""`rfexposure check` and `rfexposure approve`: the plugin's gate, with no test session."""

from __future__ import annotations

import argparse
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import pytest

from .. import plugin
from ..checks.plan import Planner
from ..reports import github, outputs
from ..reports.annotations import of_all
from ..reports.folding import fitted
from ..reports.summary import closing_lines
from ..reports.terminal_table import Line
from ..text.display import for_terminal
from ..verdict.terms import COMMAND_TERMS, PYTEST_HINT
from ..verdict.verdict import Purpose, Ran, Verdict, decide
from .project import Project, declarations_under, with_config
from .scan import ProgressLine

_COLOURS = {"red": 31, "green": 32, "yellow": 33, "cyan": 36, "bold": 1}


def run(options: argparse.Namespace) -> int:
    paths = options.paths or [Path.cwd()]
    return with_config(paths, lambda config: _gate(config, paths, options))


def _gate(config: pytest.Config, paths: Sequence[Path], options: argparse.Namespace) -> int:
    """Check or approve the declarations under the paths, print the outcome, and give the exit
    status.
    """
    purpose: Purpose = "gate" if options.command == "check" else "approve"
    reports = [outputs.parse_report(option, Path.cwd()) for option in options.report]
    root, style = config.rootpath, options.summary or plugin.summary_style(config, default="brief")
    declarations, found = declarations_under(paths, config, is_strict=purpose == "gate")
    planner = Planner(
        root,
        Project(config).registry_for,
        approving=purpose == "approve",
        for_exhibit=any(report.format == "html" for report in reports),
        progress=ProgressLine(),
        waiver_reason=getattr(options, "waive", None),
        uses_the_store=not options.no_cache,
    )
    declared = [planner.plan(path).declaration for path in declarations]
    verdict = decide(declared, Ran.whole(declared), found, purpose, COMMAND_TERMS)
    written = outputs.write(verdict, reports, planner.files.paths, root)
    width = shutil.get_terminal_size().columns
    counts_notes = not (options.verbose or verdict.approved)
    _print(
        [
            *_failures(verdict, options.verbose, width),
            *closing_lines(verdict, style, width, written, counts_notes),
        ]
    )
    if os.environ.get("GITHUB_ACTIONS") == "true":
        commands = github.commands(of_all(verdict), root)
        sys.stdout.flush()
        sys.stderr.writelines(f"{command}\n" for command in commands)
    return int(verdict.failed)


def _failures(verdict: Verdict, show_all: bool, width: int) -> Iterator[Line]:
    shown = fitted(verdict.unwaived_failures, verdict.terms, show_all)
    blocks = [(outcome.id, text) for outcome, text in shown.items()]
    blocks += [
        (declaration.file, "\n".join(map(str, declaration.faults)))
        for declaration in verdict.declarations
        if declaration.faults
    ]
    for title, text in blocks:
        yield from (
            Line(f" {title} ".center(width, "_"), "red"),
            Line(text.removesuffix(PYTEST_HINT)),
            Line(""),
        )


def _print(lines: Sequence[Line]) -> None:
    in_colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    for text, tone in lines:
        text = for_terminal(text)
        print(f"\x1b[{_COLOURS[tone]}m{text}\x1b[0m" if tone and in_colour else text)
