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
    """All that the template shows of one device."""
    device, outcomes = part.device, part.outcomes
    exposures = grouping.of_kind(outcomes, ExposureOutcome)
    sums = grouping.of_kind(outcomes, SumOutcome)
    powers = grouping.of_kind(outcomes, PowerOutcome)
    grants = grouping.of_kind(outcomes, GrantOutcome)
    judged: list[Comparison] = [*exposures, *powers, *grants, *sums]
    failures = [outcome for outcome in outcomes if not outcome.passed]
    checked = {(outcome.radio, outcome.check) for outcome in (*exposures, *powers)}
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
        "powers": grouped(powers, lambda outcome: (outcome.radio, outcome.check)),
        "ceilings": ceilings.sections(outcomes) if part.is_whole else {},
        "boundaries": {
            radio: charts.against_gain(its_curves)
            for radio, its_curves in grouped(boundaries, lambda curve: curve.radio).items()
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
            radio: figures.origins(of_radio)
            for radio, of_radio in grouped(exposures, lambda outcome: outcome.radio).items()
        },
        "applied": _applied(device, exposures),
        "radios": {
            radio: grouped(
                of_radio, lambda outcome: (outcome.check, outcome.use, outcome.method, outcome.unit)
            )
            for radio, of_radio in grouped(exposures, lambda outcome: outcome.radio).items()
        },
        "conducted": [
            outcome for outcome in channels if grouping.section(outcome) == grouping.DECLARED
        ],
        "grants": grouped(grants, lambda outcome: tuple(outcome.grant.values())),
        "distances": [
            max(
                alike,
                key=lambda outcome: (
                    outcome.min_distance_mm is None,
                    outcome.min_distance_mm or 0,
                    outcome.severity,
                ),
            )
            for alike in grouped(
                exposures,
                lambda outcome: (outcome.radio, outcome.check, outcome.use, outcome.method),
            ).values()
        ],
        "sums": sums,
        "worst": grouping.worst(judged) if judged else None,
        "bars": charts.headroom(judged),
        "curves": charts.against_distance(curves),
    }


def _identity(part: grouping.Part, key: str) -> str | None:
    """One entry of a device's identity, with the variants that each text is for where they
    differ.
    """
    by_text = grouped(part.devices, lambda sheet: sheet.identity.get(key))
    if len(by_text) == 1:
        return next(iter(by_text))
    return "; ".join(
        f"{text or 'not declared'} ({', '.join(sheet.variant or '' for sheet in sheets)})"
        for text, sheets in by_text.items()
    )


def _applied(device: DeviceSheet, exposures: Sequence[ExposureOutcome]) -> list[Applied]:
    found: dict[tuple[str, str], Applied] = {}
    for (check, method), outcomes in grouped(
        exposures, lambda outcome: (outcome.check, outcome.method)
    ).items():
        if sheet := device.methods.get((check, method)):
            applied = found.setdefault((method, sheet.citation), Applied(method, sheet, [], set()))
            applied.checks.append(check)
            applied.rows.update(row for result in outcomes for row in result.table_rows)
    return list(found.values())
