"""The verdict is the same in every checkout, whatever else lies in the repository."""

import hashlib
import os
import shutil
import subprocess
import sys

import pytest

from pytest_rfexposure.verdict import survey

SOURCE = '{ file = "prj.conf", key = "CONFIG_BT_CTLR_TX_PWR_*", unit = "dBm", tolerance = "1 dB" }'
LOW, HIGH = "CONFIG_BT_CTLR_TX_PWR_PLUS_4=y\n", "CONFIG_BT_CTLR_TX_PWR_PLUS_20=y\n"
DEFINE = "#define TX_POWER 4\n"


def tag(watch="", source=SOURCE, device=""):
    radio = f'gain = "0 dBi"\nchannels = ["2402-2480 MHz"]\ntune_up = {source}'
    return f'[device]\ndistance = "5 mm"\n{device}\n[radio.ble]\n{radio}\n[watch]\n{watch}\n'


@pytest.fixture
def repo(project, monkeypatch):
    """A project in a new repository, with `git` and `commit`."""
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)

    def git(*arguments, folder=project.path, check=True):
        who = ["-c", "user.name=t", "-c", "user.email=t@example.com"]
        command = ["git", *who, "-c", "protocol.file.allow=always", *map(str, arguments)]
        subprocess.run(command, cwd=folder, check=check, capture_output=True)

    def commit(folder=project.path):
        git("add", "-A", folder=folder)
        git("commit", "-qm", "change", folder=folder)

    git("init", "-qb", "main")
    project.git, project.commit = git, commit
    project.save({"prj.conf": LOW})
    return project


def approved(repo, declaration=None, files=None):
    repo.approve(declaration or tag(), files)
    repo.commit()


def with_submodule(repo, tmp_path, files):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    repo.git("init", "-q", folder=tmp_path)
    repo.commit(tmp_path)
    repo.git("submodule", "add", tmp_path, "sdk")


class TestWhichFilesCount:
    @pytest.mark.parametrize(
        "name", ["prj.conf.orig", "prj.conf~", "._prj.conf", "#prj.conf#", "prj_BASE_123.conf"]
    )
    def test_litter_does_not(self, repo, name):
        approved(repo)
        repo.save({name: HIGH})
        repo.command("check")

    def test_an_editors_loose_link_does_not(self, repo):
        approved(repo)
        (repo.path / ".#main.c").symlink_to("me@host.123")
        repo.command("check")

    @pytest.mark.parametrize(
        ("file", "patterns", "counts"),
        [
            (".git/info/exclude", "out/", False),
            (".gitignore", "*\n!*/\n!*.toml", False),
            (".gitignore", "*\n!*/\n!*.conf", True),
            (".gitignore", "out/**\n!out/**/\n!out/a/far.conf", True),
        ],
    )
    def test_git_decides(self, repo, file, patterns, counts):
        approved(repo)
        repo.save({file: patterns, "out/a/far.conf": HIGH})
        assert ("out/a/far.conf:1 is new" in repo.command("check", status=int(counts))) is counts

    def test_a_worktree_inside_does_not(self, repo):
        approved(repo)
        repo.git("worktree", "add", "other")
        repo.save({"other/prj.conf": HIGH})
        repo.command("check")

    def test_an_ignored_copy_of_the_declaration_does_not(self, repo):
        approved(repo, files={".gitignore": "out/\n.report.json"})
        repo.save({"out/device.rf.toml": tag()})
        repo.command("check")
        assert repo.run("--rf-strict").ret == 0
        assert "out/prj.conf does not exist" in repo.command("check", "out", status=1)

    def test_an_ignored_declaration_that_is_no_copy_does(self, repo):
        approved(repo, files={".gitignore": "made/"})
        repo.save({"made/other.rf.toml": tag(), "made/prj.conf": HIGH})
        assert "made/other.rf.toml::ble" in repo.command("check", status=1)

    def test_a_backslash_in_exclude_is_a_slash(self, repo):
        assert "a.h" not in repo.approve(tag(r"exclude = ['lib\sdk']"), {"lib/sdk/a.h": DEFINE})


