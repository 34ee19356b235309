"""The bands' own limits, the highest gain, and what a change means for the grant."""

import random

import pytest
from conftest import radio_table

from pytest_rfexposure import Cap, Case, Citation, Level, PowerRule, Row, Rule, load
from pytest_rfexposure.checks.power import PowerCheck
from pytest_rfexposure.rules.power.built_in import POWER_RULES
from pytest_rfexposure.rules.power.en_300_440 import En300440

ROLES = ("client", "access-point", "outdoor-access-point", "point-to-point", "very-low-power")


def judged(folder, settings, **changes):
    """The result of the power rule if there is one; else of the exposure rule."""
    own = settings | changes
    figures = {"tune_up": f"{own['tune_up']:.3f} dBm", "gain": f"{own['gain']:.3f} dBi"}
    hops = f"hopping_channels = {own.pop('hops')}\n" if own.get("hops") else ""
    own.pop("hops", None)
    return folder.check(radio_table(**own | figures) + hops)[-1]


def emission(pick, rule):
    row = pick.choice(rule.rows)
    low, high = sorted(round(pick.uniform(row.low_mhz, row.high_mhz + 1), 2) for _ in "ab")
    return {
        "power_rules": rule.name,
        "channels": f"{low}-{high + 0.01:.2f} MHz",
        "tune_up": pick.uniform(-30, 30),
        "gain": pick.uniform(-5, 25),
        "loss": pick.choice(["0 dB", "1.5 dB"]),
        "bandwidth": pick.choice(["500 kHz", "300 kHz", "18 MHz"]),
        "role": pick.choice(ROLES),
        "hops": pick.choice([None, None, 30, 80]),
        "tpc": pick.choice(["true", "false"]),
        "duty": pick.choice(["0.1 %", "1 %", "5 ms / 100 ms"]),
        "elevation_gain": pick.choice([None, "-3 dBi"]),
    }


def assert_tight(folder, settings, pick):
    """Whether it had a highest gain."""
    result = judged(folder, settings)
    for key, most in (("tune_up", result.max_power_dbm), ("gain", result.max_gain_dbi)):
        more = judged(folder, settings, **{key: settings[key] + pick.uniform(0, 9)})
        assert result.passed or not more.passed
        if most is not None and -39 < most < 59:
            assert judged(folder, settings, **{key: most}).passed, settings
            assert not judged(folder, settings, **{key: most + 0.02}).passed, settings
    return result.max_gain_dbi is not None


@pytest.mark.parametrize("rule", POWER_RULES, ids=lambda rule: rule.name)
def test_highest_power_and_gain_are_tight_and_a_band_is_its_worst_frequency(folder, rule):
    pick, limited = random.Random(rule.name), 0
    for _ in range(20):
        settings = emission(pick, rule)
        limited += assert_tight(folder, settings, pick)
        band = judged(folder, settings)
        low, high = map(float, band.channel.split("-"))
        inside = [pick.uniform(low + 1e-3, high - 1e-3) for _ in range(3)]
        for mhz in inside if band.limit is not None else ():
            assert judged(folder, settings, channels=f"{mhz:.4f} MHz").limit >= band.limit - 1e-9
        if band.limit is not None:
            there = judged(folder, settings, channels=f"{band.frequency_mhz} MHz")
            assert there.limit is None or there.limit <= band.limit + 1e-9
    assert limited


@pytest.mark.parametrize("rule", ["fcc", "fcc-2021", "ised-6", "ised-5", "eu"])
def test_the_highest_gain_of_an_exposure_rule_is_tight(folder, rule):
    pick, limited = random.Random(rule), 0
    for _ in range(25):
        settings = {
            "rules": rule,
            "channels": pick.choice(["915 MHz", "2402-2480 MHz", "300-3000 MHz", "5800 MHz"]),
            "distance": pick.choice(["5 mm", "30 mm", "20 cm", "35 cm"]),
            "tune_up": pick.uniform(-10, 33),
            "gain": pick.uniform(-5, 12),
            "duty": pick.choice(["100 %", "10 %"]),
            "reflection": pick.choice(["none", "ground"]),
        }
        limited += assert_tight(folder, settings, pick)
    assert limited


def test_a_failure_says_what_binds_and_what_would_pass(folder):
    # 10 dBm/MHz over 2 MHz is 13.01 dBm EIRP; less 3 dBi, 10.01; less 1 dB tolerance, 9.
    source = "{ file = 'a.h', key = 'P', unit = 'dBm', tolerance = '1 dB' }"
    settings = {"power_rules": "en-300-328", "bandwidth": "2 MHz", "gain": "3 dBi"}
    result = folder.radio({"a.h": "#define P 11"}, tune_up=source, **settings)[-1]
    said = " ".join(result.message.split())
    assert (result.binds, result.clause[-7:]) == ("density", "4.3.2.3")
    for words in ("The density limit", "a.h:1", "13.01 − 3.00", "at most 9 in P", "most 1.01 dBi"):
        assert words in said


