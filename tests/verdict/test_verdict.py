"""Ways in which a run could be green, or a device approved, without having earned it."""

import csv
from xml.etree import ElementTree

import pytest
from conftest import radio_table

from pytest_rfexposure import Reader

SOUND = radio_table(tune_up="3 ± 1 dBm", channels="2402-2480 MHz")
READING = "rfexposure.measured('a.rf.toml', radio='r', frequency='2440 MHz', power={})"


@pytest.fixture
def approved(either):
    either.save({"a.rf.toml": SOUND})
    assert either.pytester.runpytest("--rf-update-baseline").ret == 0
    return either


def locks(project):
    return sorted(path.name for path in project.path.glob("*.lock"))


def test_only_a_device_of_which_a_test_ran_is_approved(either):
    either.save({"one.rf.toml": SOUND, "two.rf.toml": SOUND})
    run = either.run("--rf-update-baseline", "-k", "one.rf")
    assert (run.ret, locks(either)) == (0, ["one.rf.lock"])
    assert "Not approved, as none of its tests ran: two.rf.toml" in run.flat


@pytest.mark.parametrize("option", ["--setup-plan", "--setup-only", "--collect-only", "-knone"])
def test_a_run_with_no_test_approves_nothing(project, option):
    project.save({"a.rf.toml": SOUND})
    run = project.run("--rf-update-baseline", option)
    assert (locks(project), run.ret) == ([], int(option == "-knone"))


def test_a_skipped_test_approves_nothing(project):
    project.save({"a.rf.toml": SOUND})
    project.pytester.makeconftest("def pytest_itemcollected(item): item.add_marker('skip')")
    assert (project.run("--rf-update-baseline").ret, locks(project)) == (1, [])


def test_a_named_file_does_not_take_anothers_lock(approved):
    before = (approved.path / "a.rf.lock").read_bytes()
    approved.save({"a.toml": radio_table(tune_up="9 dBm")})
    assert "a.toml has no baseline" in approved.run("--rf-strict", "a.toml").flat
    assert approved.run("--rf-update-baseline", "a.toml").ret == 0
    assert (approved.path / "a.rf.lock").read_bytes() == before
    assert locks(approved) == ["a.rf.lock", "a.toml.rf.lock"]


def test_a_lock_names_the_declaration_that_it_serves(project):
    project.save({"x.radio": SOUND, "x.radio.toml": SOUND})
    assert project.run("--rf-update-baseline", "x.radio.toml").ret == 0
    run = project.run("--rf-update-baseline", "-o", "rfexposure_files=*.radio")
    assert "this is the baseline of x.radio.toml" in run.text


def test_two_declarations_cannot_start_on_one_lock(project):
    project.save({"x.radio": SOUND, "x.radio.toml": SOUND})
    run = project.run("--rf-update-baseline", "-o", "rfexposure_files=*.radio *.toml")
    assert (run.ret, locks(project)) == (1, [])


def test_a_group_that_no_use_holds_is_an_error(folder):
    uses = '[use.x]\nradios = ["a"]\n[use.y]\nradios = ["b"]\n'
    radios = radio_table("a", tune_up="0 dBm") + radio_table("b", tune_up="0 dBm")
    error = folder.refusal('[device]\nsimultaneous = [["a", "b"]]\n' + uses + radios)
    assert "device.rf.toml:2: simultaneous lists a+b, and no use has all" in str(error)
    assert len(folder.check(uses + radios)) == 2


def test_with_a_radiated_power_the_least_gain_counts(folder):
    gain = "{ file = 'a.h', key = 'G', unit = 'dBi' }"
    files = {"a.h": "#define G 0, 6"}
    near, reading = folder.radio(files, eirp="12 dBm", distance="5 mm", gain=gain, measured="7 dBm")
    # On the 0 dBi antenna: 16 mW / 5 mm × √2.44 = 5.0. On the 6 dBi one a reading may be 6 dBm.
    assert (near.verdict, near.value, near.gain_dbi) == ("fail", 5.0, 0)
    assert (reading.verdict, reading.limit) == ("fail", 6)
    assert folder.one(files, tune_up="12 dBm", gain=gain).gain_dbi == 6


def test_the_limb_factor_ends_at_200_mm(folder):
    # 38.5 dBm is 7079 mW, which gives 1.41 mW/cm² at 20 cm. Its ERP is 4317 mW.
    limb = {"rules": "fcc-2021", "body_part": "limb", "tune_up": "38.5 dBm"}
    far = folder.one(distance="20 cm", **limb)
    assert (far.verdict, far.value) == ("fail", pytest.approx(1.408, abs=1e-3))
    assert folder.one(distance="199 mm", **limb).limit == pytest.approx(2.5 * 3060, rel=0.011)


