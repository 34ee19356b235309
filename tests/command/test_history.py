"""`diff` and `replay`, on real repositories."""

import json
import random
import subprocess

import pytest

from pytest_rfexposure.command.main import main
from pytest_rfexposure.history import questions
from pytest_rfexposure.history.tree import temporary_tree

DECLARATION = """[radio.ble]
distance = "5 mm"
gain = "0 dBi"
channels = ["2402-2480 MHz"]
tune_up = { file = "%s", key = "CONFIG_BT_CTLR_TX_PWR_*", unit = "dBm", tolerance = "1 dB" }
"""
WATCHED = {"tag.rf.toml": DECLARATION % "prj.conf" + "[watch]\n"}


def at(dbm):
    return {"prj.conf": f"CONFIG_BT=y\nCONFIG_BT_CTLR_TX_PWR_PLUS_{dbm}=y\n"}


def git(folder, *arguments):
    settings = ("user.name=a", "user.email=a@example.com", "protocol.file.allow=always")
    options = [word for setting in settings for word in ("-c", setting)]
    command = ["git", *options, *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


@pytest.fixture
def commit(project):
    """Saves files, commits all, and gives the short hash."""
    git(project.path, "init", "-q")

    def saved(files, subject="Change"):
        project.save(files)
        git(project.path, "add", "-A")
        git(project.path, "commit", "-qm", subject)
        return git(project.path, "rev-parse", "--short=7", "HEAD").strip()

    return saved


def test_a_rise_has_its_db_line_commit_and_class(project, commit):
    old = commit(WATCHED | at(4))
    rise = commit(at(6), "More <b>range</b>")
    commit({"led.c": "int led;"})
    project.save({"mine.txt": "unsaved"})
    before = git(project.path, "status", "--porcelain")
    said = project.command("diff", old, "HEAD", status=1)
    assert "Sends more: ble +2 dB (5 dBm → 7 dBm)." in said
    assert f"prj.conf:2 {rise} More <b>range</b>" in said
    assert "2.1043" in said
    assert "Other places" not in said
    assert git(project.path, "status", "--porcelain") == before
    project.command("diff", old, "--report=d.html", "--report=d.md", "--report=d.json", status=1)
    for page in ("d.html", "d.md"):
        assert "More &lt;b&gt;range" in (project.path / page).read_text("utf-8")
    (change,) = json.loads((project.path / "d.json").read_text())["changes"]
    assert change["change_db"] == 6 - 4
    assert "Nothing changed" in project.command("diff", rise)


def test_the_first_lines_say_how_it_stands_to_the_filing(project, commit):
    project.save(WATCHED | at(6))
    project.command("filing", "--id", "TR-1")
    commit(at(2))
    project.save(at(6))
    assert "(3 dBm → 7 dBm). Inside the filing TR-1." in project.command("diff", "HEAD", status=1)
    project.save({"a.c": "void f() { radio_set_tx_power(level); }"})
    assert "The rest is not held to it" in project.command("diff", "HEAD", status=1)
    project.save(at(8))
    assert "Outside the filing TR-1: ble" in project.command("diff", "HEAD", status=1)


def test_a_rise_that_the_declaration_does_not_read_is_not_called_inside(project, commit):
    typed = '[radio.ble]\nprotocol = "ble"\nmarkets = ["us"]\ndistance = "20 cm"\ngain = "0 dBi"\n'
    project.save({"a.rf.toml": typed + 'tune_up = "0 ± 1 dBm"\n[watch]\n'})
    project.command("filing", "--id", "TR-1")
    commit({"prj.conf": "CONFIG_BT=y\nCONFIG_BT_CTLR_TX_PWR_0=y"})
    project.save({"prj.conf": "CONFIG_BT=y\nCONFIG_BT_CTLR_TX_PWR_PLUS_8=y"})
    assert "Not shown to be inside the filing TR-1" in project.command("diff", "HEAD", status=1)


def test_a_fall_sends_no_more(project, commit):
    commit(WATCHED | at(4))
    project.save(at(2))
    said = project.command("diff", "HEAD", status=1)
    assert "Nothing sends more" in said
    assert "-2 dB" in said


def test_a_release_from_before_the_gate_is_read_with_todays_declaration(project, commit):
    old = commit(at(2))
    commit(WATCHED | at(6))
    said = project.command("diff", old, "HEAD", status=1)
    assert "ble +4 dB" in said
    assert "today's was read against it" in said


def test_a_new_radio_comes_first(project, commit):
    old = commit({"a.cpp": "void f() { esp_wifi_start(); }"})
    commit({"sdkconfig.defaults": 'CONFIG_IDF_TARGET="esp32c3"\nCONFIG_BT_ENABLED=y\n'})
    assert "HEAD Sends more: ble is new" in project.command("diff", old, "HEAD", status=1)


def test_lock_files_stand_in_for_what_git_lacks(project, commit):
    project.save({".gitignore": "out/\n", "t.rf.toml": DECLARATION % "out/prj.conf"})
    for dbm in (4, 6):
        project.save({"out/prj.conf": at(dbm)["prj.conf"]})
        project.command("approve")
        commit({})
    said = project.command("diff", "HEAD~", "HEAD", status=1)
    assert "+2 dB" in said
    assert "its lock file was compared" in said


def test_a_tracked_file_counts_though_it_is_ignored(project, commit):
    project.save({"a.h": "#define TX_POWER 1\n"})
    commit({})
    commit({".gitignore": "a.h\n"})
    commit({"a.h": "#define TX_POWER 2\n"})
    assert "a.h:1" in project.command("diff", "HEAD~", "HEAD", status=1)


@pytest.mark.parametrize("revision", ["v9", "--output=x", "HEAD:prj.conf", "HEAD..HEAD"])
def test_an_unknown_revision_is_misuse(project, commit, revision):
    commit(at(4))
    assert f"no revision {revision}" in project.command("diff", "--", revision, status=2)
    assert not (project.path / "x").exists()


def test_what_cannot_be_read_is_never_no_change(project, commit):
    commit(at(4) | {"tag.rf.toml": "[radio"})
    said = project.command("diff", "HEAD", status=2)
    assert "Not all could be read" in said
    assert "Nothing" not in said


def test_a_shallow_clone_says_how_to_deepen_it(project, commit, tmp_path, monkeypatch, capsys):
    for dbm in (2, 4, 6):
        commit(at(dbm))
    git(tmp_path, "clone", "-q", "--depth=2", project.path.as_uri(), "shallow")
    monkeypatch.chdir(tmp_path / "shallow")
    for arguments in (["diff", "HEAD~2"], ["replay", "--last", "2"]):
        assert main(arguments) == 2
        assert "git fetch --unshallow" in capsys.readouterr().err


def test_a_submodule_is_read_or_missed_aloud(project, commit, tmp_path):
    driver = tmp_path / "driver"
    driver.mkdir()
    git(driver, "init", "-q")
    for dbm in (1, 2):
        (driver / "a.h").write_text(f"#define TX_POWER {dbm}\n")
        git(driver, "add", "-A")
        git(driver, "commit", "-qm", "Level")
    git(project.path, "submodule", "add", "-q", str(driver), "driver")
    commit(at(4))
    git(project.path / "driver", "checkout", "-q", "HEAD~")
    commit({})
    assert "driver/a.h:1" in project.command("diff", "HEAD~", "HEAD", status=1)
    git(project.path, "submodule", "deinit", "-q", "driver")
    for command in (["diff", "HEAD~", "HEAD"], ["replay"]):
        assert "lacks the submodule driver at" in project.command(*command, status=2)
    project.command("diff", "HEAD~", "HEAD", "--exclude", "driver/")


def test_no_code_of_an_old_revision_is_run(project, commit):
    old = commit(WATCHED | at(4) | {"conftest.py": "raise SystemExit  # pytest_rfexposure_rules"})
    commit({"conftest.py": ""})
    assert "Nothing changed" in project.command("diff", old)


def test_replay_names_what_would_have_stopped(project, commit):
    commit({"prj.conf": "CONFIG_BT=y\n"})
    commit({"a.c": "int a;"})
    rise = commit(at(8))
    commit({"README.md": "Words"})
    commit({"c.c": "int c;"})
    said = project.command("replay", "--last", "4")
    assert "1 of 4" in said
    assert rise in said


def test_replay_takes_the_declaration_and_draws_the_ceiling(project, commit):
    commit(at(4) | {"lab/x.h": "#define TX_POWER 1"})
    commit({"lab/x.h": "#define TX_POWER 2"})
    commit(at(6))
    project.save({"tag.rf.toml": WATCHED["tag.rf.toml"] + 'exclude = ["lab/"]\n'})
    project.command("filing", "--id", "TR-1")
    said = project.command("replay", "--report=r.html", "--report=r.json")
    assert "1 of 2" in said
    assert "+2 dB" in said
    assert "ble: ceiling" in (project.path / "r.html").read_text("utf-8")
    commits = json.loads((project.path / "r.json").read_text())["commits"]
    # The filing has 6 dBm + 1 dB.
    assert [one["levels"]["ble"] for one in commits] == [
        {"dbm": 5, "room_db": 2},
        {"dbm": 7, "room_db": 0},
    ]


def test_a_kept_scan_changes_no_answer(project, commit):
    chance, expected = random.Random(1), []
    commit(at(4))
    for number in range(8):
        name = chance.choice(["README.md", "a.h", "doc/b.md"])
        commit({name: f"#define TX_POWER {number}\n"})
        expected.append(name == "a.h")
    for flags in ([], ["--no-cache"]):
        project.command("replay", "--report=r.json", *flags)
        commits = json.loads((project.path / "r.json").read_text())["commits"]
        assert [one["stopped"] for one in commits] == expected


def test_the_tree_follows_a_file_that_becomes_a_folder(project, commit):
    first = commit({"a": "file", "b/c": "inner"})
    git(project.path, "rm", "-rq", "a", "b")
    second = commit({"a/d": "inner", "b": "file"})
    with temporary_tree(project.path) as tree:
        for name, file, inner in ((first, "a", "b/c"), (second, "b", "a/d"), (first, "a", "b/c")):
            tree.move_to(name)
            assert [(tree.folder / one).read_text() for one in (file, inner)] == ["file", "inner"]


def test_an_interrupt_leaves_no_tree(commit, tmp_path, monkeypatch):
    commit(at(4))
    commit(at(6))
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(temporary))

    def interrupted(*_):
        assert list(temporary.iterdir())
        raise KeyboardInterrupt

    monkeypatch.setattr(questions, "step_between", interrupted)
    assert main(["replay"]) == 130
    assert not list(temporary.iterdir())