def test_a_failure_names_a_provision_that_would_help(folder):
    # 8 + 10 log(125 / 3) = 24.198
    settings = {"power_rules": "fcc-15.247", "bandwidth": "125 kHz", "channels": "903 MHz"}
    said = " ".join(folder.radio(tune_up="20 dBm", **settings)[-1].message.split())
    assert 'provisions = ["hybrid"], which allows 24.19 dBm' in said


@pytest.mark.parametrize(("key", "name"), [("rules", "fcc-15.247"), ("power_rules", "fcc")])
def test_a_rule_of_the_other_kind_is_refused(folder, key, name):
    assert "belongs in" in str(folder.refusal(radio_table(tune_up="0 dBm", **{key: name})))


class Tabled(PowerRule):
    name = "tabled"
    citation = Citation("Order 5", "2026", "3")
    rows = (Row(2400, 2500, Case("", lambda _: True), [Cap("EIRP", Level("x", lambda _: 10), "")]),)


class Evaluated(Rule):
    name = "evaluated"
    citation = Citation("Order 5", "2026", "3")

    def evaluate(self, exposure):
        return self.compare(exposure.eirp_mw, 10, "mW")


@pytest.mark.parametrize("rule", [Tabled, Evaluated])
def test_an_added_rule_is_a_power_rule_with_no_credit_for_duty(folder, rule):
    class Plugin:
        def pytest_rfexposure_rules(self):
            return [rule()]

    text = radio_table(tune_up="9 dBm", gain="2 dBi", duty="1 %", power_rules=rule.name)
    result = folder.check(text, plugins=[Plugin()])[-1]
    assert (result.passed, result.max_power_dbm, result.max_gain_dbi) == (False, 8, 1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"tune_up": "5 dBm"}, "still within the grant"),
        ({"tune_up": "3 dBm"}, "does the rating change"),
        ({"gain": "1 dBi"}, "above the listed antenna"),
        ({"loss": "0 dB"}, "above the listed antenna"),
        ({"loss": "2 dB"}, "same type?"),
        ({"distance": "30 cm"}, "SAR now needed"),
        ({"channels": '["2440 MHz", "2450 MHz"]'}, "grant's range"),
        ({"duty": "25 ms / 50 ms"}, "now worse"),
        ({"tpc": "true"}, "now worse"),
    ],
)
def test_each_change_has_its_question_for_the_lab(folder, change, words):
    settings = {"tune_up": "4 dBm", "loss": "1 dB", "duty": "50 ms / 100 ms"}
    settings |= {"power_rules": "en-300-440"}
    folder.approve(radio_table(**settings))
    result = folder.radio(**settings | change)[-1]
    (filing,) = (one["filing"] for one in result.changes)
    assert words in filing
    assert ("47 CFR" in filing, filing[-1]) == (True, "?")
    assert filing in " ".join(result.message.split())


def test_the_summary_and_exhibit_give_the_highest_power_and_gain(project):
    # 10 mW EIRP, less 2 dBi; and 10 dBm less 4 dBm.
    radios = radio_table(tune_up="4 dBm", gain="2 dBi", power_rules="en-300-440")
    project.save({"device.rf.toml": radios + radio_table("s", tune_up="4 dBm")})
    run = project.run("--rf-report=x.html")
    page = (project.path / "x.html").read_text("utf-8")
    for text in (run.flat, page):
        assert "r: 8.00 dBm, set by en-300-440" in text
        assert "r: 6.00 dBi, set by en-300-440" in text
        assert text.count("(for exposure alone)") == 2
    assert page.count('aria-label="Power against antenna gain"') == 2


@pytest.mark.parametrize(("dbm", "noted"), [(10, False), (10.1, True)])
def test_en_300_328_notes_medium_utilisation_above_10_dbm(folder, dbm, noted):
    result = folder.radio(eirp=f"{dbm} dBm", power_rules="en-300-328", bandwidth="2 MHz")[-1]
    assert any("not adaptive" in note for note in result.notes) == noted