@pytest.mark.parametrize(("lab_duty", "w_kg"), [("", 1.0), (", duty = '25 %'", 2.0)])
def test_a_labs_sar_follows_duty_if_the_labs_is_known(folder, lab_duty, w_kg):
    entry = f"[{{ value = '1 W/kg', mass = '1 g', power = '20 dBm', distance = '5 mm'{lab_duty} }}]"
    result = folder.one(tune_up="20 dBm", distance="5 mm", duty="50 %", lab_sar=entry)
    assert (result.value, result.passed) == (pytest.approx(w_kg), w_kg < 1.6)


def test_a_distance_that_every_use_overrides_is_noted(folder):
    device = '[device]\ndistance = "5 mm"\n[use.desk]\ndistance = "20 cm"\n'
    radio = radio_table(tune_up="0 dBm", distance=None)
    assert "distance = 5 mm, which is overridden" in folder.check(device + radio)[0].notes[0]
    assert folder.check(f"{device}[use.worn]\n{radio}")[0].notes == []


@pytest.mark.parametrize("skipper", ["hil/test_rig.py", "hil/conftest.py"])
def test_a_marked_module_that_skips_itself_fails_the_gate(approved, skipper):
    files = {"hil/test_rig.py": "import pytest\n@pytest.mark.rfexposure\ndef test_it(): pass\n"}
    files[skipper] = "import pytest\npytest.importorskip('no_rig')\n" + files.get(skipper, "")
    approved.save(files)
    assert approved.run().ret == 0
    assert "1 RF test skipped: hil" in approved.run("--rf-strict").report["problems"][0]


def test_an_unmarked_module_may_skip_itself(approved):
    approved.save({"test_rig.py": "import pytest\npytest.importorskip('no_rig') # mark.rfexposure"})
    assert approved.run("--rf-strict").ret == 0


def test_a_failed_reading_outlives_a_rerun(approved, monkeypatch):
    monkeypatch.delenv("PYTEST_ADDOPTS")
    approved.runner = approved.pytester.runpytest_subprocess
    test = f"LEFT = ['3 dBm', '9 dBm']\ndef test_tx(rfexposure): {READING.format('LEFT.pop()')}"
    approved.save({"test_rig.py": test})
    run = approved.run("--reruns=1", "--junitxml=j.xml", "--rf-report=r.md")
    assert [one["value"] for one in run.report["results"] if one["method"] == "bench"] == [9, 3]
    assert (run.ret, run.report["verdict"]) == (1, "fail")
    assert "9.00 dBm > 4.00 dBm" in (approved.path / "r.md").read_text("utf-8")
    assert ElementTree.parse(approved.path / "j.xml").find(".//failure") is not None


@pytest.mark.skipif(not hasattr(pytest, "Subtests"), reason="subtests came with pytest 9")
def test_a_failed_reading_outlives_a_later_subtest(approved):
    loop = "    for dbm in ('9 dBm', '3 dBm'):\n        with subtests.test(dbm): "
    approved.save(
        {"test_rig.py": f"def test_tx(rfexposure, subtests):\n{loop}{READING.format('dbm')}"}
    )
    results = approved.run().report["results"]
    assert [one["verdict"] for one in results if one["method"] == "bench"] == ["fail", "pass"]


def test_a_reading_whose_failure_is_caught_fails_the_gate(approved):
    caught = f"    with pytest.raises(pytest.fail.Exception): {READING.format(repr('9 dBm'))}"
    approved.save({"test_rig.py": f"import pytest\ndef test_tx(rfexposure):\n{caught}"})
    run = approved.run()
    assert (run.ret, run.report["verdict"]) == (0, "pass")
    assert "1 failed (1 waived" in run.text
    assert approved.run("--rf-strict").ret == 1


@pytest.mark.parametrize(
    "hook",
    [
        "def pytest_sessionfinish(session, exitstatus):\n    session.exitstatus = 0",
        "def pytest_sessionfinish(): pytest.exit('fine', 0)",
        "@pytest.hookimpl(wrapper=True, tryfirst=True)\n"
        "def pytest_sessionfinish(session):\n    yield\n    session.exitstatus = 0",
    ],
)
@pytest.mark.parametrize("files", [{}, {"a.rf.toml": radio_table(tune_up="60 dBm")}])
def test_no_hook_turns_the_gate_green(project, hook, files):
    project.save({"conftest.py": f"import pytest\n{hook}", **files})
    assert project.run("--rf-strict").ret == pytest.ExitCode.TESTS_FAILED


