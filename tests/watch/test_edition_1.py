"""data/edition-1 has a lock file that release 0f430b9 wrote. It is never regenerated."""

import shutil

import pytest
import tomli
from conftest import ROOT

from pytest_rfexposure import check


@pytest.fixture
def tag(project):
    shutil.copytree(ROOT / "tests/data/edition-1", project.path, dirs_exist_ok=True)
    project.declaration = project.path / "tag.rf.toml"
    return project


def watch(project):
    return check(project.declaration)[-1]


def test_it_is_green_and_the_warning_names_what_is_not_held(tag):
    run = tag.run("--rf-strict")
    (warning,) = run.report["warnings"]
    assert (run.ret, run.flat.count("earlier edition")) == (0, 1)
    for unheld in ("boards/newsensor.conf:1", "src/radio.c:7", "src/radio.h:6", "CMakeLists.txt:1"):
        assert unheld in warning
    assert "src/radio.h:4 (KEYBOARD_TX_POWER), src/radio.h:5 (FEM_BYPASS)" in warning
    assert "rfexposure approve" in warning


@pytest.mark.parametrize(
    ("file", "old", "new", "where"),
    [
        ("src/radio.c", "power(2)", "power(20)", "src/radio.c:4"),
        ("src/radio.c", "outdoors", "indoors", "src/radio.c:9"),
        ("src/radio.c", "void start", "int lora_tx_power = 22;\nvoid start", "src/radio.c:6"),
        ("src/radio.h", "LEVEL 8", "LEVEL 20", "src/radio.h:3"),
        ("boards/tag.conf", "PWR_0", "PWR_PLUS_8", "boards/tag.conf:1"),
        ("tag.uvprojx", "=4", "=8", "tag.uvprojx:1"),
        ("tools/start.lua", "6", "20", "tools/start.lua:1"),
    ],
)
def test_what_was_stopped_is_still_stopped(tag, file, old, new, where):
    tag.edit(file, old, new)
    assert [change["where"] for change in watch(tag).changes] == [where]


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("src/radio.h", "KEYBOARD_TX_POWER 0", "KEYBOARD_TX_POWER 8"),
        ("src/radio.h", "TAG_TX_POWER 1", "TAG_TX_POWER 8"),
        ("src/radio.c", "0x31, power", "0x31, power + 4"),
        ("src/radio.c", "0x38", "0x00"),
        ("boards/newsensor.conf", "PWR_0", "PWR_PLUS_8"),
        ("CMakeLists.txt", "    4", "    20"),
    ],
)
def test_what_only_edition_2_holds_stops_from_the_next_approval(tag, file, old, new):
    tag.edit(file, old, new)
    assert watch(tag).passed
    assert tomli.loads(tag.approve())["watch"]["catalogue"] == 3
    assert not watch(tag).notes
    tag.edit(file, new, old)
    assert watch(tag).changes[0]["where"].startswith(file)


def test_a_later_edition_asks_for_an_upgrade(tag):
    tag.edit("tag.rf.lock", "catalogue = 1", "catalogue = 99")
    assert "Upgrade pytest-rfexposure" in tag.command("check", status=1)
