"""Australia's and Japan's rules. Each figure is from the rule's table, worked beside it."""

import math

import pytest

from pytest_rfexposure import Citation, DeclarationError, Rule, check, own_hooks
from pytest_rfexposure.command.main import main
from pytest_rfexposure.registry import Hook, Registry


def results(folder, market, **settings):
    plain = {"markets": [market], "distance": "20 cm", "gain": "0 dBi", "tune_up": "0 dBm"}
    lines = (f"{key} = {value!r}\n" for key, value in (plain | settings).items())
    return folder.check("[radio.r]\n" + "".join(lines))


# 1 W at 20 cm is 1 / (4π × 0.2²) = 1.9894 W/m².
@pytest.mark.parametrize(
    ("market", "mhz", "limit_w_m2"),
    [
        ("au", 100, 2),
        ("au", 915, 915 / 200),
        ("au", 2440, 10),
        ("jp", 100, 2),
        ("jp", 920, 920 / 150),
        ("jp", 2440, 10),
    ],
)
def test_the_far_field(folder, market, mhz, limit_w_m2):
    (result,) = results(folder, market, tune_up="30 dBm", channels=[f"{mhz} MHz"])
    assert result.ratio == pytest.approx(1.9894 / limit_w_m2, rel=1e-4)


def test_a_filed_australian_field(folder):
    """As printed in Ruuvi Air's RCM report."""
    (result,) = results(folder, "au", tune_up="-0.11 dBm", gain="2.41 dBi", channels=["2480 MHz"])
    assert result.e_v_m == pytest.approx(1.128, abs=0.001)


@pytest.mark.parametrize(
    ("market", "mhz", "limit_mw"),
    [("au", 2440, 20), ("au", 6000, 8), ("au", 24_000, 8), ("au", 60_000, 4), ("jp", 2440, 20)],
)
def test_the_exclusion_takes_no_gain(folder, market, mhz, limit_mw):
    (result,) = results(folder, market, distance="5 mm", gain="9 dBi", channels=[f"{mhz} MHz"])
    assert result.max_power_dbm == pytest.approx(10 * math.log10(limit_mw), abs=0.011)
    assert any("unverified" in note for note in result.notes)


def test_japan_shows_no_exemption_above_20_mw_or_6_ghz(folder):
    (strong,) = results(folder, "jp", distance="5 mm", tune_up="14 dBm", channels=["2440 MHz"])
    assert "not shown to be exempt" in " ".join(strong.message.split())
    (high,) = results(folder, "jp", distance="5 mm", channels=["8000 MHz"])
    assert not high.passed


@pytest.mark.parametrize(
    ("rule", "mhz", "settings", "highest_mw"),
    [
        ("au-lipd", 433.92, {}, 25),
        ("au-lipd", 920, {"bandwidth": "500 kHz", "gain": "3 dBi"}, 1000 / 10**0.3),
        ("au-lipd", 920, {"bandwidth": "125 kHz"}, 3),
        ("au-lipd", 920, {"bandwidth": "125 kHz", "hopping_channels": 20}, 1000),
        ("au-lipd", 920, {"bandwidth": "125 kHz", "hopping_channels": 19}, 3),
        ("au-lipd", 920, {"bandwidth": "30 kHz", "provisions": ["digital-modulation"]}, 250),
        ("au-lipd", 2440, {"bandwidth": "1 MHz"}, 4000),
        ("au-lipd", 2440, {"bandwidth": "1 MHz", "hopping_channels": 20}, 500),
        ("au-lipd", 5300, {"role": "client"}, 100),
        ("au-lipd", 5860, {}, 25),
        ("arib-t66", 2440, {}, 10),
        ("arib-t66", 2440, {"gain": "5.14 dBi"}, 10 / 10**0.3),
        ("arib-t66", 2440, {"duty": "1 %"}, 10),
        ("arib-t66", 2440, {"bandwidth": "1 MHz", "hopping_channels": 20}, 3 * 20),
        ("arib-t66", 2440, {"bandwidth": "16 MHz", "provisions": ["spread-spectrum"]}, 10 * 16),
        ("arib-t66", 2440, {"bandwidth": "36 MHz", "provisions": ["spread-spectrum"]}, 5 * 36),
        ("arib-t108", 922, {"duty": "1 %"}, 20),
        ("arib-t108", 922, {}, 1),
        ("arib-t108", 925, {"duty": "1 %"}, 1),
        ("arib-t108", 925, {"provisions": ["carrier-sense"], "gain": "6 dBi"}, 20 / 10**0.3),
        ("arib-t108", 918, {"provisions": ["carrier-sense"]}, 1),
    ],
)
def test_the_highest_power(folder, rule, mhz, settings, highest_mw):
    market = "au" if rule == "au-lipd" else "jp"
    found = results(folder, market, power_rules=[rule], channels=[f"{mhz} MHz"], **settings)
    (result,) = (one for one in found if one.check == rule)
    assert result.max_power_dbm == pytest.approx(10 * math.log10(highest_mw), abs=0.012)


