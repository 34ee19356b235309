"""What is kept between scans, or learnt by a helper, never changes what a scan finds."""

import json
import os
import random
import subprocess
import sys

import pytest
import tomli
from conftest import ROOT
from edits import sides

from pytest_rfexposure.catalogue.tables import newest_edition
from pytest_rfexposure.command.scan import bare_watch
from pytest_rfexposure.command.transmitters import transmitter_fields
from pytest_rfexposure.firmware.files import contents, helpers, store
from pytest_rfexposure.firmware.files.store import Stores
from pytest_rfexposure.radios.survey import survey
from pytest_rfexposure.watch.decide.judge import Judge

SETTER = "void f() { esp_wifi_set_max_tx_power(BOARD_LEVEL); }\n"
FIRMWARE = {"radio.c": SETTER, "board.h": "#define BOARD_LEVEL 40\n", "led.c": "int led = 1;\n"}
PLACES = ["BOARD_LEVEL = 40", "esp_wifi_set_max_tx_power(BOARD_LEVEL)"]
LEVELS = "enum { RF_0DBM = 2, RF_2DBM = 6, RF_4DBM = 9, RF_6DBM = 20, RF_8DBM = 63 };"


@pytest.fixture
def clone(folder):
    subprocess.run(["git", "init", "-q"], cwd=folder.path, check=True)
    folder.save(FIRMWARE)
    return folder


def surveyed(folder, stores, edition=None, **settings):
    return survey(bare_watch(folder.path)._replace(**settings), edition or newest_edition(), stores)


def places(folder, **settings):
    found = surveyed(folder, Stores(in_git=True), **settings).inventory.places
    return [place.text for place in found if place.reason.rule not in ("chip", "protocol")]


def all_that_is_found(folder, stores, edition=None):
    firmware = surveyed(folder, stores, edition)
    found = [(one.file, one.line, one.locked, one.reason) for one in firmware.inventory.places]
    return found, firmware.inventory.gaps, firmware.doubts, transmitter_fields(firmware)


def stores_of(folder):
    return sorted((folder.path / ".git/rfexposure").iterdir())


def sample_edits():
    """The files before and after each example of the catalogue's rules, and each golden edit."""
    catalogue = (ROOT / "pytest_rfexposure/catalogue/watch").glob("*.toml")
    tables = (tomli.loads(path.read_text("utf-8")) for path in sorted(catalogue))
    rules = (rule for one in tables for rows in one.values() if type(rows) is list for rule in rows)
    edits = [edit for rule in rules for key in ("stops", "quiet") for edit in rule.get(key, ())]
    for path in sorted((ROOT / "tests/data/golden").glob("*.toml")):
        edits += (case["files"] for case in tomli.loads(path.read_text("utf-8")).values())
    return [sides(edit) for edit in edits]


@pytest.mark.parametrize("seed", range(6))
def test_random_edits_give_the_same_with_and_without_what_was_kept(clone, seed):
    draw, in_memory = random.Random(seed), Stores(in_git=False)
    samples, edition = draw.sample(sample_edits(), 10), min(seed + 2, newest_edition())
    seen = set()
    for _ in range(20):
        files = sorted(one for one in clone.path.rglob("*") if ".git" not in one.parts)
        files = [file for file in files if file.is_file()]
        file, other, step = draw.choice(files), draw.choice(files), draw.randrange(6)
        if step == 0 and len(files) > 3:
            file.unlink()
        elif step == 1:  # the same content under another name
            other.write_bytes(file.read_bytes())
        elif step == 2:  # the last lines move, so that one file comes to need another
            lines = file.read_bytes().splitlines(keepends=True)
            cut = draw.randint(0, len(lines))
            file.write_bytes(b"".join(lines[:cut]))
            clone.save({f"moved{draw.randrange(3)}{file.suffix}": b"".join(lines[cut:])})
        else:
            number = draw.randrange(len(samples))
            side = draw.choice(samples[number])
            clone.save({f"part{number}/{name}": text for name, text in side.items()})
        afresh = all_that_is_found(clone, None, edition)
        assert all_that_is_found(clone, Stores(in_git=True), edition) == afresh
        assert all_that_is_found(clone, in_memory, edition) == afresh
        seen.add(repr(afresh[0]))
    assert len(seen) > 3


