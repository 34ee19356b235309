"""Declarations behave as pytest's own tests do."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest
from conftest import radio_table

BAND = """[device]
distance = "5 mm"
[radio.ble]
channels = ["2402 MHz", "2437.5 MHz"]
[radio.ble.mode.1M]
tune_up = { file = "fw/prj.conf", key = "CONFIG_P", unit = "dBm", tolerance = "2 dB" }
[radio.ble.mode.Coded]
tune_up = "3 ± 1 dBm"
"""
IDS = [f"band.rf.toml::ble::{m}::{f}MHz-fcc" for m in ("1M", "Coded") for f in (2402, 2437.5)]


@pytest.fixture
def band(project):
    """The mode 1M fails: 10 mW / 5 mm × √2.4 GHz = 3.1."""
    project.save({"band.rf.toml": BAND, "fw/prj.conf": "CONFIG_BT=y\nCONFIG_P=8\n"})
    return project


def test_outcomes_and_ids(band, either):
    run = either.run("-v")
    run.assert_outcomes(passed=2, failed=2)
    assert [result["id"] for result in run.report["results"]] == IDS
    assert all(nodeid in run.text for nodeid in IDS)
    assert "Traceback" not in run.text
    assert ".py:" not in run.text


def test_the_whole_failure(band):
    assert band.run().report["results"][0]["message"] == (
        "SAR test exclusion not met: 3.1 > 3.0    (KDB 447498 D01 v06 4.3.1 a, 1-g body)\n"
        "\n"
        "  fw/prj.conf:2   CONFIG_P=8\n"
        "  band.rf.toml:6   the source of tune_up\n"
        "  8 dBm + 2 dB tolerance = 10.00 dBm = 10 mW\n"
        "  10 mW / 5 mm × √2.402 GHz = 3.1   (rounded as the rule says; 3.1 unrounded)\n"
        "\n"
        "To pass: lower the power by 0.23 dB, to 9.77 dBm with tolerance (at most 7 in\n"
        "CONFIG_P), or keep 6 mm from the body. Otherwise this mode needs a lab's SAR\n"
        "test; that does not mean it is unsafe."
    )


def test_a_set_shows_why_each_method_was_not_met(folder):
    message = folder.one(rules="fcc-2021", distance="5 mm", tune_up="8 dBm").message
    for said in ("fcc-1mw: not met, 6.31 mW > 1 mW", "fcc-pth: not met", "fcc-erp: not covered"):
        assert said in message


@pytest.mark.parametrize(
    ("arguments", "chosen"),
    [
        (["-k", "Coded and 2402"], [2]),
        (["-m", "rfexposure"], [0, 1, 2, 3]),
        (["-m", "not rfexposure"], []),
        (["band.rf.toml::ble"], [0, 1, 2, 3]),
        (["band.rf.toml::ble::Coded"], [2, 3]),
        ([IDS[3], IDS[1]], [1, 3]),
        (["-x"], [0]),
    ],
)
def test_selection(band, arguments, chosen):
    run = band.run("--strict-markers", *arguments)
    assert [result["id"] for result in run.report["results"]] == [IDS[n] for n in chosen]
    assert run.report["partial"] == ("Partial run" in run.text) == (len(chosen) < 4)


def test_last_failed(band):
    band.save({"other.rf.toml": radio_table(tune_up="0 dBm")})
    band.run()
    run = band.run("--lf")
    run.assert_outcomes(failed=2)
    assert "2 of 5 RF tests ran" in run.text


def test_collect_only(band):
    run = band.run("--collect-only", "-q")
    assert run.outlines[:4] == IDS
    assert "Headroom" not in run.text


def test_skip_and_xfail_markers(band, either):
    band.pytester.makeconftest(
        """
        import pytest
        def pytest_collection_modifyitems(items):
            for item in items:
                mark = pytest.mark.xfail if "1M" in item.nodeid else pytest.mark.skip
                item.add_marker(mark(reason="waived"))
        """
    )
    run = either.run()
    run.assert_outcomes(skipped=2, xfailed=2)
    assert [result["verdict"] for result in run.report["results"]] == ["fail", "fail"]


def test_junit_names_the_firmware_line(band):
    band.run("--junitxml=j.xml", "-o", "junit_family=xunit1")
    case = ElementTree.parse(band.path / "j.xml").find(".//testcase")
    assert (case.get("file").replace("\\", "/"), case.get("line")) == ("fw/prj.conf", "1")
    assert "at most 7" in case.find("failure").text


def test_which_files_are_collected(project):
    sound = radio_table(tune_up="0 dBm")
    project.save(dict.fromkeys(["A.RF.TOML", "d/rf.toml", "named.toml", "x.radio"], sound))
    project.save({"broken.toml": "not = = toml", "plain.toml": "a = 1"})

    def files(*arguments):
        return [result["file"] for result in project.run(*arguments).report["results"]]

    assert files() == ["A.RF.TOML", "d/rf.toml"]
    assert files("named.toml") == ["named.toml"]
    assert files("-o", "rfexposure_files=*.radio") == ["x.radio"]
    assert project.run("plain.toml").ret == pytest.ExitCode.USAGE_ERROR


def test_a_faulty_declaration_is_a_collection_error(either):
    either.save({"a.rf.toml": '[radio.r]\nchannels = ["2402"]\n'})
    run = either.run()
    assert run.ret in (pytest.ExitCode.INTERRUPTED, pytest.ExitCode.TESTS_FAILED)
    assert 'a.rf.toml:2: channels = "2402": the unit is missing' in run.text
    assert ".py:" not in run.text
    assert [error["line"] for error in run.report["errors"]] == [1, 1, 2]


def test_many_failures_with_one_cause_are_folded_on_the_terminal_only(project):
    plan = '{ first = "2402 MHz", step = "2 MHz", count = 40 }'
    project.save({"a.rf.toml": radio_table(tune_up="20 dBm", distance="5 mm", channels=plan)})
    run = project.run("--junitxml=j.xml")
    run.assert_outcomes(failed=40)
    assert run.text.count("To pass") == 1
    assert "39 more fail in the same way" in run.text
    assert "FAILED a.rf.toml::r::2480MHz-fcc" in run.text  # the highest frequency is the worst
    assert (project.path / "j.xml").read_text("utf-8").count("<failure") == 40
    assert project.run("-vv").text.count("To pass") >= 40


def test_failures_on_many_lines_of_one_table_stay_short(project):
    rows = "".join(
        f'{{ frequency = "{2400 + n} MHz", tune_up = "{20 + n} dBm" }},\n' for n in range(30)
    )
    project.save({"a.rf.toml": radio_table(distance="5 mm", channels=f"[\n{rows}]")})
    assert project.run().text.count("To pass") == 5


def test_a_project_with_no_declaration_hears_and_loads_nothing(project):
    project.pytester.makepyfile(
        """
        import sys
        def test_it():
            ours = {name for name in sys.modules if name.startswith("pytest_rfexposure.")}
            assert not [name for name in ours if name.split(".")[1] in ("rules", "text", "checks")]
        """
    )
    done = subprocess.run([sys.executable, "-m", "pytest"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "RF exposure" not in done.stdout


def test_naming_the_plugin_is_harmless(band):
    band.run("-p", "pytest_rfexposure.plugin").assert_outcomes(passed=2, failed=2)


def test_a_file_outside_the_root_directory_has_a_unique_id(band):
    (band.path / "root").mkdir()
    run = band.run("--rootdir=root", "band.rf.toml")
    assert run.report["results"][0]["id"] == f"../{IDS[0]}"
    assert "fw/prj.conf:2" in run.text


def test_a_failure_works_through_only_what_its_method_takes(folder):
    entry = '[{ value = "3 W/kg", mass = "1 g", power = "30 dBm", distance = "0 mm" }]'
    settings = {"tune_up": "30 dBm", "duty": "50 %", "distance": "5 mm"}
    messages = [
        folder.one(**settings, **more).message for more in ({"rules": "eu"}, {}, {"lab_sar": entry})
    ]
    steps = [("× 50 % duty = 500 mW" in one, "gain = 500 mW EIRP" in one) for one in messages]
    assert steps == [(True, True), (True, False), (False, False)]
