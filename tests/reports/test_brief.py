"""The `brief` summary, which is the command's default."""

import subprocess
import sys

import pytest
from conftest import radio_table

NEAR = {"distance": "5 mm", "channels": '["2402 MHz", "2480 MHz"]'}


def rows(project, *arguments):
    """The words of each row of the table."""
    lines = project.run("--rf-summary=brief", *arguments).outlines
    return [line.split() for line in lines if line.startswith(("a ", "b ", "a+b "))]


def test_a_mode_has_one_row_with_the_rule_that_binds_first(either):
    radio = radio_table("a", rules='["fcc", "eu"]', **NEAR)
    modes = '[radio.a.mode.low]\ntune_up = "0 dBm"\n[radio.a.mode.high]\ntune_up = "11 dBm"\n'
    either.save({"x.rf.toml": radio + modes})
    # FCC: under 9.5 mW = 9.77 dBm, whatever the gain. EU: 20 mW = 13.01 dBm EIRP.
    assert rows(either) == [
        ["a", "low", "0.00", "fcc", "+9.77", "dB", "9.77", "13.01", "pass", "(1)"],
        ["a", "high", "11.00", "fcc", "-1.23", "dB", "9.77", "none", "FAIL", "(1)"],
    ]


@pytest.mark.parametrize(
    ("b_mw", "headroom", "highest", "result"),
    # a may have what b leaves of 20 mW: 10 mW = 10.00 dBm; or 0.5 mW = −3.02 dBm, rounded down.
    [(10, "+10.00", "10.00", "pass"), (19.5, "-3.02", "-3.02", "FAIL")],
)
def test_a_sum_may_bind_first(project, b_mw, headroom, highest, result):
    radios = radio_table("a", tune_up="1 mW", **NEAR)
    radios += radio_table("b", tune_up=f"{b_mw} mW", **NEAR)
    project.save({"x.rf.toml": f'[device]\nrules = ["eu"]\n{radios}'})
    row = rows(project)[0]
    assert (row[2:5], row[6], row[8]) == (["eu", "(sum)", headroom], highest, result)
    (only_the_sum,) = rows(project, "-k", "simultaneous")
    assert (only_the_sum[0], only_the_sum[-1]) == ("a+b", result)


def test_a_reading_that_fails_is_named(project):
    project.save({"x.rf.toml": radio_table("a", tune_up="3 dBm", measured="5 dBm")})
    assert rows(project)[0][2:4] == ["measured", "-2.00"]


def test_a_partial_run_claims_no_highest_power(project):
    project.save({"x.rf.toml": radio_table("a", tune_up="0 dBm", **NEAR)})
    assert rows(project, "-k", "2402")[0][-3:] == ["-", "-", "pass"]


def test_many_devices_show_those_with_the_least_headroom(project):
    project.save({f"{n}.rf.toml": radio_table("a", tune_up=f"{n} dBm") for n in range(15)})
    assert [row[1] for row in rows(project)] == [f"{n}.00" for n in range(14, 4, -1)]
    said = project.command("approve")
    assert "and 5 more, with no less headroom. --summary all shows all." in said


def test_a_note_stands_once_and_names_a_real_file(project):
    source = "{ file = '{variant}/prj.conf', key = 'CONFIG_P', unit = 'dBm', tolerance = '0 dB', "
    radio = radio_table(
        "a", tune_up=source.replace("{variant}", "fw/{variant}") + "default = '0 dBm' }"
    )
    files = {f"fw/{name}/prj.conf": "CONFIG_BT=y\n" for name in ("one", "two", "zed")}
    project.save({"x.rf.toml": f'[device]\nvariants = ["one", "two", "zed"]\n{radio}', **files})
    said = project.command("approve")
    assert said.count("Note:") == 1
    assert "fw/one/prj.conf does not set CONFIG_P" in said
    assert "The same holds for 2 more variants." in said


def test_the_example_project_fits_in_50_lines_of_80_columns(project):
    project.copy_example()
    command = [sys.executable, "-m", "pytest_rfexposure", "check"]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.decode().splitlines()
    assert len(lines) <= 50
    assert max(map(len, lines)) <= 80


def test_it_is_the_commands_default_and_not_pytests(project):
    project.save({"x.rf.toml": radio_table(tune_up="0 dBm")})
    assert "Tightest rule" in project.command("approve")
    assert "Tightest rule" not in project.run().text
    project.pytester.makeini("[pytest]\nrfexposure_summary = worst")
    assert "Tightest rule" not in project.command("check")


def test_what_protocols_supply_crowds_out_no_other_note(project):
    device = '[device]\ndistance = "1 m"\ngain = "0 dBi"\nmarkets = ["us", "ca", "eu"]\n'
    radios = "".join(
        f'[radio.r{number}]\nprotocol = "{protocol}"\ntune_up = "0 dBm"\n'
        for number, protocol in enumerate(("ble", "802.15.4", "wifi-2.4"))
    )
    last = '[radio.z]\nchannels = ["915 MHz"]\ntune_up = "0 dBm"\n'
    project.save({"x.rf.toml": device + radios + last})
    printed = project.run("--rf-summary=brief").flat
    assert "Note: No power limit was checked" in printed
    assert "more, which the JSON report lists" in printed
