"""The exhibit: one self-contained HTML page, laid out as a lab's RF-exposure report."""

from __future__ import annotations

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup

from ..model import from_db
from ..text.display import excerpt, printable
from ..text.groups import grouped
from ..verdict.declared import DeviceSheet, MethodSheet
from ..verdict.outcomes import (
    ChannelOutcome,
    Comparison,
    CrossCheckOutcome,
    ExposureOutcome,
    FiledOutcome,
    GrantOutcome,
    PowerOutcome,
    PrintedOutcome,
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
#: These have a row only where they are declared.
_FURTHER_IDENTITY = {
    "report_number": "Report number",
    "applicant": "Applicant",
    "hardware": "Hardware version",
    "firmware": "Firmware version",
}
#: By whether it is within 20 cm of the body: the class of use, and the FCC's section on it.
_CLASSES = {True: ("portable", "47 CFR 2.1093"), False: ("mobile", "47 CFR 2.1091")}
_MOST_MESSAGES = 10


class Applied(NamedTuple):
    """A method, the rules that led to it, and the rows of its table that were used."""

    name: str
    sheet: MethodSheet
    checks: list[str]
    rows: set[str]


def templates() -> jinja2.Environment:
    """The pages' templates, in which users' text stays text."""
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
    return environment


def render(verdict: Verdict) -> str:
    devices = list(map(_device, grouping.parts(verdict)))
    return (
        templates()
        .get_template("exhibit.html")
        .render(verdict=verdict, devices=devices, version=version("pytest-rfexposure"))
    )


def _furthest(exposures: Sequence[ExposureOutcome]) -> list[ExposureOutcome]:
    """For each radio, rule, use and method, the channel that needs the greatest distance."""

    def distance(outcome: ExposureOutcome) -> tuple[object, ...]:
        return outcome.min_distance_mm is None, outcome.min_distance_mm or 0, outcome.severity

    alike = grouped(exposures, lambda one: (one.radio, one.check, one.use, one.method))
    return [max(outcomes, key=distance) for outcomes in alike.values()]


def _device(part: grouping.Part) -> dict[str, Any]:
    """All that the template shows of one device."""
    device, outcomes = part.device, part.outcomes
    exposures = grouping.of_kind(outcomes, ExposureOutcome)
    sums = grouping.of_kind(outcomes, SumOutcome)
    powers = grouping.of_kind(outcomes, PowerOutcome)
    grants = grouping.of_kind(outcomes, GrantOutcome)
    filed = grouping.of_kind(outcomes, FiledOutcome)
    by_rules: list[Comparison] = [*exposures, *powers, *grants, *sums]
    failures = [outcome for outcome in outcomes if outcome.counts_as_failure]
    further = {label: _identity(part, key) for key, label in _FURTHER_IDENTITY.items()}
    checked = {(outcome.radio, outcome.check) for outcome in (*exposures, *powers)}
    boundaries = [curve for curve in device.boundaries if (curve.radio, curve.check) in checked]
    curves = [curve for curve in device.curves if (curve.radio, curve.check) in checked]
    channels = grouping.of_kind(outcomes, ChannelOutcome)
    return {
        "declaration": part.declaration,
        "sheet": device,
        "title": part.title,
        "variants": part.variants,
        "identity": {label: _identity(part, key) for key, label in _IDENTITY.items()}
        | {label: text for label, text in further.items() if text},
        "running_header": _running_header(part),
        "classes": _classes(exposures),
        "least_distances": _least_distances(exposures),
        "filed": filed,
        "printed": grouping.of_kind(outcomes, PrintedOutcome),
        "waived": [outcome for outcome in outcomes if outcome.waived],
        "notes": part.notes,
        "powers": grouped(powers, lambda outcome: (outcome.radio, outcome.check)),
        "ceilings": ceilings.sections(outcomes) if part.is_whole else {},
        "boundaries": {
            radio: charts.on_linear_axes(its_curves)
            for radio, its_curves in grouped(boundaries, lambda curve: curve.radio).items()
        },
        "whole": part.is_whole,
        "results": outcomes,
        "failures": failures,
        "messages": [
            *grouping.of_kind(failures, UnreadableOutcome),
            *grouping.of_kind(failures, CrossCheckOutcome),
            *grouping.of_kind(failures, PrintedOutcome)[:_MOST_MESSAGES],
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
        "distances": _furthest(exposures),
        "sums": sums,
        "worst": grouping.worst(by_rules) if by_rules else None,
        "bars": charts.headroom([*by_rules, *filed]),
        "curves": charts.against_distance(curves),
    }


def _running_header(part: grouping.Part) -> Markup:
    """A CSS string. Every character is escaped, so that none of a user's text can end it."""
    names = (_identity(part, key) for key in ("model", "fcc_id", "report_number"))
    text = excerpt(" · ".join(filter(None, ("RF exposure exhibit", part.title, *names))), 110)
    return Markup('"{}"').format("".join(f"\\{ord(character):06x}" for character in text))


def _classes(exposures: Sequence[ExposureOutcome]) -> list[str]:
    """Each class of use, with the uses that are of it. The section is only the FCC's."""
    texts = []
    for is_portable, alike in grouped(exposures, lambda outcome: outcome.is_portable).items():
        name, section = _CLASSES[is_portable]
        distance = "within 20 cm of the body" if is_portable else "20 cm or more from the body"
        cited = f" ({section})" if any(outcome.regulator == "FCC" for outcome in alike) else ""
        uses = ", ".join(dict.fromkeys(outcome.use for outcome in alike if outcome.use))
        texts.append(f"{name}{cited}: {distance}" + (f", in the use {uses}" if uses else ""))
    return texts


def _least_distances(exposures: Sequence[ExposureOutcome]) -> list[str]:
    """The declared distances, each with its radios and use where there are several."""
    by_distance = grouped(exposures, lambda outcome: outcome.distance_mm)
    texts = []
    for mm, alike in sorted(by_distance.items()):
        names = dict.fromkeys(grouping.rule_and_use(one.radio, one.use) for one in alike)
        whose = f" ({'; '.join(names)})" if len(by_distance) > 1 else ""
        texts.append(f"{figures.exact(mm)} mm{whose}")
    return texts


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
