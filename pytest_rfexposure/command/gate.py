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
from ..discovery import is_declaration
from ..errors import InputError
from ..reports import github, outputs
from ..reports.folding import folded
from ..reports.lines import Line
from ..reports.summary import closing_lines
from ..text.display import for_terminal
from ..verdict import survey
from ..verdict.terms import COMMAND_TERMS, PYTEST_HINT
from ..verdict.verdict import Purpose, Ran, Verdict, decide
from .project import Project, with_config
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
    root, patterns = config.rootpath, config.getini("rfexposure_files")
    style = options.summary or plugin.summary_style(config, default="brief")
    named = [path for path in paths if not path.is_dir()]
    for path in named:
        if not is_declaration(path, patterns, is_named=True, strict=True):
            raise InputError(f"{path.name} is no declaration. Name a *.rf.toml file, or a folder")
    found = survey.search(paths, root, patterns, config.getini("norecursedirs"))
    searched = (file.path for file in found.files if file.lock_path and not file.is_barred)
    chosen = [path for path in searched if is_declaration(path, patterns, False, purpose == "gate")]
    planner = Planner(
        root,
        Project(config).registry_for,
        approving=purpose == "approve",
        for_exhibit=any(report.format == "html" for report in reports),
        progress=ProgressLine(),
    )
    declared = [planner.plan(path).declaration for path in dict.fromkeys((*named, *chosen))]
    verdict = decide(declared, Ran.whole(declared), found, purpose, COMMAND_TERMS)
    written = outputs.write(verdict, reports, planner.files.paths, root)
    width = shutil.get_terminal_size().columns
    _print(
        [
            *_failures(verdict, options.verbose, width),
            *closing_lines(verdict, style, width, written),
        ]
    )
    if os.environ.get("GITHUB_ACTIONS") == "true":
        commands = (*github.of_errors(verdict, root), *github.of_failures(verdict, root))
        sys.stdout.flush()
        sys.stderr.writelines(f"{command}\n" for command in commands)
    return int(verdict.failed)


def _failures(verdict: Verdict, show_all: bool, width: int) -> Iterator[Line]:
    blocks = [
        (outcome.id, text) for outcome, text in folded(verdict.failures, verdict.terms, show_all)
    ]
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