def test_a_second_scan_reads_the_words_of_the_edited_file_alone(clone, monkeypatch):
    assert places(clone) == PLACES
    read, words_of = [], contents.words_of
    monkeypatch.setattr(
        contents, "words_of", lambda data, *more: read.append(data) or words_of(data, *more)
    )
    times = (clone.path / "led.c").stat()
    clone.save({"led.c": "tx_power = 9;"})  # of the same size and age
    os.utime(clone.path / "led.c", ns=(times.st_atime_ns, times.st_mtime_ns))
    assert "tx_power = 9" in places(clone)
    assert read == [b"tx_power = 9;"]


def test_a_file_that_was_ignored_for_what_others_lack_is_judged_again(clone):
    clone.save({"levels.h": LEVELS})
    assert places(clone) == PLACES
    clone.save({"led.c": "int f() { return 0x80 | RF_6DBM; }"})
    assert "RF_6DBM = 20" in places(clone)


def test_new_names_in_the_declaration_are_looked_for(clone):
    assert places(clone) == PLACES
    assert "led = 1" in places(clone, names=("led",))


def test_a_file_that_is_saved_during_a_scan_is_not_kept(clone, monkeypatch):
    candidates = Judge.candidates

    def after_a_save(judge, file):
        clone.save({"radio.c": "void f() {}"})
        return candidates(judge, file)

    with monkeypatch.context() as patch:
        patch.setattr(Judge, "candidates", after_a_save)
        assert places(clone) == []
    clone.save(FIRMWARE)
    assert places(clone) == PLACES


def hiding_the_setter(data):
    seal, body = data.split(b"\n")
    rows = json.loads(body)
    rows["radio.c"][-1].append("matches")
    return b"%s\n%s" % (seal, json.dumps(rows).encode())


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: b"\xff", hiding_the_setter]
)
def test_a_damaged_store_is_rebuilt(clone, damage):
    places(clone)
    (path,) = stores_of(clone)
    path.write_bytes(damage(path.read_bytes()))
    assert places(clone) == PLACES
    assert store.Store(path).files.keys() == FIRMWARE.keys()


def test_another_versions_store_is_not_read(clone, monkeypatch):
    places(clone)
    monkeypatch.setattr(store, "_version", lambda: "another")
    assert store.Store(*stores_of(clone)).files == {}


def test_a_store_that_cannot_be_written_is_done_without(clone):
    clone.save({".git/rfexposure": "a file, where the folder should be"})  # root heeds no rights
    assert places(clone) == places(clone) == PLACES


def test_a_store_that_is_idle_for_a_month_is_deleted(clone):
    places(clone, names=("led",))
    (idle,) = stores_of(clone)
    os.utime(idle, (0, 0))
    places(clone)
    assert len(stores_of(clone)) == 1
    assert not idle.exists()


def test_runs_at_once_agree(clone):
    command = [sys.executable, "-m", "pytest_rfexposure", "scan"]
    runs = [subprocess.Popen(command, cwd=clone.path, stdout=subprocess.PIPE) for _ in range(3)]
    assert all(b"board.h:1: BOARD_LEVEL = 40" in run.communicate()[0] for run in runs)
    assert store.Store(*stores_of(clone)).files.keys() == FIRMWARE.keys()


def test_no_cache_leaves_gits_folder_alone(project):
    subprocess.run(["git", "init", "-q"], cwd=project.path, check=True)
    radio = '[radio.r]\nchannels = ["2440 MHz"]\ndistance = "1 m"\ngain = "0 dBi"\n'
    project.save(FIRMWARE | {"rf.toml": f'{radio}tune_up = "1 dBm"\n[watch]\n'})
    for command in ("scan", "approve", "check"):
        project.command(command, "--no-cache")
    assert project.run("--rf-no-cache").ret == 0
    assert not (project.path / ".git/rfexposure").exists()
    project.run()
    assert stores_of(project)


@pytest.mark.parametrize("helper_works", [True, False])
def test_helpers_change_nothing(clone, monkeypatch, helper_works):
    for number, (before, _) in enumerate(random.Random(1).sample(sample_edits(), 40)):
        clone.save({f"part{number}/{name}": text for name, text in before.items()})
    clone.save({"json.py": "raise SystemExit(1)"})
    alone, answers = all_that_is_found(clone, None), []
    monkeypatch.chdir(clone.path)
    monkeypatch.setattr(helpers, "cores", lambda: 3)
    monkeypatch.setattr(helpers, "LEAST_SHARE_BYTES", 200)
    monkeypatch.setattr(
        helpers, "from_json", lambda data: answers.append(data) or store.from_json(data)
    )
    if not helper_works:
        monkeypatch.setattr(sys, "executable", "false")
    assert all_that_is_found(clone, None) == alone
    assert len(answers) == (2 if helper_works else 0)
