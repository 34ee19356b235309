"""The exhibit: one self-contained HTML page, laid out as a lab's RF-exposure report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import jinja2

from .. import __version__
from ..model import from_db
from ..results import Curve, DeviceSheet, MethodSheet, Result, Run
from ..text.display import printable
from . import cells, charts, views

_IDENTITY = {
    "manufacturer": "Manufacturer",
    "model": "Model",
    "fcc_id": "FCC ID",
    "ised_id": "ISED ID",
}
_MOST_MESSAGES = 10


class Applied(NamedTuple):
    """A method, the rules that led to it, and the rows of its table that were used."""

    name: str
    sheet: MethodSheet
    checks: list[str]
    rows: set[str]


def render(run: Run) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__ or ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.globals.update(cells=cells, views=views, from_db=from_db, width=charts.WIDTH)
    devices = [_device(run, device, results) for device, results in run.by_device()]
    return environment.get_template("exhibit.html").render(
        run=run, devices=devices, version=__version__
    )


def _device(run: Run, device: DeviceSheet, results: Sequence[Result]) -> dict[str, Any]:
    exposures = [result for result in results if result.is_exposure]
    sums = [result for result in results if result.method == "sum"]
    failures = [result for result in results if not result.passed]
    checked = {(result.radio, result.check) for result in exposures}
    curves = [curve for curve in map(Curve._make, device.curves) if curve[:2] in checked]
    return {
        "sheet": device,
        "identity": {label: device.identity.get(key) for key, label in _IDENTITY.items()},
        "whole": run.is_whole(device),
        "results": results,
        "failures": failures,
        "messages": [row.result for row in views.rows(failures)[:_MOST_MESSAGES]],
        "applied": _applied(device, exposures),
        "radios": {
            radio: views.grouped(own, lambda one: (one.check, one.use, one.method, one.unit))
            for radio, own in views.grouped(exposures, lambda one: one.radio).items()
        },
        "conducted": [one for one in results if views.section(one) == views.DECLARED],
        "distances": [
            max(
                own,
                key=lambda one: (
                    one.min_distance_mm is None,
                    one.min_distance_mm or 0,
                    one.severity,
                ),
            )
            for own in views.grouped(
                exposures, lambda r: (r.radio, r.check, r.use, r.method)
            ).values()
        ],
        "sums": sums,
        "worst": views.worst([*exposures, *sums]) if exposures or sums else None,
        "bars": charts.headroom(results),
        "curves": charts.against_distance(curves),
    }


def _applied(device: DeviceSheet, exposures: Sequence[Result]) -> list[Applied]:
    found: dict[tuple[str, str], Applied] = {}
    for (check, method), own in views.grouped(exposures, lambda r: (r.check, r.method)).items():
        if fields := device.methods.get(f"{check}/{method}"):
            sheet = MethodSheet._make(fields)
            applied = found.setdefault((method, sheet.citation), Applied(method, sheet, [], set()))
            applied.checks.append(check)
            applied.rows.update(row for result in own for row in result.table_rows or ())
    return list(found.values())