def test_gitlab_gets_the_firmwares_line(project):
    project.save(WATCHED | at(20))
    project.command("check", "--report=gitlab:q.json", status=1)
    issues = json.loads((project.path / "q.json").read_text())
    assert {"path": "prj.conf", "lines": {"begin": 2}} in [one["location"] for one in issues]
    assert len({one["fingerprint"] for one in issues}) == len(issues) > 1
    assert "q.json" not in project.command("scan")


def test_each_product_is_among_githubs_ten_errors(project, monkeypatch):
    radio = '[radio.r]\ndistance = "5 mm"\ngain = "0 dBi"\nmarkets = ["us", "ca", "eu"]\n'
    modes = "".join(f'mode.m{dbm}.tune_up = "{dbm} dBm"\n' for dbm in (20, 21, 22))
    project.save({f"{name}.rf.toml": f'{radio}channels = ["2480 MHz"]\n{modes}' for name in "abcd"})
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    said = project.command("check", status=1)
    assert said.count("::error") == 10
    assert all(f"::error file={name}.rf.toml,line=8" in said for name in "abcd")  # at 22 dBm
    assert "more failures, in" in said


def test_a_second_declaration_leaves_the_first_ones_radio_as_it_was(project, commit):
    commit(WATCHED | at(4))
    project.save({"fob.rf.toml": DECLARATION % "prj.conf"})
    said = project.command("diff", "HEAD", status=1)
    assert "fob.rf.toml: ble is new" in said
    assert "tag.rf.toml: ble" not in said


