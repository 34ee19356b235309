"""Approving a device, and holding it to what was approved."""

import os
import shutil

import pytest
import tomli
from conftest import ROOT, radio_table

from pytest_rfexposure import check

LOCK = "band.rf.lock"
SOURCE = '{ file = "prj.conf", key = "CONFIG_P", unit = "dBm", tolerance = "1 dB" }'
BAND = (
    '[device]\nrules = ["fcc", "eu"]\n'
    + radio_table("ble", tune_up=SOURCE, distance="5 mm", channels='["2480 MHz", "2402 MHz"]')
    + radio_table("nfc", tune_up="0 dBm", duty="50 %")
)


@pytest.fixture
def approved(project):
    project.save({"band.rf.toml": BAND, "prj.conf": "CONFIG_P=4\n"})
    assert project.run("--rf-update-baseline").ret == 0
    return project


def baseline(project):
    return check(project.path / "band.rf.toml")[-1]


def test_the_lock_file(either):
    either.save({"band.rf.toml": BAND, "prj.conf": "CONFIG_P=4\n"})
    either.run("--rf-update-baseline", "-k", "nfc")
    text = (either.path / LOCK).read_text("utf-8")
    lock = tomli.loads(text)
    assert (lock["format"], lock["device"]) == (2, {"name": "band", "simultaneous": "ble + nfc"})
    assert {
        "channels": "2402, 2480 MHz",
        "tune_up": "5 dBm",
        "raw_power": "4",
        "power_from": "prj.conf: CONFIG_P",
    }.items() <= lock["radio"]["ble"].items()
    assert either.run().report["results"][-1]["id"] == "band.rf.toml::baseline"


def test_moving_lines_and_respelling_change_nothing(approved):
    approved.edit("prj.conf", "CONFIG_P", "# note\nCONFIG_P")
    approved.edit("band.rf.toml", '"2480 MHz", "2402 MHz"', '"2.402 GHz", "2480 MHz"')
    approved.edit("band.rf.toml", '"0 dBm"', '"1 mW"')
    assert baseline(approved).passed


def test_a_firmware_change_under_the_limit_fails_at_its_line(approved):
    approved.edit("prj.conf", "=4", "=5")
    run = approved.run()
    assert [result["check"] for result in run.report["results"] if result["message"]] == [
        "baseline"
    ]
    assert run.report["results"][-1]["source"] == {"file": "prj.conf", "line": 1}
    assert "tune_up: 5 dBm [4] → 6 dBm [5] (+1.00 dB), raises exposure" in run.text
    assert "ble 2402, 2480 MHz: tune_up +1.00 dB" in run.text


@pytest.mark.parametrize(
    ("old", "new", "setting", "effect"),
    [
        ('"0 dBm"', '"-1 dBm"', "tune_up", "lowers"),
        ('"0 dBm"', '"-1 ± 1 dBm"', "tolerance", "does not change"),
        ('"5 mm"', '"6 mm"', "distance", "lowers"),
        ('"5 mm"', '"4 mm"', "distance", "raises"),
        ('"50 %"', '"100 %"', "duty", "raises"),
        ('"0 dBi"', '"1 dBi"', "gain", "raises"),
        ('"2480 MHz", ', "", "channel", "lowers"),
        ('"2480 MHz"', '"2480 MHz", "2440 MHz"', "channel", "may raise"),
        ("[device]", "[device]\nsimultaneous = []", "simultaneous", "lowers"),
        ("[device]", '[device]\nloss = "1 dB"', "loss", "lowers"),
        ("[device]", '[device]\nbody_part = "limb"', "body_part", "may raise"),
        ("[device]", '[device]\nmargin = "1 dB"', "margin", "does not change"),
        ("[device]", '[device]\nmeasured = "0 dBm"', "measured", "does not change"),
        ("[device]", '[device]\npower_limit = "1 W"', "power_limit", "does not change"),
    ],
)
def test_any_difference_fails(approved, old, new, setting, effect):
    approved.edit("band.rf.toml", old, new)
    result = baseline(approved)
    assert not result.passed
    assert {(one["setting"], one["effect"]) for one in result.changes} == {
        (setting, f"{effect} exposure")
    }


def test_a_raw_value_counts_even_if_the_power_stays(approved):
    approved.edit("prj.conf", "=4", "=8")
    approved.edit("band.rf.toml", 'unit = "dBm"', 'unit = "0.5 dBm"')
    assert "raw_power: 4 → 8" in baseline(approved).message


