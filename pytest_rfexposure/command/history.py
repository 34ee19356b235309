"""`rfexposure diff` and `rfexposure replay`."""

from __future__ import annotations

import argparse
import os
import shutil
from pathlib import Path

import pytest

from ..errors import InputError, RegistrationError
from ..history import questions
from ..history.reading import Setup
from ..history.repository import Repository
from ..reports import history, outputs
from ..text.display import for_terminal
from ..text.files import relative_name
from .project import Project, declarations_under, with_config
from .scan import ProgressLine

_FORMATS = ("md", "json", "html")


def run(options: argparse.Namespace) -> int:
    reports = [outputs.parse_report(option, Path.cwd()) for option in options.report]
    for report in (report for report in reports if report.format not in _FORMATS):
        raise InputError(f"{report.path.name}: give a path that ends in .md, .json or .html")
    return with_config([Path.cwd()], lambda config: _answer(config, options, reports))


def _answer(
    config: pytest.Config, options: argparse.Namespace, reports: list[outputs.Report]
) -> int:
    repository = Repository(Path.cwd())
    setup = Setup(
        repository.top,
        relative_name(Path.cwd(), repository.top),
        tuple(options.exclude),
        not options.no_cache,
        lambda folder, top: declarations_under([folder], config, False, top)[0],
        Project(config).registry_for,
        files_read=set(),
    )
    try:
        if options.command == "diff":
            diff = questions.diff(repository, setup, options.old, options.new)
            page = history.of_diff(diff)
            status = 1 if diff.step.has_changes else 2 if diff.gaps else 0
        else:
            progress = ProgressLine("Replaying the commits")
            replay = questions.replay(repository, setup, options.last, progress)
            page, status = history.of_replay(replay), 2 if replay.gaps else 0
    except RegistrationError as error:
        raise InputError(str(error)) from None
    for line in history.terminal_lines(page, shutil.get_terminal_size().columns):
        print(for_terminal(line))
    inputs = {os.path.realpath(repository.top / name) for name in setup.files_read}
    for report in reports:
        name = relative_name(report.path, Path.cwd())
        if cause := outputs.write_text(report.path, history.render(page, report.format), inputs):
            raise InputError(f"cannot write {name}: {cause}. Choose another path")
        print(for_terminal(f"Report written: {name}"))
    return status
