"""The declaration's JSON Schema. Run this module to print `declaration.schema.json`."""

from __future__ import annotations

import json
from collections.abc import Iterable

from ..catalogue.chips import chips, sdks
from ..catalogue.protocols import markets, protocols
from ..catalogue.tables import newest_edition
from ..readers.formats import READERS
from ..rules.power.built_in import POWER_RULES
from ..rules.sets import built_in
from . import filing, variants, waivers, watch
from .schema_parts import (
    COUNT,
    Schema,
    described,
    either,
    list_of,
    named,
    one_or_more,
    ref,
    table,
    text,
    word,
)
from .settings import CHANNEL_KEYS, SETTING_KEYS, USE_KEYS
from .sources.keys import KEYS, POWER_KEYS

_KINDS_OF_SOURCE = (["file", "key"], ["highest"], ["lowest"], ["chip"])
_COMPLETE = {"anyOf": [{"required": keys} for keys in _KINDS_OF_SOURCE]}


def _settings(keys: Iterable[str] = SETTING_KEYS) -> dict[str, Schema]:
    return {key: ref(key) for key in keys if key in SETTING_KEYS}


def _some(description: str, definition: str) -> Schema:
    return described(description, named(ref(definition)) | {"minProperties": 1})


def schema() -> Schema:
    """The whole schema, made from the keys that the readers of a declaration take."""
    device = {
        "name": described("The product's name. Default: the file's stem.", text("Wrist band")),
        "model": described("The model number.", text()),
        "manufacturer": described("For the exhibit.", text()),
        "fcc_id": described("The FCC ID.", text()),
        "ised_id": described("The ISED certification number.", text()),
        "applicant": described("Who applies for certification, for the exhibit.", text()),
        "hardware": described("The hardware's version, for the exhibit.", text()),
        "firmware": described("The firmware's version, for the exhibit.", text()),
        "report_number": described("The exhibit's own number.", text()),
        "simultaneous": described(
            "The groups of radios that transmit together; [] if none do. Default: all together.",
            list_of(list_of(text()) | {"minItems": 2}),
        ),
    }
    family = {
        "variants": described(
            "The builds of a family: their names, or where to find them.",
            either(one_or_more(text()), table(variants.SCHEMA)),
        )
    }
    plan = {
        "first": described("The first channel.", text("902.3 MHz")),
        "step": described("The spacing.", text("200 kHz")),
        "count": described("How many channels.", COUNT),
    }
    lab_sar = {
        "value": described("The measured SAR, before any scaling.", text("0.62 W/kg")),
        "mass": described("The mass that it is averaged over.", text("1 g", "10 g")),
        "power": described("Conducted power in the lab, summed over chains.", text("17.2 dBm")),
        "distance": described("The distance from the phantom.", text("5 mm")),
    }
    lab_duty = {
        "duty": described("The duty cycle in the lab. The SAR then follows duty.", text("50 %"))
    }
    frequency = {"frequency": described("A frequency or a band.", text("2480 MHz"))}
    of_radio = {
        "mode": _some("The radio's modes. With none, it has one unnamed mode.", "mode"),
        "antenna": described("The antenna's type or part, for the exhibit.", text("PCB trace")),
    }
    radios = {
        "radios": described("The radios that transmit in it. Default: all.", one_or_more(text()))
    }
    parts = {
        "radio": _some("The radios, by name.", "radio"),
        "use": _some("The ways of using the device, by name.", "use"),
    }
    top = {
        "extends": described(
            "Files to build on. Later ones win.", one_or_more(text("module.toml"))
        ),
        "device": ref("device"),
        **parts,
        "variant": described("What some variants have instead, by pattern.", named(ref("variant"))),
        "watch": described(
            "Hold every place that sets the power to what was approved.", table(watch.SCHEMA)
        ),
        "waiver": described(
            "Failures that are accepted for now.", list_of(table(waivers.SCHEMA, *waivers.REQUIRED))
        ),
        "filing": described(
            "Only in NAME.filed.toml: the lab's report that it holds.", table(filing.SCHEMA, "id")
        ),
    }
    definitions = {
        **{key: definition.schema[key] for key, definition in SETTING_KEYS.items()},
        "rule": word(rule.name for rule in built_in()),
        "market": word(markets()),
        "protocolName": word(protocols()),
        "chipName": word(chips(newest_edition())),
        "sdkName": word(sdks(newest_edition())),
        "powerRule": word(rule.name for rule in POWER_RULES),
        "variant": described(
            "What these variants have instead.",
            table(device | _settings() | parts | variants.GROUP),
        ),
        "format": word(reader.name for reader in READERS),
        "source": described("A value in the firmware's own files.", table(KEYS) | _COMPLETE),
        "powerSource": described(
            "A power in the firmware's own files.", table(POWER_KEYS) | _COMPLETE
        ),
        "plan": described("Evenly spaced channels.", table(plan, *plan)),
        "labSar": described("One SAR measurement.", table(lab_sar | lab_duty, *lab_sar)),
        "channel": described(
            "A channel with settings of its own.",
            table(frequency | _settings(CHANNEL_KEYS), "frequency"),
        ),
        "mode": described(
            "A modulation or rate. Modes never transmit together.", table(_settings())
        ),
        "radio": described("A transmitter.", table(of_radio | _settings())),
        "use": described("A way of using the device.", table(_settings(USE_KEYS) | radios)),
        "device": described(
            "The product, and what its radios inherit.", table(device | family | _settings())
        ),
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "pytest-rfexposure declaration or filing",
        **described("One device's radios.", table(top)),
        "anyOf": [{"required": [key]} for key in ("radio", "extends", "variant")],
        "dependencies": {
            "filing": {"not": either(*({"required": [key]} for key in filing.NOT_IN_A_FILING))}
        },
        "definitions": definitions,
    }


if __name__ == "__main__":
    print(json.dumps(schema(), indent=2))
