"""The exhibit: one self-contained HTML page, laid out as a lab's RF-exposure report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import jinja2

from .. import __version__
from ..model import from_db
from ..text.display import printable
from ..text.groups import grouped
from ..verdict.declared import DeviceSheet, MethodSheet
from ..verdict.outcomes import (
    ChannelOutcome,
    Comparison,
    CrossCheckOutcome,
    ExposureOutcome,
    GrantOutcome,
    PowerOutcome,
    SumOutcome,
    UnreadableOutcome,
)
from ..verdict.verdict import Verdict
from . import ceilings, charts, figures, grouping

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


def render(verdict: Verdict) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__ or ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.globals.update(
        figures=figures, grouping=grouping, from_db=from_db, width=charts.WIDTH
    )
    devices = list(map(_device, grouping.parts(verdict)))
    return environment.get_template("exhibit.html").render(
        verdict=verdict, devices=devices, version=__version__
    )


def _device(part: grouping.Part) -> dict[str, Any]:
    device, outcomes = part.device, part.outcomes
    exposures = grouping.of_kind(outcomes, ExposureOutcome)
    sums = grouping.of_kind(outcomes, SumOutcome)
    powers = grouping.of_kind(outcomes, PowerOutcome)
    grants = grouping.of_kind(outcomes, GrantOutcome)
    judged: list[Comparison] = [*exposures, *powers, *grants, *sums]
    failures = [one for one in outcomes if not one.passed]
    checked = {(one.radio, one.check) for one in (*exposures, *powers)}
    boundaries = [curve for curve in device.boundaries if (curve.radio, curve.check) in checked]
    curves = [curve for curve in device.curves if (curve.radio, curve.check) in checked]
    channels = grouping.of_kind(outcomes, ChannelOutcome)
    return {
        "declaration": part.declaration,
        "sheet": device,
        "title": part.title,
        "variants": part.variants,
        "identity": {label: _identity(part, key) for key, label in _IDENTITY.items()},
        "notes": part.notes,
        "powers": grouped(powers, lambda one: (one.radio, one.check)),
        "ceilings": ceilings.sections(outcomes) if part.is_whole else {},
        "boundaries": {
            radio: charts.against_gain(own)
            for radio, own in grouped(boundaries, lambda one: one.radio).items()
        },
        "whole": part.is_whole,
        "results": outcomes,
        "failures": failures,
        "messages": [
            *grouping.of_kind(failures, UnreadableOutcome),
            *grouping.of_kind(failures, CrossCheckOutcome),
            *(row.outcome for row in grouping.rows(failures)[:_MOST_MESSAGES]),
        ],
        "origins": {
            radio: figures.origins(own)
            for radio, own in grouped(exposures, lambda one: one.radio).items()
        },
        "applied": _applied(device, exposures),
        "radios": {
            radio: grouped(own, lambda one: (one.check, one.use, one.method, one.unit))
            for radio, own in grouped(exposures, lambda one: one.radio).items()
        },
        "conducted": [one for one in channels if grouping.section(one) == grouping.DECLARED],
        "grants": grouped(grants, lambda one: tuple(one.grant.values())),
        "distances": [
            max(
                own,
                key=lambda one: (
                    one.min_distance_mm is None,
                    one.min_distance_mm or 0,
                    one.severity,
                ),
            )
            for own in grouped(exposures, lambda r: (r.radio, r.check, r.use, r.method)).values()
        ],
        "sums": sums,
        "worst": grouping.worst(judged) if judged else None,
        "bars": charts.headroom(judged),
        "curves": charts.against_distance(curves),
    }


def _identity(part: grouping.Part, key: str) -> str | None:
    """With the variants that each is for, where they differ."""
    by_text = grouped(part.devices, lambda one: one.identity.get(key))
    if len(by_text) == 1:
        return next(iter(by_text))
    return "; ".join(
        f"{text or 'not declared'} ({', '.join(one.variant or '' for one in own)})"
        for text, own in by_text.items()
    )


def _applied(device: DeviceSheet, exposures: Sequence[ExposureOutcome]) -> list[Applied]:
    found: dict[tuple[str, str], Applied] = {}
    for (check, method), own in grouped(exposures, lambda r: (r.check, r.method)).items():
        if sheet := device.methods.get((check, method)):
            applied = found.setdefault((method, sheet.citation), Applied(method, sheet, [], set()))
            applied.checks.append(check)
            applied.rows.update(row for result in own for row in result.table_rows)
    return list(found.values())