def test_american_lorawan_is_outside_australias_band(folder):
    found = results(folder, "au", protocol="lorawan", channels=["903 MHz"])
    assert [one.passed for one in found if one.check == "au-lipd"] == [False]


def test_a_protocol_with_no_band_in_a_market_is_an_error(folder, catalogue):
    table = catalogue.path / "protocols.toml"
    kept = [line for line in table.read_text("utf-8").split("\n") if "arib-t108" not in line]
    table.write_text("\n".join(kept), "utf-8")
    catalogue.forget()
    with pytest.raises(DeclarationError, match="no band for lorawan in Japan"):
        results(folder, "us", markets=["us", "jp"], protocol="lorawan")


def test_an_added_rule_keeps_its_name(tmp_path):
    class Ours(Rule):
        name, citation = "au", Citation("Ours", "1", "1")

    hooks = [
        Hook("rules", "built-in", own_hooks.pytest_rfexposure_rules),
        Hook("rules", "ours", lambda: [Ours()]),
    ]
    assert isinstance(Registry(hooks, tmp_path).rule("au"), Ours)


@pytest.mark.parametrize(
    ("market", "rule", "code"),
    [
        ("au", "au-lipd", "#define CFG_au915 1\nvoid f() { LMIC_startJoining(); }"),
        ("jp", "arib-t108", "#define CFG_as923 1\nvoid f() { LMIC_startJoining(); }"),
        ("au", "au-lipd", "SX1262 radio = new Module(1);\nvoid f() { radio.begin(923.0); }"),
        ("jp", "arib-t108", "SX1262 radio = new Module(1);\nvoid f() { radio.begin(923.0); }"),
    ],
)
def test_a_draft_stays_in_its_markets_band(folder, market, rule, code):
    folder.save({"a.cpp": code})
    known = ["--distance", "20 cm", "--gain", "0 dBi", "--tolerance", "1 dB"]
    main(["init", str(folder.path), *known, "--markets", market])
    (drafted,) = folder.path.glob("*.rf.toml")
    found = [one for one in check(drafted) if one.frequency_mhz]
    assert {one.check for one in found} == {market, rule}
    assert all(915 <= one.frequency_mhz <= 928.1 for one in found)


@pytest.mark.parametrize(("market", "is_recalled"), [("au", True), ("jp", True), ("eu", False)])
def test_a_labs_sar_says_whose_limit_is_recalled(folder, market, is_recalled):
    entry = '[{ value = "1 W/kg", mass = "10 g", power = "17 dBm", distance = "5 mm" }]'
    result = folder.one(rules=market, distance="5 mm", tune_up="17 dBm", lab_sar=entry)
    assert result.ratio == pytest.approx(1 / 2.0)
    assert any("unverified" in note.lower() for note in result.notes) == is_recalled
