"""How messages name what the user can type: pytest's flags, or the command's."""

from __future__ import annotations

from typing import NamedTuple

#: Ends a failure that an approval would clear. The reports have it; the command does not print it.
PYTEST_HINT = "\nWith pytest, --rf-update-baseline approves too."


class Terms(NamedTuple):
    #: What asks for the release gate, for an approval, and for a report.
    gate: str
    approval: str
    report: str
    #: What shows every failure, and every row of the summary.
    all_failures: str
    all_rows: str


PYTEST_TERMS = Terms(
    gate="--rf-strict",
    approval="--rf-update-baseline",
    report="--rf-report",
    all_failures="-vv",
    all_rows="--rf-summary=all",
)
COMMAND_TERMS = Terms(
    gate="rfexposure check",
    approval="rfexposure approve",
    report="--report",
    all_failures="-v",
    all_rows="--summary all",
)
