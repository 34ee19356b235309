"""A lock file that a release wrote gives the verdicts that it gave then.

data/golden has small firmwares, in which «old|new» marks an edit. By edition, `lock` is what the
release wrote before the edit, and `stops` is what that release objected to after it: the places
that changed, and the names of the other checks that failed. Edition 1 is 0f430b9, and 2 is 4028320.
"""

import shutil

import pytest
import tomli
from conftest import ROOT
from edits import sides

from pytest_rfexposure import DeclarationError, check
from pytest_rfexposure.catalogue.tables import newest_edition
from pytest_rfexposure.command.scan import bare_watch, scan

GOLDEN = {
    f"{name}@{edition}": (case["files"], lock, case["stops"][edition])
    for path in sorted((ROOT / "tests/data/golden").glob("*.toml"))
    for name, case in tomli.loads(path.read_text("utf-8")).items()
    for edition, lock in case["lock"].items()
}


def objections(folder):
    try:
        results = check(folder.declaration)
    except DeclarationError:
        return ["error"]
    places = {change["where"] for one in results if one.check == "watch" for change in one.changes}
    return sorted(places | {one.check for one in results if not one.passed} - {"watch"})


def verdicts(folder, files, lock):
    """The objections before the edit, and after it."""
    before, after = ({name: text for name, text in side.items() if text} for side in sides(files))
    folder.save({**before, "device.rf.lock": lock})
    unchanged = objections(folder)
    for name in before:
        (folder.path / name).unlink()
    folder.save(after)
    return unchanged, objections(folder)


@pytest.mark.parametrize("name", GOLDEN)
def test_no_verdict_has_moved(folder, monkeypatch, name):
    files, lock, stops = GOLDEN[name]
    monkeypatch.chdir(folder.path)
    assert verdicts(folder, files, lock) == ([], stops)


NEXT_EDITION = newest_edition() + 1
#: Each is so broad that it would match in many of the golden firmwares.
TRIAL_ROWS = [
    ("editions.toml", "", "[[edition]]\nnumber = {n}"),
    ("watch/ti.toml", "", '[[setter]]\nid = "trial"\ncall = "*zebr*"\nsince = {n}'),
    ("watch/ti.toml", "", '[[setter]]\nid = "trial-2"\ncall = "*begin*"\nsince = {n}'),
    ("watch/words.toml", 'power = "', 'power = "config@{n} define@{n} board@{n} '),
    ("starts.toml", "", '[[start]]\nsends = "ble"\ncalls = ["*tx*", "*init*"]\nsince = {n}'),
    ("sdks.toml", "defaults = [", 'defaults = [{{ chips = "*", sends = "ble", since = {n} }},'),
    (
        "chips.toml",
        "",
        '[[chip]]\nname = "Trial1"\nvendor = "x"\nkind = "amplifier"\nmarks = ["power", "nrf52"]\n'
        'radios = [{{ sends = "ble lora", mhz = "100-2500", dbm = 30 }}]\nsince = {n}',
    ),
]


def test_a_new_edition_moves_no_verdict(folder, monkeypatch, catalogue):
    monkeypatch.chdir(folder.path)
    folder.save({"a.c": "void f() { zebra(1); mesh_init(); }", "a.h": "#define TX_BOARD 4"})
    assert scan(bare_watch(folder.path)).inventory.places == []
    for file, old, new in TRIAL_ROWS:
        catalogue.change(file, old, new.format(n=NEXT_EDITION))
    places = scan(bare_watch(folder.path)).inventory.places
    assert {"zebra(1)", "starts ble", "TX_BOARD = 4"} <= {place.text for place in places}
    for name, (files, lock, stops) in GOLDEN.items():
        for path in folder.path.iterdir():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        assert verdicts(folder, files, lock) == ([], stops), name