def test_every_report_shows_a_strict_failure(either):
    either.save({"a.rf.toml": SOUND})
    reports = [f"--rf-report=r.{name}" for name in ("md", "csv", "html", "xml")]
    run = either.run("--rf-strict", "--junitxml=j.xml", *reports)
    assert (run.ret, run.report["verdict"]) == (1, "fail")
    for name in ("j.xml", "r.xml"):
        tree = ElementTree.parse(either.path / name)
        assert "has no baseline" in tree.find(".//failure").text
        assert tree.find("testsuite").get("failures") == "1"
    texts = {name: (either.path / f"r.{name}").read_text("utf-8") for name in ("md", "csv", "html")}
    assert "FAILED" in texts["md"]
    assert "FAILED" in texts["html"]
    assert next(csv.DictReader(texts["csv"].splitlines()))["run_verdict"] == "fail"


def test_a_report_that_cannot_be_written_shows_in_the_others(project):
    project.save({"a.rf.toml": SOUND})
    assert project.run("--rf-report=a.rf.toml/r.md").report["verdict"] == "fail"


def test_a_declaration_behind_a_link_is_found(approved, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    (elsewhere / "b.rf.toml").write_text(SOUND, "utf-8")
    (elsewhere / "loop").symlink_to(approved.path)
    (approved.path / "linked").symlink_to(elsewhere)
    approved.pytester.makeini("[pytest]\ntestpaths = a.rf.toml")
    (problem,) = approved.run("--rf-strict").report["problems"]
    assert "linked/b.rf.toml was not collected" in problem


def test_a_declaration_in_a_barred_folder_is_named(approved):
    approved.save({"build/b.rf.toml": SOUND, "build/gone.rf.lock": ""})
    run = approved.run("--rf-strict", "-W", "error")
    assert run.ret == 0
    assert "build/b.rf.toml." in run.report["warnings"][0]
    assert "build/b.rf.toml" in run.text


@pytest.mark.parametrize(
    ("method", "does"),
    [("parse", lambda *_: 1 / 0), ("select", lambda *_: {}["x"]), ("select", lambda *_: [3])],
)
def test_a_reader_that_raises_is_an_error_at_its_line(folder, method, does):
    members = {"name": "mine", "patterns": ["*.cal"], "parse": lambda *_: 0, method: does}
    reader = type("Mine", (Reader,), members)()
    plugin = type("Offer", (), {"pytest_rfexposure_readers": lambda self: [reader]})()
    source = "{ file = 'a.cal', key = 'k', unit = 'dBm', tolerance = '0 dB' }"
    error = folder.refusal(radio_table(tune_up=source), {"a.cal": ""}, plugins=[plugin])
    assert 'device.rf.toml:5: tune_up: the reader "mine" failed on a.cal' in str(error)


@pytest.mark.parametrize(
    ("files", "options", "status"),
    [
        ({"rf.toml": "[robot]\nsuite = 1"}, [], 0),
        ({"rf.toml": "not = = toml"}, [], 0),
        ({"rf.toml": "[robot]"}, ["--rf-strict"], 2),
        ({"rf.toml": "[robot]", "rf.lock": ""}, [], 2),
        ({"rf.toml": "[radios.ble]"}, [], 2),
        ({"rf.toml": "[radio.ble"}, [], 2),
        ({"a.rf.toml": "[robot]"}, [], 2),
    ],
)
def test_another_tools_file(project, files, options, status):
    project.save({"test_host.py": "def test_it(): pass", **files})
    assert project.run(*options).ret == status


def test_the_highest_power_of_a_mimo_radio_can_be_typed_in(project):
    # At 20 cm, 37.01 dBm EIRP; two correlated 0 dBi chains have 3.01 dBi, and 3.01 dB between them.
    mimo = {"gain": '["0 dBi", "0 dBi"]', "distance": "20 cm"}
    project.save({"a.rf.toml": radio_table(tune_up="30.98 dBm", **mimo)})
    run = project.run()
    assert run.ret == 0
    assert "34.00 dBm over 2 chains (30.98 dBm per chain, as in tune_up)" in run.flat


def test_the_host_interpreter_is_left_alone(project):
    test = """import gc, sys
def test_it(request):
    assert gc.isenabled()
    assert not [one for one in sys.meta_path if "rfexposure" in repr(type(one))]
    item = request.session.items[0]
    item.parent.parent.add_marker("skip")
    assert "skip" in item.keywords
"""
    project.save({"a.rf.toml": SOUND, "test_host.py": test})
    project.run().assert_outcomes(passed=2)


def test_an_interrupted_run_approves_nothing(project):
    project.save({"a.rf.toml": radio_table(tune_up="0 dBm")})
    project.save({"test_z.py": "import pytest\ndef test_it(): pytest.exit('enough')"})
    run = project.run("--rf-update-baseline")
    assert "1 passed" in run.text
    assert "nothing was recorded" in run.flat
    assert not (project.path / "a.rf.lock").exists()
