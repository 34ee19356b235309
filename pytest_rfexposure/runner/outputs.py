"""The files that a run writes: reports and lock files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pytest

from ..results import Run
from ..text.display import counted
from ..text.files import relative_name, write_whole
from .manifest import Approval, Manifest

#: Each format's module under `reports`, which has `render(run) -> str`.
FORMATS = {"json": "json", "md": "markdown", "csv": "csv", "html": "exhibit"}
_ALIASES = {"htm": "html", "markdown": "md"}


class Report(NamedTuple):
    format: str
    path: Path


def parse_report(option: str, config: pytest.Config) -> Report:
    """`[FORMAT:]PATH`. One letter before a colon is a Windows drive."""
    named = re.fullmatch(r"([A-Za-z]{2,}):(.*)", option, re.DOTALL)
    name, path = named.groups() if named else (Path(option).suffix[1:], option)
    name = _ALIASES.get(name.lower(), name.lower())
    if name not in FORMATS or not path:
        raise pytest.UsageError(
            f"--rf-report={option}: give a path that ends in .json, .md, .csv or .html, "
            "or name the format first, as in md:PATH"
        )
    return Report(name, config.invocation_params.dir / os.path.expanduser(path))


def write_reports(reports: Iterable[Report], run: Run, manifest: Manifest, root: Path) -> list[str]:
    """What was written. What was not is added to the run's problems."""
    done, problems = [], []
    for report in reports:
        text = import_module(f"..reports.{FORMATS[report.format]}", __package__).render(run)
        name = relative_name(report.path, root) if report.path.is_relative_to(root) else report.path
        if cause := _is_input(report.path, manifest) or _write(report.path, text):
            problems.append(f"--rf-report: cannot write {name}: {cause}. Choose another path.")
        else:
            done.append(f"Report written: {name}")
    run.problems += problems
    return done


def write_locks(approvals: list[Approval], run: Run, root: Path) -> list[str]:
    """What was written. What was not is added to the run's problems."""
    done, refusals = [], []
    if run.interrupted or not approvals:
        why = "the run was cut short" if run.interrupted else "no sound declaration was collected"
        approvals, refusals = [], [f"nothing was recorded, as {why}."]
    for file, lock_path, text, failing in approvals:
        name = relative_name(Path(lock_path), root)
        failing += sum(one.file == file and one.method == "bench" for one in run.failures)
        if failing:
            refusals.append(
                f"refused {file}, which fails {counted(failing, 'check')}. {name} is left as it "
                "was. Mend the failures first."
            )
        elif sum(other.lock_path == lock_path for other in approvals) > 1:
            refusals.append(f"{file} would share {name} with another declaration. Rename one.")
        elif cause := _write(Path(lock_path), text):
            refusals.append(f"cannot write {name}: {cause}. Check the folder's rights.")
        else:
            done.append(f"Baseline written: {name}. Review its diff and commit it.")
    run.problems += [f"--rf-update-baseline: {refusal}" for refusal in refusals]
    return done


def _is_input(path: Path, manifest: Manifest) -> str | None:
    inputs = map(os.path.realpath, (*manifest.paths, *manifest.firmware))
    if path.suffix.lower() == ".lock" or os.path.realpath(path) in inputs:
        return "that would replace a declaration, a lock file or a firmware file"
    return None


def _write(path: Path, text: str) -> str | None:
    """Why the file could not be written, if it could not."""
    try:
        write_whole(path, text.encode("utf-8", "replace"))
    except FileExistsError:
        return "a file stands where one of its folders should be"
    except (OSError, ValueError) as error:
        return str(getattr(error, "strerror", None) or error)
    return None
