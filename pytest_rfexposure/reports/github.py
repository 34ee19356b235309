"""GitHub's workflow commands, which put a failure on its line in a pull request."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from ..errors import Location
from ..text.display import for_terminal
from ..text.files import relative_name
from ..verdict.terms import PYTEST_HINT
from ..verdict.verdict import Verdict
from .folding import folded


def of_errors(verdict: Verdict, root: Path) -> Iterator[str]:
    return (
        _error(Location(fault.file, fault.line), fault.message, root) for fault in verdict.errors
    )


def of_failures(verdict: Verdict, root: Path) -> Iterator[str]:
    for failure, text in folded(verdict.failures, verdict.terms):
        yield _error(failure.source, text.removesuffix(PYTEST_HINT), root)
    yield from (f"::error::{_escaped(problem)}" for problem in verdict.problems)


def _error(location: Location, message: str, root: Path) -> str:
    workspace = Path(os.environ.get("GITHUB_WORKSPACE") or Path.cwd())
    file = _escaped(relative_name(root / location.file, workspace))
    file = file.replace(":", "%3A").replace(",", "%2C")
    return f"::error file={file},line={location.line}::{_escaped(message)}"


def _escaped(text: str) -> str:
    return for_terminal(text).replace("%", "%25").replace("\n", "%0A")
