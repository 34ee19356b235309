"""A waiver lets one known failure through, and nothing worse."""

import codecs
import datetime

import pytest
import tomli
from conftest import radio_table

from pytest_rfexposure.reports import outputs
from pytest_rfexposure.text import files

# 21 dBm + 2 dBi is 3 dB over the 20 dBm EIRP of EN 300 328.
WIFI = {
    "channels": None, "protocol": "wifi-2.4", "markets": '["us", "eu"]', "gain": "2 dBi",
    "tune_up": "20 ± 1 dBm",
}  # fmt: skip
TEST = "wifi::2412-2472MHz-en-300-328"
TODAY = datetime.date.today()


def wifi(**settings):
    return radio_table("wifi", **WIFI | settings)


def waiver(tests="wifi::*-en-300-328", excess="3 dB", more=""):
    return f'[[waiver]]\ntests = "{tests}"\nexcess = "{excess}"\nreason = "Capped <b>"\n{more}\n'


@pytest.mark.parametrize(
    ("text", "objection"),
    [
        (wifi() + waiver(), None),
        (wifi() + waiver(more=f"until = {TODAY + datetime.timedelta(1)}"), None),
        (wifi() + waiver(excess="1 dB") + waiver(), None),
        (wifi(gain="2.01 dBi") + waiver(), 'the excess is now "3.01 dB"'),
        (wifi() + waiver(more='until = "2020-01-31"'), "ran out on 2020-01-31"),
        (wifi() + waiver(excess="not covered, at 40 dBm"), 'the excess is now "3 dB"'),
        (wifi() + waiver(tests="ble::*"), ""),
    ],
)
def test_it_holds_only_while_the_failure_is_no_worse(folder, text, objection):
    (failure,) = (result for result in folder.check(text) if not result.passed)
    assert failure.waived == ("Capped <b>" if objection is None else None)
    assert (objection or "") in " ".join(failure.message.split())


def test_only_a_limit_a_sum_or_a_printed_figure_is_waived(folder):
    grant = '{ id = "X", rows = [{ frequency = "2402-2480 MHz", power = "0.001 W" }] }'
    radio = radio_table(
        distance="5 mm", tune_up="12 dBm", measured="13 dBm", power_limit="0 dBm", printed="4.0",
        grant=grant,
    )  # fmt: skip
    filing = {"device.filed.toml": '[filing]\nid = "T"\n' + radio_table(tune_up="0 dBm")}
    results = folder.check(radio + radio_table("s", tune_up="0 dBm") + waiver("*", "50 dB"), filing)
    failures = {(one.check, one.method): bool(one.waived) for one in results if not one.passed}
    assert failures == {
        ("fcc", "fcc-sar"): True,
        ("fcc", "sum"): True,
        ("printed", "fcc-sar"): True,
        ("measured", "measured"): False,
        ("power-limit", "power-limit"): True,  # a rule of the user's own
        ("grant", "grant"): False,
        ("filed", "filed"): False,
    }


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('[[waiver]]\ntests = "*"\nreason = "r"', 7, "lacks excess"),
        ('[waiver]\ntests = "*"', 7, "double brackets"),
        (waiver(excess="3"), 9, "unit is missing"),
        (waiver(excess="-3 dB"), 9, "negative"),
        (waiver().replace("Capped <b>", " "), 10, "not empty"),
        (waiver(more='until = "31/03/2027"'), 11, "year first"),
        (waiver(more="untill = 2027-03-31"), 11, 'Did you mean "until"'),
    ],
)
def test_a_faulty_waiver_is_an_error(folder, text, line, cause):
    (fault,) = folder.refusal(wifi() + text).faults
    assert fault.line == line
    assert cause in fault.message


def test_the_waivers_of_an_extended_file_count_too(folder):
    text = 'extends = "base.toml"\n' + waiver("none")
    assert any(result.waived for result in folder.check(text, {"base.toml": wifi() + waiver()}))


