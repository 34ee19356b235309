"""The table at the end of a run."""

import os
import subprocess
import sys

import pytest
from conftest import radio_table

MARKETS = radio_table(
    "ble",
    tune_up="8 dBm",
    distance="5 mm",
    channels='["2402 MHz", "2480 MHz"]',
    rules='["fcc", "ised-6", "eu"]',
)


def section(text):
    lines = text.split(" RF exposure ")[1].splitlines()[1:]
    return lines[: next(n for n, line in enumerate(lines) if line.startswith("Report written"))]


def test_the_worst_row_and_the_ceiling(either):
    either.save({"band.rf.toml": MARKETS})
    # 6.31 mW. FCC: under 9.5 mW. Canada: 3 − 30 / 1050 = 2.971 mW = 4.729 dBm. EU: 20 mW.
    assert section(either.run().text) == [
        "band (band.rf.toml)",
        "Radio   MHz   dBm  mm  Method        Value  Limit     Headroom  Result",
        "[fcc]",
        "ble    2480  8.00   5  fcc-sar         1.9  3.0       +1.77 dB  2 pass",
        "[ised-6]",
        "ble    2480  8.00   5  ised-6-sar*    6.31  2.971 mW  -3.28 dB  2 FAIL",
        "[eu]",
        "ble    2402  8.00   5  eu-low-power   6.31  20 mW     +5.01 dB  2 pass",
        "Highest power that meets every rule, with tolerance:",
        "  ble: 4.72 dBm, set by ised-6 (for exposure alone)",
        "Highest antenna gain at the declared power, sums aside:",
        "  ble: no gain meets ised-6",
        "",
        "fcc-sar: KDB 447498 D01 v06 4.3.1 a, 1-g body",
        "ised-6-sar: RSS-102 Issue 6 6.3 Table 11",
        "eu-low-power: EN 62479 low-power exclusion (2010), general, body",
        "* rests on unverified figures, not yet compared with their source:",
        "  the limits of RSS-102 Issue 6 Table 11.",
        "  linear interpolation between RSS-102's frequencies.",
        "1 device, 6 checks, 2 failed",
    ]


@pytest.mark.parametrize(
    ("arguments", "rows"),
    [
        (["--rf-summary=all"], 6),
        (["--rf-summary=none"], 0),
        (["-o", "rfexposure_summary=all"], 6),
        (["-o", "rfexposure_summary=none", "--rf-summary=worst"], 3),
    ],
)
def test_styles(project, arguments, rows):
    project.save({"band.rf.toml": MARKETS})
    run = project.run(*arguments)
    assert sum(line.startswith("ble  ") for line in run.outlines) == rows
    assert ("RF exposure" in run.text) == bool(rows)


def test_an_unknown_style_is_a_usage_error(project):
    assert project.run("-o", "rfexposure_summary=full").ret == pytest.ExitCode.USAGE_ERROR


def test_the_ceiling_counts_uses_margin_and_sums(project):
    project.save(
        {
            "a.rf.toml": '[device]\nrules = ["eu"]\n[use.wrist]\nbody_part = "limb"\n[use.ear]\n'
            + radio_table("a", tune_up="1 mW", distance="5 mm", margin="3 dB")
            + radio_table("b", tune_up="10 mW", distance="5 mm")
        }
    )
    # 20 mW less 3 dB is 10.01 dBm; beside b's 10 mW, half of that.
    assert (
        "a: 10.01 dBm, set by eu, ear with its margin; 7.00 dBm in the sum a+b"
        in project.run().flat
    )


def test_long_names_fit_80_columns(project):
    mode = '[radio.r.mode."802.11ax HE160 MCS11, 两个 spatial streams, beamformed"]\n'
    project.save({"a.rf.toml": radio_table(tune_up="-40 dBm", channels="902.625 MHz") + mode})
    lines = section(project.run().text)
    assert max(map(len, lines)) <= 80
    assert any("beamformed" in line for line in lines[:4])


def test_colour_comes_from_pytests_writer(project):
    project.save({"band.rf.toml": MARKETS})
    text = project.run("--color=yes").text
    assert "\x1b[31mble " in text
    assert "\x1b[32mble " in text


def test_an_ascii_terminal(project):
    project.save(
        {
            "a.rf.toml": radio_table(tune_up="60 ± 1 dBm"),
            "b.rf.toml": radio_table(tune_up="1", gain="1"),
        }
    )
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    command = [sys.executable, "-m", "pytest", "--continue-on-collection-errors"]
    done = subprocess.run(command, capture_output=True, env=environment)
    text = done.stdout.decode("ascii")
    assert "mW/cm2" in text
    assert "60 +/- 1 dBm" in text
    assert "\\" not in text


def test_names_cannot_command_a_terminal_or_a_ci_runner(project):
    name = '[device]\nname = "::error::x \\u001b[2J\\n::set-output ##[error]"\n'
    project.save({"a.rf.toml": name + radio_table('"::warning::y"', tune_up="60 dBm")})
    run = project.run()
    assert not [line for line in run.outlines if line.lstrip().startswith("::")]
    assert "\x1b" not in run.text
    assert "##[" not in run.text
