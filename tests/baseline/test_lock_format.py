"""Lock format 2 as a reviewer reads it, and what it holds a device to."""

import difflib
import random
import shutil

import pytest
import tomli
from conftest import ROOT, radio_table

from pytest_rfexposure import check

TABLE = (
    "{ file = 't.csv', key = 'dbm', unit = 'dBm', tolerance = '1 dB', where = { mhz = '{mhz}' } }"
)
PLAN = '{ first = "902.3 MHz", step = "200 kHz", count = 64 }'


def rows(powers):
    return "mhz,dbm\n" + "".join(f"{902.3 + n / 5:.1f},{dbm}\n" for n, dbm in enumerate(powers))


def changed_lines(before, after):
    lines = difflib.unified_diff(before.splitlines(), after.splitlines(), n=0)
    return [line for line in lines if line[:1] in "+-" and line[:3] not in ("+++", "---")]


def changes(folder):
    return [(one["setting"], one["effect"]) for one in check(folder.declaration)[-1].changes]


def test_a_value_stands_once(folder):
    before = folder.approve(radio_table(channels=PLAN, tune_up=TABLE), {"t.csv": rows([14] * 64)})
    assert before.count("15 dBm") == 1
    assert 'channels = "902.3 to 914.9 every 0.2 MHz"' in before
    after = folder.approve(files={"t.csv": rows([15] * 64)})
    assert len(changed_lines(before, after)) == 4


def test_raising_one_power_changes_at_most_four_lines(folder):
    chance, powers = random.Random(1), [10] * 5
    plan = PLAN.replace("64", "5")
    before = folder.approve(radio_table(channels=plan, tune_up=TABLE), {"t.csv": rows(powers)})
    for _ in range(25):
        powers[chance.randrange(5)] += 1
        folder.save({"t.csv": rows(powers)})
        assert changes(folder) == [("tune_up", "raises exposure")]
        after = folder.approve()
        assert len(changed_lines(before, after)) <= 4 or len(set(powers)) == 1
        assert changes(folder) == []
        before = after


def test_no_line_is_long(folder):
    uneven = str([f"{2400 + n * n / 100} MHz" for n in range(60)])
    source = "{ file = 'a.h', key = 'P', unit = 'dBm', tolerance = '1 dB' }"
    declaration = f"[device]\nname = '{'a long ' * 30}\"\\'\n" + radio_table(
        channels=uneven, tune_up=source
    )
    text = folder.approve(declaration, {"a.h": f"#define P {', '.join(['10'] * 90)}"})
    assert max(map(len, text.splitlines())) <= 100
    assert changes(folder) == []


def test_moving_code_changes_no_verdict(folder):
    folder.approve(radio_table(channels="902.3 MHz", tune_up=TABLE), {"t.csv": rows([1])})
    folder.check(
        folder.declaration.read_text("utf-8").replace("t.csv", "u.csv"), {"u.csv": rows([1])}
    )
    assert changes(folder) == []


@pytest.mark.parametrize("key", ["name", "model", "fcc_id", "ised_id"])
def test_one_products_approval_does_not_serve_another(folder, key):
    declaration = f'[device]\n{key} = "A"\n' + radio_table(tune_up="0 dBm")
    folder.approve(declaration)
    result = folder.check(declaration.replace('"A"', '"B"'))[-1]
    assert (result.verdict, result.source["line"], result.changes[0]["setting"]) == ("fail", 2, key)


@pytest.mark.parametrize(
    ("name", "text", "key", "more"),
    [
        ("t.csv", "mhz,dbm\n2440,4\n2480,9\n", "dbm", ", where = { mhz = '{mhz}' }"),
        ("t.h", "const int P[] = {4, 9};", "P[{index}]", ""),
        ("t.h", "const int P[2][2] = {{4, 1}, {4, 9}};", "P[*][{index}]", ""),
        ("t.h", "#define P_2440 4\n#define P_2480 9", "P_{mhz}", ""),
        ("t.h", "#define P_slow 4\n#define P_fast 9", "P_{mode}", ""),
        ("t.json", '{"p": {"2440": 4, "2480": 9}}', "p.{mhz}", ""),
        ("t.yaml", "p: [{dbm: 4}, {dbm: 9}]", "p[{index}].dbm", ""),
        ("t.conf", "CONFIG_P0=4\nCONFIG_P7=9", "CONFIG_P{index}", ""),
    ],
)
def test_an_entry_that_no_channel_reads_is_counted_and_held(folder, name, text, key, more):
    source = f"{{ file = '{name}', key = '{key}', unit = 'dBm', tolerance = '0 dB'{more} }}"
    folder.approve(radio_table(tune_up=source) + "[radio.r.mode.slow]", {name: text})
    folder.save({name: text.replace("9", "30")})
    channel, baseline = check(folder.declaration)
    assert channel.passed
    assert "No declared channel reads 1 value of" in channel.notes[0]
    assert (baseline.verdict, baseline.source["file"]) == ("fail", name)


@pytest.mark.parametrize(
    ("old", "new", "setting"),
    [('"fcc", "eu"', '"fcc"', "rules"), ("2 dB", "1 dB", "margin"), ("1 W", "2 W", "power_limit")],
)
def test_a_weaker_check_is_said_to_be_one(folder, old, new, setting):
    declaration = radio_table(
        tune_up="0 dBm", rules='["fcc", "eu"]', margin="2 dB", power_limit="1 W"
    )
    folder.approve(declaration)
    folder.check(declaration.replace(old, new))
    assert changes(folder) == [(setting, "changes what is checked")]


def test_format_1_is_compared_as_ever_and_left_alone_until_an_approval(folder):
    shutil.copytree(ROOT / "tests/data/format-1", folder.path, dirs_exist_ok=True)
    folder.declaration, lock = folder.path / "hub.rf.toml", folder.path / "hub.rf.lock"
    before = lock.read_bytes()
    named = folder.declaration.read_text("utf-8").replace("[device]", '[device]\nfcc_id = "X"')
    assert folder.check(named)[-1].passed
    assert lock.read_bytes() == before


def test_an_approval_takes_format_1_to_format_2(folder):
    declaration = radio_table(tune_up="0 dBm")
    record = (
        'tune_up = "0 dBm", tolerance = "0 dB", gain = "0 dBi", loss = "0 dB", duty = "100 %", '
        'margin = "0 dB", distance = "1000 mm", population = "general", body_part = "body", '
        'rules = "fcc"'
    )
    old = f'format = 1\nsimultaneous = []\n[channels]\n"r::2440MHz" = {{ {record} }}\n'
    assert folder.check(declaration, {"device.rf.lock": old})[-1].passed
    assert tomli.loads(folder.approve())["format"] == 2
    assert changes(folder) == []
