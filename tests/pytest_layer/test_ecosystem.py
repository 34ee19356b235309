"""Beside other popular plugins."""

import pytest
from conftest import radio_table


@pytest.fixture
def failing(project, monkeypatch):
    monkeypatch.delenv("PYTEST_ADDOPTS")
    project.runner = project.pytester.runpytest_subprocess
    source = '{ file = "fw/prj.conf", key = "CONFIG_P", unit = "dBm", tolerance = "0 dB" }'
    declaration = radio_table(tune_up=source, distance="5 mm", channels='["2402 MHz", "100 MHz"]')
    project.save({"a.rf.toml": declaration, "fw/prj.conf": "\n\nCONFIG_P=10\n"})
    return project


def test_reruns_count_once(failing, either):
    run = either.run("--reruns=2", "--rf-summary=all")
    assert run.parseoutcomes() == {"failed": 1, "passed": 1, "rerun": 2}
    assert [result["verdict"] for result in run.report["results"]] == ["fail", "pass"]
    assert "1 device, 2 checks, 1 failed" in run.text


def test_pytest_html_shows_the_whole_failure(failing):
    failing.run("--html=report.html", "--self-contained-html")
    assert "at most 9 in" in (failing.path / "report.html").read_text("utf-8")


def test_the_github_annotation_lands_on_the_firmware_line(failing, either, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(failing.path))
    annotations = [line for line in either.run().errlines if "::error" in line]
    assert annotations
    assert all("::error file=fw/prj.conf,line=3::" in line for line in annotations)
    assert "at most 9 in" in annotations[0]


def test_annotations_of_a_project_in_a_subfolder_and_of_a_refusal(failing, either, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(failing.path))
    files = {"pytest.ini": "[pytest]", "a.rf.toml": radio_table(tune_up="60 dBm"), "b.rf.toml": "["}
    either.save({f"sub/{name}": text for name, text in files.items()})
    said = either.run("sub", "--continue-on-collection-errors", "--rf-strict").stderr.str()
    assert "::error file=sub/a.rf.toml,line=5::" in said
    assert "::error file=sub/b.rf.toml,line=1::this is not valid TOML" in said
    assert "a.rf.toml has no baseline" in said