@pytest.mark.parametrize(
    ("rule", "mhz", "more", "eirp_mw"),
    [
        ("fcc-cellular", 700, {}, 3000 * 1.64),
        ("fcc-cellular", 780, {}, 3000 * 1.64),
        ("fcc-cellular", 790, {}, 3000 * 1.64),
        ("fcc-cellular", 820, {}, 100_000),
        ("fcc-cellular", 830, {}, 7000 * 1.64),
        ("fcc-cellular", 1700, {}, 1000),
        ("fcc-cellular", 1900, {}, 2000),
        ("fcc-cellular", 1917, {}, 300),
        ("fcc-cellular", 2310, {}, 250),
        ("fcc-cellular", 2600, {}, 2000),
        ("fcc-cellular", 3500, {}, 1000),
        ("fcc-cellular", 3800, {}, 1000),
        ("en-300-440", 2440, {}, 10),
        ("en-300-440", 5800, {}, 25),
        ("en-300-440", 24_100, {}, 100),
        ("en-300-220", 434, {"duty": "10 %"}, 10 * 1.64),
        ("en-300-220", 434, {}, 1.64),
        ("en-300-220", 864, {"duty": "0.1 %"}, 25 * 1.64),
        ("en-300-220", 866, {"duty": "1 %"}, 25 * 1.64),
        ("en-300-220", 869, {"duty": "0.1 %"}, 25 * 1.64),
        ("en-300-220", 869.5, {"duty": "10 %"}, 500 * 1.64),
        ("en-300-220", 869.8, {"duty": "1 %"}, 25 * 1.64),
        ("en-300-220", 869.8, {}, 5 * 1.64),
    ],
)
def test_each_row_of_the_plain_tables(folder, rule, mhz, more, eirp_mw):
    result = folder.radio(eirp="0 dBm", power_rules=rule, channels=f"{mhz} MHz", **more)[-1]
    assert 10 ** (result.limit / 10) == pytest.approx(eirp_mw)


@pytest.mark.parametrize(
    ("rule", "mhz", "role", "whole_dbm", "dbm_per_mhz"),
    [
        ("fcc-15.407", 5200, "access-point", 30, 17),
        ("fcc-15.407", 5200, "point-to-point", 30, 17),
        ("fcc-15.407", 5200, "outdoor-access-point", 20.969, 17),
        ("fcc-15.407", 5200, "client", 23.979, 11),
        ("fcc-15.407", 5300, "client", 23.979, 11),
        ("fcc-15.407", 5870, "access-point", 36, 20),
        ("fcc-15.407", 5870, "client", 30, 14),
        ("fcc-15.407", 6000, "access-point", 30, 5),
        ("fcc-15.407", 6000, "client", 24, -1),
        *(("fcc-15.407", mhz, "very-low-power", 14, -5) for mhz in (6000, 6500, 6600, 7000)),
        ("rss-247", 5200, "client", 23.010, 10),
        ("rss-247", 5600, "client", 23.979, 11),
        ("rss-247", 5870, "client", 30, 14),
        ("en-301-893", 5200, "client", 23.010, 10),
        ("en-301-893", 5300, "access-point", 23.010, 10),
        ("en-301-893", 5600, "access-point", 30, 16.99),
        ("en-301-893", 5600, "client", 23.010, 10),
        ("en-300-328", 2440, "client", 20, 10),
    ],
)
def test_each_row_that_has_a_density(folder, rule, mhz, role, whole_dbm, dbm_per_mhz):
    settings = {"power_rules": rule, "channels": f"{mhz} MHz", "role": role, "tpc": "true"}
    for bandwidth, dbm in (("1 MHz", dbm_per_mhz), ("1000 MHz", whole_dbm)):
        result = folder.radio(tune_up="0 dBm", bandwidth=bandwidth, **settings)[-1]
        assert result.limit == pytest.approx(dbm, abs=1e-3)


def test_an_added_power_rule_fails_where_it_does_not_cover(folder):
    class Narrow(Evaluated):
        def evaluate(self, exposure):
            return self.not_covered("it ends at 1 GHz.")

    class Plugin:
        def pytest_rfexposure_rules(self):
            return [Narrow()]

    text = radio_table(eirp="0 dBm", power_rules="evaluated")
    result = folder.check(text, plugins=[Plugin()])[-1]
    assert (result.passed, "it ends at 1 GHz." in result.message) == (False, True)


def test_the_charts_boundary_credits_cable_loss(folder):
    # 10 dBm EIRP, less 5 dBi, plus 2 dB of cable.
    folder.check(radio_table(tune_up="0 dBm", loss="2 dB"))
    device = load(folder.declaration)
    assert PowerCheck(device, next(device.channels()), En300440()).highest_conducted_dbm(5) == 7


def test_loss_is_taken_once_from_the_gain_above_30_degrees(folder):
    # 15.407(a)(1)(i) allows 125 mW up there, which is 20.97 dBm: 20.97 - (3 dBi - 2 dB) = 19.97.
    settings = {"channels": "5180 MHz", "power_rules": '["fcc-15.407"]', "bandwidth": "20 MHz"}
    antenna = {"gain": "6 dBi", "elevation_gain": "3 dBi", "loss": "2 dB"}
    results = folder.radio(tune_up="10 dBm", role="outdoor-access-point", **settings, **antenna)
    (result,) = (one for one in results if one.check == "fcc-15.407")
    assert result.max_power_dbm == pytest.approx(19.97, abs=0.02)
