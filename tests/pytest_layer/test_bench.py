"""The `rfexposure` fixture."""

import pytest
from conftest import radio_table

BAND = radio_table("ble", tune_up="3 ± 1 dBm", channels="2402-2480 MHz") + "[radio.ble.mode.1M]\n"


def bench(project, *readings):
    base = {"radio": "ble", "mode": "1M", "frequency": "2440 MHz", "power": "4 dBm"}
    calls = [f"    rfexposure.measured('band.rf.toml', **{base | one})\n" for one in readings]
    project.save(
        {"band.rf.toml": BAND, "hil/test_hil.py": "def test_tx(rfexposure):\n" + "".join(calls)}
    )


def test_readings_join_the_summary_and_the_report(either):
    bench(either, {}, {"power": "4.3 dBm"})
    run = either.run()
    run.assert_outcomes(passed=1, failed=1)
    assert "Measured power is above the top of the tune-up range: 4.30 dBm > 4.00 dBm" in run.text
    assert "hil/test_hil.py:3" in run.text
    assert "bench 4.30 4.00 dBm -0.30 dB 1/2 FAIL" in run.flat
    assert [(one["check"], one["verdict"]) for one in run.report["results"][1:]] == [
        ("measured", "pass"),
        ("measured", "fail"),
    ]


def test_the_declaration_need_not_be_collected(either):
    bench(either, {})
    run = either.run("hil")
    assert (run.ret, len(run.report["results"]), run.report["partial"]) == (0, 1, True)


@pytest.mark.parametrize(
    ("reading", "said"),
    [
        ({"radio": "bel"}, "no radio 'bel' is declared"),
        ({"mode": None}, "Give `mode` as one of 1M"),
        ({"frequency": "2483 MHz"}, "2483 MHz is not declared"),
        ({"power": 4}, "the unit is missing"),
        ({"power": "nan dBm"}, "not a power"),
    ],
)
def test_a_reading_that_cannot_be_placed_fails(project, reading, said):
    bench(project, reading)
    run = project.run("hil")
    run.assert_outcomes(failed=1)
    assert said in run.text


def test_a_failed_reading_blocks_approval(project):
    bench(project, {"power": "5 dBm"})
    project.run("--rf-update-baseline")
    assert not (project.path / "band.rf.lock").exists()
