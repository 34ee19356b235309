"""`rfexposure check` and `rfexposure approve`."""

import pytest
from conftest import radio_table

SOUND = radio_table(tune_up="0 dBm")
HOUSE = """from pytest_rfexposure import Citation, Rule
class House(Rule):
    name, citation = "house", Citation("a", "b", "c")
    def evaluate(self, exposure): return self.compare(exposure.power_mw, 2, "mW")
def pytest_rfexposure_rules(): return [House()]
"""


def test_approve_then_check(project):
    project.save({"fw/a.rf.toml": SOUND})
    assert "a.rf.toml has no baseline" in project.command("check", status=1)
    assert "Baseline written: fw/a.rf.lock" in project.command("approve")
    project.command("check")
    project.edit("fw/a.rf.toml", "0 dBm", "1 dBm")
    assert "tune_up: 0 dBm → 1 dBm" in project.command("check", "fw/a.rf.toml", status=1)
    assert "tune_up +1.00 dB, raises exposure" in project.command("approve", "fw")


def test_its_reports_are_those_of_pytest(project):
    project.copy_example()
    project.edit("band/firmware/prj.conf", "PLUS_4", "PLUS_8")
    names = ("json", "md", "csv", "html")
    project.run("--rf-strict", *(f"--rf-report=.a/r.{name}" for name in names))
    project.command("check", *(f"--report=.b/r.{name}" for name in names), status=1)
    for name in names:
        one, other = ((project.path / f"{side}/r.{name}").read_bytes() for side in (".a", ".b"))
        assert one == other


def test_the_projects_tests_and_options_stay_out(project, monkeypatch):
    rig = "import no_such_rig"
    project.save(
        {"a.rf.toml": SOUND, "conftest.py": rig, "tests/conftest.py": rig, "test_a.py": rig}
    )
    project.pytester.makeini("[pytest]\naddopts = --port=3 -p no_rig\nrequired_plugins = no-rig")
    monkeypatch.setenv("PYTEST_ADDOPTS", "--no-such-flag")
    project.command("approve")
    project.command("check")


def test_added_rules_load_for_their_own_folder(project):
    declaration = radio_table(tune_up="0 dBm", rules="house")
    project.save({"a/conftest.py": HOUSE, "a/deep/a.radio": declaration, "b/b.radio": declaration})
    project.pytester.makeini("[pytest]\nrfexposure_files = *.radio")
    project.command("approve", "a")
    assert 'b/b.radio:6: rules = "house": no such rule' in project.command("check", status=1)


def test_a_conftest_with_hooks_that_cannot_be_imported_is_an_error(project):
    project.save({"a.rf.toml": SOUND, "conftest.py": f"import no_rig\n{HOUSE}"})
    said = project.command("check", status=1)
    assert "conftest.py cannot be imported: ModuleNotFoundError" in said


@pytest.mark.parametrize(
    "arguments", [[], ["check", "nowhere"], ["check", "--report=r.pdf"], ["check", "tox.ini"]]
)
def test_misuse(project, arguments):
    assert "rfexposure" in project.command(*arguments, status=2)


def test_nothing_to_check_is_no_pass(project):
    assert "no declaration was checked" in project.command("check", status=1)


def test_it_annotates_a_pull_request(project, monkeypatch):
    project.save({"fw/pytest.ini": "[pytest]", "fw/a,b.rf.toml": radio_table(tune_up="60 dBm")})
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(project.path))
    assert "::error file=fw/a%2Cb.rf.toml,line=5::Power" in project.command("check", "fw", status=1)


def test_a_long_refusal_shows_the_filings_failure_and_names_the_rest(project):
    # At 5 mm, 30 dBm is 20 dB over the exclusion. The last radio is only 1 dB over its filing.
    strong = "".join(radio_table(f"r{n}", distance="5 mm", tune_up="30 dBm") for n in range(12))
    alone = "[device]\nsimultaneous = []\n"
    filing = f'[filing]\nid = "TR-1"\n{strong}{radio_table("weak", tune_up="0 dBm")}'
    declaration = alone + strong + radio_table("weak", tune_up="1 dBm")
    project.save({"a.rf.toml": declaration, "a.filed.toml": filing})
    text = project.command("approve", status=1)
    assert "above the filing TR-1: 1.00 dBm > 0.00 dBm" in text
    assert text.count("To pass") < 5
    assert "-v shows each in full" in text
    run = project.run()
    assert run.parseoutcomes()["failed"] == 13
    assert run.text.count("To pass") < 5
    assert "above the filing TR-1: 1.00 dBm > 0.00 dBm" in run.text
    assert project.command("approve", "-v", status=1).count("To pass") == 13
