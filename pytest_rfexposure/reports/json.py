"""The JSON report."""

from __future__ import annotations

import json
from collections.abc import Iterable

from ..results import REPORT_FORMAT, Run


def render(run: Run) -> str:
    """One line for each result, so that two reports can be compared with a diff."""
    fields = {
        "format": _text(REPORT_FORMAT),
        "partial": _text(run.partial),
        "tests": _text(run.tests),
        "problems": _lines(run.problems),
        "results": _lines(result._asdict() for result in run.results),
        "errors": _lines(error._asdict() for error in run.errors),
    }
    return "{\n" + ",\n".join(f'  "{name}": {text}' for name, text in fields.items()) + "\n}\n"


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _lines(entries: Iterable[object]) -> str:
    lines = ",\n".join(f"    {_text(entry)}" for entry in entries)
    return f"[\n{lines}\n  ]" if lines else "[]"
