"""From a firmware value to a setting: units, maps, lookups and advice."""

import pytest
from conftest import radio_table

from pytest_rfexposure.readers.c import preprocessor
from pytest_rfexposure.readers.csv import CsvReader


def source(file="a.h", key="P", **more):
    more = {"unit": "'dBm'", "tolerance": "'0 dB'"} | more
    rest = "".join(f", {name} = {value}" for name, value in more.items() if value)
    return f"{{ file = '{file}', key = '{key}'{rest} }}"


@pytest.mark.parametrize(
    ("raw", "more", "advice"),
    [
        # Step a at 2480 MHz and 5 mm allows under 9.5 mW, which is 9.777 dBm.
        ("100", {"unit": "'0.1 dBm'", "tolerance": "'2 dB'"}, "at most 77 in P"),
        ("0x50", {"unit": "'0.25 dBm'"}, "at most 39 (0x27) in P"),
        ("12.5f", {}, "at most 9.77 in P"),
        ("20", {"unit": "'mW'"}, "at most 9 in P"),
        ("0", {"amplifier": "'12 dB'"}, "at most -3 in P"),
        ("1", {"unit": "'W'"}, "no known value is low enough in P"),
        ("3", {"unit": None, "map": "{ 1 = '4 dBm', 2 = '9 dBm', 3 = '14 dBm' }"}, "2 (9 dBm)"),
    ],
)
def test_advice_is_in_the_firmwares_terms(folder, raw, more, advice):
    files = {"a.h": f"\n#define P {raw}\n"}
    result = folder.one(files, tune_up=source(**more), distance="5 mm", channels="2480 MHz")
    assert advice in " ".join(result.message.split())
    assert f"a.h:2   #define P {raw}" in result.message


def test_a_power_equal_to_the_limit_is_advised(folder):
    result = folder.one(
        {"a.h": "#define P 25"}, tune_up=source(unit="'mW'"), distance="5 mm", rules="eu"
    )
    assert "at most 20 in P" in " ".join(result.message.split())


def test_gain_duty_and_channels_may_be_sources(folder):
    plain = {"tolerance": None}
    results = folder.radio(
        {"a.h": "enum { P = 10, G = 25, D = 50 };\nconst long F[] = {902300000, 0, 903e6};"},
        erp=source(),
        gain="[" + source(key="G", unit="'0.1 dBd'", **plain) + ", '4.65 dBi']",
        correlated="false",
        duty=source(key="D", unit="'%'", **plain),
        channels=source(key="F[*]", unit="'Hz'", ignore="[0]", **plain),
    )
    assert [result.frequency_mhz for result in results] == [902.3, 903]
    assert (results[0].gain_dbi, results[0].eirp_mw) == pytest.approx((4.65, 10 * 1.64 / 2))


def test_an_index_is_the_place_in_the_firmwares_table(folder):
    results = folder.radio(
        {"a.h": "const int F[] = {2402, 0, 2480};\nconst int P[] = {1, 20, 3};"},
        channels=source(key="F[*]", unit="'MHz'", ignore="[0]", tolerance=None),
        tune_up=source(key="P[{index}]"),
    )
    assert [result.power_dbm for result in results] == [1, 3]


def test_the_highest_is_chosen_after_conversion(folder):
    curve = {"unit": None, "map": "{ 0 = '20 dBm', 7 = '6 dBm', LOW = '1 dBm' }"}
    result = folder.one({"a.h": "#define P 7, 0, LOW"}, tune_up=source(**curve))
    assert result.power_dbm == 20


def test_a_file_is_parsed_once(folder, monkeypatch):
    calls = []
    for owner, name in ((CsvReader, "parse"), (preprocessor, "preprocess")):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, r=real, n=name: calls.append(n) or r(*a))
    results = folder.radio(
        {"t.csv": "f,p\n1000,1\n2000,2\n", "a.h": "const int G[] = {1, 2};"},
        channels=source("t.csv", "f", unit="'MHz'", tolerance=None),
        tune_up=source("t.csv", "p", where="{ f = '{mhz}' }"),
        gain=source(key="G[{index}]", unit="'dBi'", tolerance=None),
    )
    assert [result.eirp_mw for result in results] == pytest.approx([10**0.2, 10**0.4])
    assert sorted(calls) == ["parse", "preprocess"]


@pytest.mark.parametrize(
    ("tune_up", "said"),
    [
        (source("a.txt"), "Add `format`"),
        (source(format="'cpp'"), "no such format"),
        (source(section="'x'"), "does not take `section`"),
        (source(map="{ 1 = '1 dBm' }"), "not both"),
        (source(unit="'dB'"), "not a unit of a power"),
        (source(unit="'-1 dBm'"), "above 0"),
        (source(unit=None, map="{ 4 = '1 dBm', '0x4' = '2 dBm' }"), "only once"),
        (source(tolerance="'-1 dB'"), "at least"),
        (source(ignore="[4]"), "selection is empty"),
        (source(unit="'50 dBm'"), "limit of 100"),
        (source(amplifier="'99 dB'"), "limit of 100"),
        (source(key="P_{mode}"), "no mode tables"),
        (source(key="Q"), "a.h does not set Q"),
        (source(tolerence="'1 dB'"), 'Did you mean "tolerance"?'),
    ],
)
def test_faulty_sources(folder, tune_up, said):
    error = folder.refusal(radio_table(tune_up=tune_up), {"a.h": "#define P 4"})
    assert str(error).startswith("device.rf.toml:5: ")
    assert said in str(error)


def test_a_band_has_no_one_frequency(folder):
    declaration = radio_table(tune_up=source(key="P_{mhz}"), channels="902-928 MHz")
    assert "a band has no one frequency" in str(folder.refusal(declaration, {"a.h": ""}))


@pytest.mark.parametrize(
    ("name", "content", "key", "where"),
    [
        ("t.csv", "mode,p\n802.11b,7\nx,30\n", "p", "{ mode = '{mode}' }"),
        ("t.json", '{"rev": 3, "802.11b": {"p": 7},\n\n"x": {"p": 30}}', "{mode}.p", None),
    ],
)
def test_an_undeclared_mode_is_an_error_unless_ignored(folder, name, content, key, where):
    def declaration(**more):
        table = radio_table(tune_up=source(name, key, where=where, **more))
        return table + '[radio.r.mode."802.11b"]\n'

    assert f'{name}:3: the mode "x"' in str(folder.refusal(declaration(), {name: content}))
    assert [result.power_dbm for result in folder.check(declaration(ignore="['x']"))] == [7]
