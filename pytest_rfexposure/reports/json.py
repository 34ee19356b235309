"""The JSON report."""

from __future__ import annotations

import json
from collections.abc import Iterable

from ..verdict.results import result_of
from ..verdict.verdict import Verdict

REPORT_FORMAT = 1


def render(verdict: Verdict) -> str:
    """One line for each result, so that two reports can be compared with a diff."""
    fields = {
        "format": _text(REPORT_FORMAT),
        "verdict": _text("fail" if verdict.failed else "pass"),
        "partial": _text(verdict.partial),
        "tests": _text(verdict.tests),
        "problems": _lines(verdict.problems),
        "warnings": _lines(verdict.warnings),
        "results": _lines(result_of(outcome)._asdict() for outcome in verdict.outcomes),
        "errors": _lines(error._asdict() for error in verdict.errors),
    }
    return "{\n" + ",\n".join(f'  "{name}": {text}' for name, text in fields.items()) + "\n}\n"


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _lines(entries: Iterable[object]) -> str:
    lines = ",\n".join(f"    {_text(entry)}" for entry in entries)
    return f"[\n{lines}\n  ]" if lines else "[]"