def test_approving_a_change(approved, either):
    approved.edit("prj.conf", "=4", "=5")
    assert either.run("--rf-update-baseline").ret == 0
    assert baseline(approved).passed


def test_a_failing_device_is_refused_whatever_is_selected(approved, either):
    before = (approved.path / LOCK).read_bytes()
    approved.edit("prj.conf", "=4", "=20")
    run = either.run("--rf-update-baseline", "-k", "nfc and not simultaneous")
    assert run.ret == pytest.ExitCode.TESTS_FAILED
    assert "refused band.rf.toml" in run.text
    assert (approved.path / LOCK).read_bytes() == before


@pytest.mark.parametrize("how", ["disk", "interrupt", "collect-only"])
def test_an_update_that_does_not_finish_leaves_the_old_file(approved, monkeypatch, how):
    before = (approved.path / LOCK).read_bytes()
    approved.edit("prj.conf", "=4", "=5")
    if how == "disk":
        monkeypatch.setattr(os, "fsync", lambda _: os.close(-1))
    elif how == "interrupt":
        approved.pytester.makeconftest(
            "import pytest\ndef pytest_runtest_call(): pytest.exit('stop')"
        )
    run = approved.run("--rf-update-baseline", *["--collect-only"] * (how == "collect-only"))
    assert (run.ret == 0) == (how == "collect-only")
    assert (approved.path / LOCK).read_bytes() == before
    assert not list(approved.path.glob("*.tmp"))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("format = 2", "format = 3", "Upgrade pytest-rfexposure"),
        ("format = 2", "", "damaged"),
        ("format = 2", "format = true", "damaged"),
        ("[device]", "<<<<<<< HEAD\n[device]", "band.rf.lock:5: the baseline has conflict"),
        ('"5 dBm"', "5", "damaged"),
    ],
)
def test_a_damaged_or_newer_lock_is_an_error_even_when_updating(approved, old, new, said):
    approved.edit(LOCK, old, new)
    before = (approved.path / LOCK).read_bytes()
    run = approved.run("--rf-update-baseline")
    assert run.ret != 0
    assert said in run.text
    assert (approved.path / LOCK).read_bytes() == before


def test_a_lock_checked_out_with_crlf_opens(approved):
    approved.edit(LOCK, "\n", "\r\n")
    assert baseline(approved).passed


def test_format_1_opens_whole(folder):
    """Every later release must pass this. Never regenerate its files."""
    shutil.copytree(ROOT / "tests/data/format-1", folder.path, dirs_exist_ok=True)
    result = check(folder.path / "hub.rf.toml")[-1]
    assert (result.check, result.verdict) == ("baseline", "pass")
    folder.save(
        {"hub.rf.lock": (folder.path / "hub.rf.lock").read_text("utf-8").replace("0.62", "0.6")}
    )
    assert [change["setting"] for change in check(folder.path / "hub.rf.toml")[-1].changes] == [
        "lab_sar"
    ]


def test_a_change_in_one_use_points_at_that_use(folder):
    text = '[use.a]\ndistance = "1 m"\n[use.b]\ndistance = "2 m"\n[radio.r]\nchannels = "1 GHz"\n'
    folder.approve(text + 'eirp = "0 dBm"')
    (change,) = folder.check(text.replace("2 m", "3 m") + 'eirp = "0 dBm"')[-1].changes
    assert (change["setting"], change["source"]["line"]) == ("b.distance", 4)


@pytest.mark.parametrize(
    ("markets", "change", "asked"),
    [
        ('["us"]', {"tune_up": "1 dBm"}, ["2.1043(a)"]),
        ('["ca"]', {"tune_up": "1 dBm"}, ["Class III change under RSP-100"]),
        ('["us", "ca"]', {"gain": "1 dBi"}, ["15.204(c)(4)", "Class II change under RSP-100"]),
        ('["us"]', {"channels": '["2440 MHz", "2480 MHz"]'}, ["a Class II change by the grantee"]),
        ('["eu"]', {"tune_up": "1 dBm"}, []),
        ('["us", "ca"]', {"margin": "1 dB"}, []),
        ('["us", "ca"]', {"distance": "2 m", "measured": "0 dBm"}, []),
    ],
)
def test_the_class_of_a_change_is_for_its_markets_and_the_radio(folder, markets, change, asked):
    settings = {"markets": markets, "tune_up": "0 dBm"}
    folder.approve(radio_table(**settings))
    baseline = folder.radio(**settings | change)[-1]
    said = " ".join(baseline.message.split())
    assert said.count("Ask the lab") == len(asked)
    assert all(words in said and words in baseline.changes[0]["filing"] for words in asked)
