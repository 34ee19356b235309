"""Faults in a declaration, the lines of its values, and its limits."""

import os

import pytest
from conftest import radio_table

import pytest_rfexposure

SOUND = radio_table(tune_up="0 dBm")


def test_every_fault_is_listed_once_with_its_fix(folder):
    error = folder.refusal(
        '[device]\nnmae = "x"\n[radio.r]\nchannels = ["2402", "2,480 MHz"]\ntune_up = 4\n'
        'distance = "5 mm"\n[radio.r.mode.a]\n[radio.r.mode.b]\n'
    )
    assert str(error).splitlines() == [
        'device.rf.toml:2: unknown key "nmae" in [device]. Did you mean "name"?',
        'device.rf.toml:4: channels = "2402": the unit is missing. '
        'Write a string such as "2402 MHz" (Hz, kHz, MHz, GHz)',
        'device.rf.toml:4: channels = "2,480 MHz": 2,480 is ambiguous: '
        "the comma may mark decimals or thousands. Write 2.480 or 2480",
        'device.rf.toml:5: tune_up = 4: the unit is missing. Write a string such as "4 dBm" '
        "(dBm, dBW, W, mW, µW)",
    ]


@pytest.mark.parametrize(
    ("declaration", "line", "said"),
    [
        ("", 1, "the file is empty"),
        ('distance = "5 mm"\n' + SOUND, 1, "Put it under [device]"),
        (SOUND + 'loss =\u00a0"1 dB"\n', 6, "no-break space"),
        (SOUND + "loss = “1 dB”\n", 6, "left double quotation mark"),
        ("[radio]\n", 1, "holds no radio"),
        ('[radio]\ntune_up = "0 dBm"\n', 2, "where a radio's name belongs"),
        ('[[radio]]\ntune_up = "0 dBm"\n', 1, "single brackets"),
        (SOUND + "[radio.r.mode]\n", 6, "holds no mode"),
        (SOUND + "[radio.r.mode.802.11n]\n", 6, 'Put it in quotes: "802.11n"'),
        (SOUND + "[radio.r.modes.a]\n", 6, 'Did you mean "mode"?'),
        (SOUND + "duty = nan\n", 6, "not a duty cycle"),
        (SOUND + "margin = inf\n", 6, "margin"),
        (SOUND + 'population = "public"\n', 6, "general, uncontrolled"),
        (SOUND + 'correlated = "no"\n', 6, "true or false"),
        (SOUND + 'rules = ["fcc", "FCC"]\n', 6, "twice"),
        (SOUND + 'rules = ["ised"]\n', 6, "fcc, fcc-2021, ised-6, ised-5, eu"),
        (SOUND + 'measured = "3 ± 1 dBm"\n', 6, "no tolerance"),
        (SOUND + 'lab_sar = [{ value = "1 W/kg" }]\n', 6, "lacks mass and power and distance"),
        (SOUND.replace("radio.r", "radio.baseline"), 1, "Rename the radio"),
        (radio_table(), 1, "has no power"),
        (radio_table(tune_up="0 dBm", gain="[]"), 5, "gain is empty"),
        (radio_table(tune_up="0 dBm", channels='[{ tune_up = "1 dBm" }]'), 5, "lacks frequency"),
        (radio_table(tune_up="0 dBm", channels='{ first = "1 MHz" }'), 5, "lacks step and count"),
        (SOUND + radio_table("s", tune_up="0 dBm") + '[use.u]\nradios = ["r"]\n', 6, "in no use"),
        (SOUND + '[use.u]\nradios = ["x"]\n', 7, "no such radio"),
        (SOUND + '[device]\nsimultaneous = ["r"]\n', 7, "groups of two or more"),
        (SOUND + "[device]\nsimultaneous = false\n", 7, "groups of two or more"),
        (SOUND + '[use.a]\nrules = ["fcc-mpe"]\n[use.mpe-a]\n', 1, "both be called"),
        (SOUND.encode() + b'[device]\nname = "\xb5"\n', 7, "Windows-1252"),
    ],
)
def test_faults(folder, declaration, line, said):
    faults = folder.refusal(declaration).faults
    assert [fault.line for fault in faults if said in fault.message] == [line], faults


