"""The JSON, Markdown and CSV reports, and what all reports have in common."""

import csv

import pytest
from conftest import radio_table

FORMATS = ("json", "md", "csv", "html")
ALL = [f"--rf-report=out/deep/r.{name}" for name in FORMATS]
HOSTILE = '=HYPERLINK("x") <b>|*a*</b> [l](http://x) ```'


def written(project):
    return {name: (project.path / f"out/deep/r.{name}").read_text("utf-8") for name in FORMATS}


def test_reports_are_the_same_with_xdist(project):
    project.copy_example()
    project.edit("band/firmware/prj.conf", "PLUS_4", "PLUS_8")
    project.run(*ALL)
    serial = written(project)
    project.run("-n", "2", *ALL)
    assert written(project) == serial
    assert not any(str(project.path) in text for text in serial.values())


def test_a_result_has_every_field(project):
    project.save({"a.rf.toml": radio_table(tune_up="1 W", gain="3 dBi", duty="50 %")})
    report = project.run().report
    assert (report["format"], report["errors"], report["partial"]) == (1, [], False)
    eirp_mw = 500 * 10**0.3
    density = eirp_mw / (4 * 3.14159265 * 100**2)
    expected = {
        "id": "a.rf.toml::r::2440MHz-fcc", "file": "a.rf.toml", "device": "a", "radio": "r",
        "mode": None, "use": None, "check": "fcc", "method": "fcc-mpe", "verdict": "pass",
        "message": None, "frequency_mhz": 2440, "distance_mm": 1000, "gain_dbi": 3, "duty": 0.5,
        "power_dbm": 30, "eirp_mw": eirp_mw, "value": density, "limit": 1, "unit": "mW/cm²",
        "unrounded": density, "ratio": density, "max_power_dbm": 51.0, "headroom_db": 21.0,
        "min_distance_mm": 1000 * density**0.5, "e_v_m": (0.03 * eirp_mw) ** 0.5,
        "h_a_m": (0.03 * eirp_mw) ** 0.5 / 377,
    }  # fmt: skip
    (result,) = report["results"]
    assert {field: result[field] for field in expected} == pytest.approx(expected)
    assert (result["notes"], result["source"]) == ([], {"file": "a.rf.toml", "line": 4})
    assert "47 CFR 1.1310" in result["clause"]


def test_each_report_says_that_a_run_was_partial(project):
    project.copy_example()
    project.run("-k", "lora", *ALL)
    texts = written(project)
    assert '"partial": true' in texts["json"]
    assert "Partial run: 3 of 76 RF tests ran" in texts["md"][:200]
    assert "Partial run: 3 of 76 RF tests ran" in texts["html"].split("<h2>")[0]
    assert texts["csv"].splitlines()[1].endswith(",partial")


def test_reports_are_written_when_collection_fails(project):
    project.save({"a.rf.toml": "[radio"})
    project.run(*ALL)
    texts = written(project)
    assert all("not valid TOML" in texts[name] for name in ("json", "md", "html"))
    assert "FAILED" in texts["md"]
    assert len(texts["csv"].splitlines()) == 1


def test_markdown_puts_failures_and_changes_first(project):
    project.copy_example()
    project.edit("band/firmware/prj.conf", "PLUS_4", "PLUS_8")
    project.run("--rf-report=md:summary")
    lines = (project.path / "summary").read_text("utf-8").splitlines()
    assert [line for line in lines if line.startswith("#")][:4] == [
        "## RF exposure: FAILED",
        "### Failures",
        "### Changes from the baseline",
        "### Wrist band (band/band.rf.toml)",
    ]


def test_names_stay_text(project):
    declaration = f"[device]\nname = '{HOSTILE}'\nmodel = '<script>'\n"
    declaration += (
        radio_table("'-1+1;@x'", tune_up="-3 dBm") + f"[radio.'-1+1;@x'.mode.'{HOSTILE}']"
    )
    project.save({"a.rf.toml": declaration})
    project.run(*ALL)
    texts = written(project)
    assert r'=HYPERLINK("x") &lt;b&gt;\|\*a\*&lt;/b&gt; \[l\](http\://x) \`\`\`' in texts["md"]
    assert not any(tag in texts[name] for tag in ("<b>", "<script") for name in ("md", "html"))
    assert texts["csv"].startswith("\ufeffid,")
    (row,) = csv.DictReader(texts["csv"].splitlines())
    assert (row["device"], row["radio"], row["power_dbm"]) == (f"'{HOSTILE}", "'-1+1;'@x", "-3")


@pytest.mark.parametrize("path", ["a.rf.toml/r.json", "json:folder"])
def test_a_path_that_cannot_be_written_fails_the_run(either, path):
    either.save({"a.rf.toml": radio_table(tune_up="0 dBm"), "folder/keep": ""})
    run = either.run(f"--rf-report={path}")
    assert run.ret == pytest.ExitCode.TESTS_FAILED
    assert "--rf-report: cannot write" in run.text


@pytest.mark.parametrize("option", ["r.pdf", "pdf:r.json", "json:", "report"])
def test_an_unknown_format_is_a_usage_error(project, option):
    assert project.run(f"--rf-report={option}").ret == pytest.ExitCode.USAGE_ERROR


def test_a_report_never_replaces_the_firmwares_table(either):
    either.copy_example()
    table = either.path / "gateway/firmware/wifi_power.csv"
    before = table.read_bytes()
    assert either.run(f"--rf-report={table}").ret == pytest.ExitCode.TESTS_FAILED
    assert table.read_bytes() == before


def test_a_long_markdown_report_keeps_its_failures(project, monkeypatch):
    monkeypatch.setattr("pytest_rfexposure.reports.markdown._MOST_BYTES", 5000)
    modes = "".join(f"[radio.r.mode.m{n}]\n" for n in range(100))
    failing = '[radio.r.mode.loud]\ntune_up = "60 dBm"\n'
    project.save({"a.rf.toml": radio_table(tune_up="0 dBm") + modes + failing})
    project.run("--rf-report=r.md")
    text = (project.path / "r.md").read_text("utf-8")
    assert len(text.encode()) < 5000
    assert "This report is cut" in text
    assert "| r | loud |" in text