class TestWhatTheCheckoutLacks:
    def test_a_sparse_checkout_is_refused(self, repo):
        approved(repo, files={"src/a.c": "int a;"})
        repo.save({"boards/far.conf": HIGH})
        repo.commit()
        repo.git("sparse-checkout", "set", "src")
        assert "the sparse checkout lacks boards/far.conf" in repo.command("check", status=1)

    def test_a_product_that_is_not_checked_out_is_named(self, repo, tmp_path):
        for name in "ab":
            repo.save({f"{name}/tag.rf.toml": tag(), f"{name}/prj.conf": LOW})
        repo.command("approve")
        with_submodule(repo, tmp_path, {"tag.rf.toml": tag()})
        repo.commit()
        repo.git("submodule", "deinit", "sdk")
        assert "The submodule sdk is empty" in repo.command("check")
        repo.git("sparse-checkout", "set", "a")
        assert "sparse checkout lacks b/tag.rf.toml" in repo.command("check")

    def test_a_folder_that_cannot_be_read_fails(self, repo, monkeypatch):
        approved(repo, tag('paths = ["prj.conf"]'), {"b/tag.rf.toml": tag()})
        scandir = os.scandir

        def refusing(path):
            if str(path).endswith("/b"):
                raise PermissionError(13, "Permission denied")
            return scandir(path)

        with monkeypatch.context() as patch:
            patch.setattr(os, "scandir", refusing)
            found = survey.search([repo.path], repo.path, ["*.rf.toml"], [])
        assert found.problems == ["b cannot be read, and may hold a declaration. Mend that."]

    def test_a_submodule_that_is_patched_in_place_stops(self, repo, tmp_path):
        with_submodule(repo, tmp_path, {"radio.h": DEFINE})
        approved(repo, tag('exclude = ["sdk"]\nfiles = ["sdk"]'))
        repo.save({"sdk/radio.o": "built"})
        repo.command("check")
        repo.edit("sdk/radio.h", "4", "20")
        assert ", patched " in repo.command("check", status=1)

    def test_a_held_folder_is_followed_through_its_links(self, repo, tmp_path):
        (tmp_path / "phy.bin").write_text("a")
        repo.save({"cal/notes": "x"})
        (repo.path / "cal/phy").symlink_to(tmp_path)
        (repo.path / "cal/loop").symlink_to(".")
        approved(repo, tag('files = ["cal"]'))
        repo.save({"cal/.DS_Store": "x"})
        repo.command("check")
        (tmp_path / "phy.bin").write_text("b")
        assert "cal has changed" in repo.command("check", status=1)

    def test_a_folders_digest_takes_its_files_by_code_point(self, repo):
        repo.save({"cal/B": "1", "cal/a/x": "2", "cal/a.b": "3"})
        expected = hashlib.sha256(b"B\x001a/x\x002a.b\x003").hexdigest()[:16]
        assert expected in repo.approve(tag('files = ["cal"]'))


class TestWithoutGit:
    def tracked_though_ignored(self, repo):
        repo.save(
            {
                ".gitignore": "sdkconfig*",
                "sdkconfig.defaults": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=10",
            }
        )
        repo.git("add", "-f", ".")
        approved(repo)
        shutil.rmtree(repo.path / ".git")

    def test_a_tarball_passes_says_so_and_still_stops(self, repo):
        self.tracked_though_ignored(repo)
        assert "this is no git repository" in repo.command("check")
        repo.edit("sdkconfig.defaults", "10", "20")
        assert "sdkconfig.defaults:1 has changed" in repo.command("check", status=1)

    def test_gits_own_words_are_shown(self, repo):
        self.tracked_though_ignored(repo)
        repo.save({".git": "gitdir: /nowhere/worktrees/w"})
        assert "git says: fatal: not a git repository: /nowhere" in repo.command("check")