def test_a_value_knows_its_line_in_any_toml(folder):
    results = folder.check(
        '''# [radio.fake] tune_up = "9 dBm"
device.name = """two
[lines]"""
device.distance = "5 mm"
radio."a.b".mode = { x = {
  channels = ["1 GHz"],
  tune_up = "1 dBm",
} }
[[radio.c.channels]]
frequency = "1 GHz"
tune_up = "2 dBm"
[[radio.c.channels]]
frequency = "2 GHz"

'tune_up' = "3 dBm"
'''
    )
    assert [result.source["line"] for result in results[:3]] == [7, 11, 15]


def test_a_use_overrides_the_device(folder):
    (result,) = folder.check(
        '[device]\ndistance = "1 m"\n[use.worn]\ndistance = "9 mm"\n'
        + radio_table(tune_up="0 dBm", distance=None)
    )
    assert (result.distance_mm, result.id) == (9, "device.rf.toml::r::2440MHz-fcc-worn")


def test_names_are_made_safe_for_ids(folder):
    (result,) = folder.check(SOUND + '[radio.r.mode."LE [coded]: π/4"]\n')
    assert (result.name, result.mode) == ("r::LE__coded___π/4::2440MHz-fcc", "LE [coded]: π/4")


def test_radiated_power(folder):
    result = folder.one(eirp="10 dBm", gain="3 dBi", loss="1 dB", distance="5 mm")
    assert result.unrounded == pytest.approx(10**0.8 / 5 * 2.44**0.5)  # 10 − 3 + 1 dBm
    assert "stands in" in folder.one(eirp="10 dBm", gain=None, distance="5 mm").notes[0]


def test_with_chains_the_limit_takes_the_sum_and_a_reading_one_chain(folder):
    _, measured, limit = folder.radio(
        tune_up="17 dBm", gain='["0 dBi", "0 dBi"]', measured="18 dBm", power_limit="20 dBm"
    )
    assert (measured.verdict, measured.limit) == ("fail", pytest.approx(17))
    assert (limit.verdict, limit.value) == ("fail", pytest.approx(20.0103))


def test_load_gives_the_device(folder):
    folder.save({"device.rf.toml": SOUND})
    device = pytest_rfexposure.load(str(folder.declaration))
    assert (device.name, [channel.label for channel in device.channels()]) == (
        "device",
        ["2440MHz"],
    )


PLAN = '{ first = "1 MHz", step = "1 kHz", count = %d }'


@pytest.mark.parametrize(
    ("declaration", "said"),
    [
        ("#" * (16 << 20) + "\n", "16 MB"),
        (radio_table(tune_up="0 dBm", channels=PLAN % 10**12), "200,000 tests"),
        (radio_table(tune_up="0 dBm", channels=PLAN % 100_001, rules='["fcc", "eu"]'), "200,000"),
        (radio_table(tune_up="0 dBm", channels="[" + '"1 MHz",' * 200_001 + "]"), "5: the device"),
        ("a = " + "[" * 100_000 + "]" * 100_000, "200 levels"),
        ("a = " + "[" * 300 + "]" * 300, "200 levels"),
        ("a." * 5000 + "a = 1", "200 levels"),
        (radio_table(tune_up="2480 dBm"), "limit of 100"),
    ],
    ids=["size", "plan", "plan-by-rules", "list", "nesting", "some-nesting", "dots", "power"],
)
def test_limits(folder, declaration, said):
    assert said in str(folder.refusal(declaration))


def test_only_regular_files_of_a_sane_size_are_read(folder):
    source = "{{ file = '{}', key = 'P', unit = 'dBm', tolerance = '0 dB' }}".format
    (folder.path / "folder.h").mkdir()
    with (folder.path / "big.h").open("wb") as stream:
        stream.truncate((64 << 20) + 1)
    cases = {"folder.h": "not a regular file", "big.h": "64 MB"}
    if hasattr(os, "mkfifo"):
        os.mkfifo(folder.path / "pipe.h")
        cases["pipe.h"] = "not a regular file"
    for name, said in cases.items():
        assert said in str(folder.refusal(radio_table(tune_up=source(name))))