def test_a_shorter_distance_is_never_nothing(project, commit):
    commit(WATCHED | at(4))
    project.edit("tag.rf.toml", "5 mm", "4 mm")
    said = project.command("diff", "HEAD", status=1)
    assert "distance" in said.partition("It was held")[0]
    assert "Nothing" not in said


def test_a_repository_with_sha_256_is_read(project):
    git(project.path, "init", "-q", "--object-format=sha256")
    project.save(WATCHED | at(4))
    git(project.path, "add", "-A")
    git(project.path, "commit", "-qm", "First")
    project.save(at(6))
    assert "ble +2 dB" in project.command("diff", "HEAD", status=1)


@pytest.mark.parametrize("name", ["prj.conf", "radio.json", "tag.rf.toml"])
def test_a_report_replaces_nothing_that_was_read(project, commit, name):
    files = WATCHED | at(4) | {"radio.json": '{"tx_power": 4}'}
    commit(files)
    assert "would replace" in project.command("diff", "HEAD", f"--report=json:{name}", status=2)
    assert (project.path / name).read_text("utf-8") == files[name]


def test_todays_family_is_read_against_commits_that_lack_a_board(project, commit):
    commit({"boards/a.conf": at(2)["prj.conf"]})
    commit({"boards/a.conf": at(4)["prj.conf"]})
    commit({"boards/b.conf": at(4)["prj.conf"]})
    family = '[device]\nvariants = { files = "boards/*.conf" }\n[variant.b]\nmodel = "B"\n'
    project.save({"tag.rf.toml": family + DECLARATION % "boards/{variant}.conf"})
    assert "+2 dB" in project.command("replay", "--last", "2").replace(".00", "")