class TestApproval:
    def test_it_names_untracked_files(self, repo):
        approved(repo)
        repo.save({"mine.h": DEFINE})
        assert "places in mine.h, which git does not track" in repo.command("approve")

    def on_two_branches(self, repo, first, second):
        for branch, files in (("one", first), ("main", second)):
            repo.git("checkout", "-qB", branch, "main")
            repo.approve(None, files)
            repo.commit()
        repo.git("merge", "--no-edit", "one", check=False)

    def test_two_new_boards_merge(self, repo):
        source = SOURCE.replace('"prj.conf"', '["prj.conf", "boards/{variant}.conf"]')
        family = tag(source=source, device='variants = { files = "boards/*.conf" }')
        approved(repo, family, {f"boards/{name}.conf": "CONFIG_LOG=n\n" for name in "amz"})
        self.on_two_branches(
            repo, *({f"boards/{name}.conf": LOW.replace("4", "3")} for name in "ct")
        )
        assert "5 devices" in repo.command("check")

    def test_conflict_markers_are_called_that(self, repo):
        approved(repo)
        self.on_two_branches(repo, *({"prj.conf": LOW.replace("4", level)} for level in "23"))
        repo.git("checkout", "--ours", "prj.conf")
        assert "conflict markers from a merge" in repo.command("approve", status=1)
        repo.git("checkout", "--ours", "device.rf.lock")
        repo.command("approve")


class TestNothingPassesUnchecked:
    def test_a_conftest_that_exits(self, repo):
        approved(repo)
        rig = {"rig.py": "import sys\nsys.exit(0)", "conftest.py": "from rig import *"}
        repo.save({"prj.conf": HIGH, **rig})
        assert "SAR test exclusion not met" in repo.command("check", status=1)
        assert repo.pytester.runpytest_subprocess("--rf-strict").ret == pytest.ExitCode.USAGE_ERROR

    def test_a_source_outside_the_watch_gets_a_warning(self, repo):
        approved(repo, tag('paths = ["src"]'), {"src/a.c": "int a;"})
        said = repo.command("check")
        assert "reads prj.conf, which is outside what it watches" in said
        assert "holds no place" in said

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            (b"[pytest]\na = b", "no longer supported"),
            (b"[x]\na = f\xfcr", "setup.cfg is not in UTF-8"),
        ],
    )
    def test_a_damaged_ini_file_gets_a_message(self, repo, text, cause):
        approved(repo)
        (repo.path / "tox.ini").unlink()
        repo.save({"setup.cfg": text})
        assert cause in repo.command("check", status=2)


class TestData:
    @pytest.mark.parametrize(("column", "status"), [("tx_power", 1), ("power", 0)])
    def test_a_large_log_is_refused_if_it_may_set_the_power(self, repo, column, status):
        approved(repo)
        repo.save({"log.csv": f"time,{column}\n" + "1234567,14\n" * 200_000})
        assert ("log.csv speaks of tx_power" in repo.command("check", status=status)) == status

    def test_a_binary_with_a_texts_name_blocks_nothing(self, repo):
        assert "clip" not in repo.approve(tag(), {"clip.ts": b"G@\0\x10" + bytes(range(256))})


def test_an_annotation_is_readable_in_cp1252(repo, monkeypatch):
    repo.save({"device.rf.toml": tag(), "prj.conf": HIGH})
    command = [sys.executable, "-m", "pytest_rfexposure", "check"]
    environment = os.environ | {"GITHUB_ACTIONS": "true", "PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command, cwd=repo.path, env=environment, capture_output=True)
    assert b"::error file=prj.conf" in done.stderr
    assert b"\\u" not in done.stderr


def test_extra_configs_may_refer_to_another_option(folder):
    ini = "[platformio]\nextra_configs = ${paths.boards}/*.ini\n[paths]\nboards = b\n"
    board = {"b/a.ini": "[env:a]\nbuild_flags = -DLEVEL=7\n"}
    assert folder.read("platformio.ini", ini, "LEVEL", files=board).power_dbm == 7


@pytest.mark.parametrize("receivers", ["RADIO_RX_POWER", "radioRxPower"])
def test_a_receivers_setting_is_not_offered_for_a_power(folder, receivers):
    wanted = receivers.replace("RX", "TX").replace("Rx", "Tx")
    assert "Did you mean" not in folder.unread("a.h", f"#define {receivers} 1\n", wanted)
