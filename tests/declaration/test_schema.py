"""The JSON Schema stays in step with the declaration's reader."""

import json
from importlib.resources import files

import jsonschema
import pytest
import tomli
from conftest import ROOT
from test_cases import CASES

from pytest_rfexposure.declaration import channels, device, schema, settings, uses, values
from pytest_rfexposure.declaration.sources import keys as source_keys

SCHEMA = json.loads(files("pytest_rfexposure").joinpath("declaration.schema.json").read_bytes())
DEFINITIONS = SCHEMA["definitions"] | {"file": SCHEMA}
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ("file", [*device.TOP_KEYS, "filing"]),
        ("device", device.DEVICE_KEYS),
        ("radio", device.RADIO_KEYS),
        ("mode", settings.SETTING_KEYS),
        ("channel", settings.CHANNEL_KEYS),
        ("plan", channels.PLAN_KEYS),
        ("use", uses.KEYS),
        ("labSar", [*values.LAB_SAR_KEYS, "duty"]),
        ("source", source_keys.KEYS),
        ("powerSource", source_keys.POWER_KEYS),
    ],
)
def test_each_table_has_the_readers_keys_with_hover_text(table, keys):
    properties = DEFINITIONS[table]["properties"]
    assert set(properties) == set(keys)
    for entry in properties.values():
        assert DEFINITIONS.get(entry.get("$ref", "").rpartition("/")[2], entry)["description"]


def test_the_shipped_file_is_current():
    """Write it anew with `python -m pytest_rfexposure.declaration.schema`."""
    assert schema.schema() == SCHEMA


def test_sound_declarations_are_valid():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    texts = [case["declaration"] for case in CASES.values() if "expect" in case]
    texts += [path.read_text("utf-8") for path in ROOT.glob("example_project/*/*.*.toml")]
    assert [
        error.message for text in texts for error in VALIDATOR.iter_errors(tomli.loads(text))
    ] == []


def test_it_covers_filings_and_waivers():
    radio = {"radio": {"r": {"channels": ["2440 MHz"], "tune_up": "0 dBm", "printed": 0.31}}}
    waiver = {"tests": "r::*", "excess": "1 dB", "reason": "why"}
    assert VALIDATOR.is_valid(radio | {"waiver": [waiver]})
    assert not VALIDATOR.is_valid(radio | {"waiver": [{"tests": "r::*"}]})
    assert not VALIDATOR.is_valid(radio | {"filing": {"lab": "L"}})
    assert not VALIDATOR.is_valid(radio | {"filing": {"id": "T"}, "watch": {}})


@pytest.mark.parametrize("name", ["bare-number", "misspelt-key", "no-radio", "no-channels"])
def test_faulty_ones_are_not(name):
    assert not VALIDATOR.is_valid(tomli.loads(CASES[f"declarations/{name}"]["declaration"]))
