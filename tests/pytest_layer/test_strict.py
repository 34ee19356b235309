"""The release gate, with and without xdist."""

import pytest
from conftest import radio_table

SOUND = radio_table(tune_up="0 dBm", channels='["2402 MHz", "2480 MHz"]')


@pytest.fixture
def gated(either):
    either.save({"a/a.rf.toml": SOUND, "b/b.rf.toml": SOUND})
    assert either.pytester.runpytest("--rf-update-baseline").ret == 0
    return either


def refusal(project, *arguments):
    run = project.run("--rf-strict", *arguments)
    assert run.ret == pytest.ExitCode.TESTS_FAILED
    (problem,) = run.report["problems"]
    assert problem in run.flat
    return problem


def test_a_whole_approved_run_passes(gated):
    gated.save({"test_other.py": "def test_it(): pass", ".hidden/c.rf.toml": SOUND})
    assert gated.run("--rf-strict", "-m", "rfexposure").ret == 0


def test_nothing_checked(either):
    either.save({"test_other.py": "def test_it(): pass"})
    assert "no declaration was checked" in refusal(either)


def test_deselected(gated):
    assert "2 RF tests deselected" in refusal(gated, "-k", "not 2480")


def test_selected_by_id(gated):
    assert "only 2 of the 3 tests of a/a.rf.toml ran" in refusal(gated, "a/a.rf.toml::r")


@pytest.mark.parametrize(("mark", "said"), [("skip", "skipped"), ("xfail", "xfailed")])
def test_skipped_or_xfailed(gated, mark, said):
    gated.edit("a/a.rf.toml", "0 dBm", "1 dBm")
    gated.pytester.makeconftest(
        "def pytest_itemcollected(item):\n"
        f"    if item.nodeid == 'a/a.rf.toml::baseline': item.add_marker('{mark}')"
    )
    assert f"1 RF test {said}: a/a.rf.toml::baseline" in refusal(gated)


def test_no_baseline(gated):
    (gated.path / "b/b.rf.lock").unlink()
    assert "b/b.rf.toml has no baseline" in refusal(gated)


def test_a_lock_that_lost_its_declaration(gated):
    (gated.path / "b/b.rf.toml").rename(gated.path / "b/b.rf.toml.off")
    assert "b/b.rf.lock has lost its declaration" in refusal(gated)


def test_hidden_by_testpaths(gated):
    gated.pytester.makeini("[pytest]\ntestpaths = a")
    assert "b/b.rf.toml was not collected: testpaths" in refusal(gated)


def test_hidden_by_ignore(gated):
    assert "b/b.rf.toml was not collected" in refusal(gated, "--ignore=b")


def test_problems_are_shown_even_with_no_summary(project):
    run = project.run("--rf-strict", "--no-summary")
    assert "no declaration was checked" in run.stderr.str()


def test_the_gate_cannot_approve_its_own_changes(project):
    assert project.run("--rf-strict", "--rf-update-baseline").ret == pytest.ExitCode.USAGE_ERROR
