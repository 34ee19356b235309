"""The CSV report: one row for each result, for a spreadsheet."""

from __future__ import annotations

import csv
import io
import re

from ..text.display import printable
from ..verdict.results import Result, result_of
from ..verdict.verdict import Verdict

# fmt: off
COLUMNS = (
    "id", "file", "device", "radio", "mode", "use", "check", "method", "clause", "verdict",
    "frequency_mhz", "distance_mm", "gain_dbi", "duty", "power_dbm", "measured_dbm", "eirp_mw",
    "value", "limit", "unit", "unrounded", "ratio", "max_power_dbm", "headroom_db",
    "min_distance_mm", "e_v_m", "h_a_m", "source", "notes", "message", "variant", "max_gain_dbi",
    "binds", "filing", "printed", "waived",
)
# fmt: on
_FORMULA = r"\s*[=+\-@＝＋－＠]"


def render(verdict: Verdict) -> str:
    """The report's text. Without its byte-order mark, Excel takes UTF-8 for a legacy code page."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow((*COLUMNS, "run_verdict", "run"))
    state = "partial" if verdict.partial else "complete"
    overall = "fail" if verdict.failed else "pass"
    for result in map(result_of, verdict.outcomes):
        writer.writerow([*(_cell(result, name) for name in COLUMNS), overall, state])
    return "\ufeff" + stream.getvalue()


def _cell(result: Result, name: str) -> str:
    value = result.place if name == "source" else getattr(result, name)
    if isinstance(value, (int, float)):
        return f"{value:.10g}"
    text = printable(" ".join(value) if isinstance(value, list) else value or "")
    # A spreadsheet set for semicolons starts a new cell at each one.
    text = re.sub(rf";(?={_FORMULA})", ";'", re.sub("  +", " ", text))
    return f"'{text}" if re.match(_FORMULA, text) else text