def test_the_gate_takes_it_as_an_xfail_and_every_report_shows_it(either):
    either.save({"a.rf.toml": wifi() + waiver()})
    assert either.run("--rf-update-baseline").ret == 0
    run = either.run("--rf-strict", *(f"--rf-report=r.{x}" for x in ("md", "csv", "html", "xml")))
    assert run.ret == 0
    run.assert_outcomes(passed=4, xfailed=1)
    assert f"Waived: {TEST} (off by 3.00 dB): Capped <b>" in run.flat
    assert run.report["verdict"] == "pass"
    assert [(one["verdict"], one["waived"]) for one in run.report["results"] if one["waived"]] == [
        ("fail", "Capped <b>")
    ]
    for path in either.path.glob("r.*"):
        assert ("Capped <b>" if path.suffix == ".csv" else "Capped &lt;b") in path.read_text(
            "utf-8"
        )
    assert either.run("--rf-strict", "--runxfail").ret == 1


def test_the_lock_file_holds_it_and_an_idle_one_gets_a_warning(project):
    project.save({"a.rf.toml": wifi() + waiver()})
    project.command("approve")
    project.edit("a.rf.toml", '"3 dB"', '"9 dB"')
    assert "excess 9 dB" in project.command("check", status=1)
    project.edit("a.rf.toml", "20 ± 1", "10 ± 1")
    assert "The waiver at a.rf.toml:8 waives nothing" in project.command("approve")


@pytest.mark.parametrize(
    ("mark", "encoding", "newline"),
    [
        (b"", "utf-8", "\n"),
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "\r\n"),
    ],
)
def test_approve_adds_the_narrowest_and_keeps_the_rest(project, mark, encoding, newline):
    before = mark + f"# ours\n{wifi()}  # the end".replace("\n", newline).encode(encoding)
    project.save({"a.rf.toml": before})
    assert "approve --waive" in project.command("approve", status=1)
    reason = 'The "EU" build\\ is capped'
    assert "21.00 en-300-328 -3.00 dB" in project.command("approve", "--waive", reason)
    after = (project.path / "a.rf.toml").read_bytes()
    assert after.startswith(before)
    added = after.removeprefix(before).decode(encoding)
    assert added.count("\n") == added.count(newline)
    assert tomli.loads(added) == {"waiver": [{"tests": TEST, "excess": "3 dB", "reason": reason}]}
    assert "1 waived, no other failed" in project.command("check")
    project.command("approve", "--waive", "again")
    assert (project.path / "a.rf.toml").read_bytes() == after


def test_a_failure_with_no_limit_is_held_to_its_power(project):
    """EN 300 328 is only for 2.4 GHz."""
    radio = radio_table(channels="862.5 MHz", tune_up="14 dBm", power_rules="en-300-328")
    project.save({"a.rf.toml": radio})
    project.command("approve", "--waive", "Asking the lab")
    assert 'excess = "not covered, at 14 dBm"' in (project.path / "a.rf.toml").read_text()
    project.edit("a.rf.toml", '"0 dBi"', '"1 dBi"')
    assert 'is now "not covered, at 15 dBm"' in project.command("approve", status=1)


@pytest.mark.parametrize(
    "text",
    [
        wifi(measured="30 dBm"),
        'waiver = [{ tests = "x", excess = "1 dB", reason = "r" }]\n' + wifi(),
    ],
)
def test_a_refusal_writes_nothing(project, text):
    project.save({"a.rf.toml": text})
    assert "Waived" not in project.command("approve", "--waive", "soon", status=1)
    assert (project.path / "a.rf.toml").read_text("utf-8") == text
    assert not (project.path / "a.rf.lock").exists()


def test_the_waivers_are_taken_back_if_the_lock_file_cannot_be_written(project, monkeypatch):
    from pytest_rfexposure.command.main import main

    def write(path, data):
        if path.suffix == ".lock":
            raise OSError("the disk is full")
        files.write_whole(path, data)

    monkeypatch.setattr(outputs, "write_whole", write)
    project.save({"a.rf.toml": wifi()})
    assert main(["approve", "--waive", "soon"]) == 1
    assert (project.path / "a.rf.toml").read_text("utf-8") == wifi()


def test_a_refusal_names_the_check_that_no_waiver_lifts(project):
    radio = radio_table(distance="5 mm", tune_up="20 dBm", measured="21 dBm")
    project.save({"device.rf.toml": radio})
    assert "No waiver lifts measured." in project.command("approve", "--waive", "x", status=1)
