"""Seeded properties of every rule set and method."""

import math
import random

import pytest
from conftest import radio_table

from pytest_rfexposure.rules.sets import built_in

NAMES = [rule.name for rule in built_in()]
SETS = NAMES[:5]
EDGES = (0.1, 0.3, 1.34, 10, 30, 48, 100, 300, 400, 1500, 2000, 5800, 6000, 10_000, 30_000)


def some_settings(chance, rule):
    mhz = chance.choice(
        [chance.choice(EDGES), round(10 ** chance.uniform(-2, 5.7), 3), 915, 2440, 8000]
    )
    high = mhz if chance.random() < 0.6 else round(mhz * chance.uniform(1.01, 4), 3)
    mm = chance.choice(
        [0, 5, 50, 51, 199, 200, 400, *(10 ** chance.uniform(0, 3.5) for _ in "1234")]
    )
    settings = {
        "frequency": f"{mhz}-{high} MHz",
        "rules": rule,
        "distance": f"{mm:.1f} mm",
        "gain": f"{chance.uniform(-6, 12):.1f} dBi",
        "duty": chance.choice(["100 %", "1/8", "0.05 %", f"{chance.uniform(1, 99):.1f} %"]),
        "population": chance.choice(["general", "occupational"]),
        "body_part": chance.choice(["body", "limb"]),
        "tune_up": f"{chance.uniform(-10, 45):.2f} dBm",
    }
    if rule == "lab-sar" or chance.random() < 0.1:
        mass = chance.choice(["1 g", "10 g"])
        settings["lab_sar"] = (
            f'[{{ value = "1 W/kg", mass = "{mass}", power = "15 dBm", distance = "5 mm" }}]'
        )
    return settings


def judge(folder, cases):
    """One result for each case, from one declaration."""
    tables = ["[device]\nsimultaneous = []\n"]
    for number, case in enumerate(map(dict, cases)):
        tables.append(radio_table(f"r{number}", channels=case.pop("frequency"), **case))
    return folder.check("".join(tables))


@pytest.fixture
def judged(request, folder):
    chance = random.Random(request.node.name)
    cases = [some_settings(chance, request.node.callspec.params["rule"]) for _ in range(200)]
    return list(zip(cases, judge(folder, cases), strict=True))


@pytest.mark.parametrize("rule", NAMES)
def test_more_power_or_duty_never_helps(folder, judged, rule):
    failing = [(case, result) for case, result in judged if not result.passed]
    harder = [case | {"duty": "100 %"} for case, _ in failing]
    for step in (0.01, 3, 30):
        harder += [case | {"tune_up": f"{one.power_dbm + step:.2f} dBm"} for case, one in failing]
    assert len(failing) > 10
    assert not [result for result in judge(folder, harder) if result.passed]


@pytest.mark.parametrize("rule", NAMES)
def test_the_advised_power_passes_and_a_little_more_fails(folder, judged, rule):
    advised = [(case, one.max_power_dbm) for case, one in judged if (one.max_power_dbm or 99) < 99]
    assert len(advised) > 10
    for step, verdict in ((0, "pass"), (0.02, "fail")):
        cases = [case | {"tune_up": f"{dbm + step:.2f} dBm"} for case, dbm in advised]
        assert {result.verdict for result in judge(folder, cases)} == {verdict}


@pytest.mark.parametrize("rule", NAMES)
def test_no_power_passes_where_none_is_advised(folder, judged, rule):
    cases = [case | {"tune_up": "-100 dBm"} for case, one in judged if one.max_power_dbm is None]
    assert {result.verdict for result in judge(folder, cases)} == {"fail"}


@pytest.mark.parametrize("rule", SETS)
def test_the_advised_distance_passes(folder, judged, rule):
    cases = []
    for case, result in judged:
        words = (result.message or "").split()
        if "keep" in words:
            cases.append(
                case | {"distance": words[words.index("keep") + 1].replace(",", "") + " mm"}
            )
    assert len(cases) > 10
    assert {result.verdict for result in judge(folder, cases)} == {"pass"}


@pytest.mark.parametrize(
    "rule", ["fcc-mpe", "fcc-sar", "fcc-pth", "fcc-erp", "ised-6-sar", "ised-5-sar"]
)
def test_the_least_distance_is_the_least(folder, judged, rule):
    least = [(case, one.min_distance_mm) for case, one in judged if (one.min_distance_mm or 0) > 1]
    assert len(least) > 10
    for step, verdict in ((1e-6, "pass"), (-1, "fail")):
        cases = [case | {"distance": f"{mm + step:.7f} mm"} for case, mm in least]
        assert {result.verdict for result in judge(folder, cases)} == {verdict}


@pytest.mark.parametrize("rule", SETS)
def test_no_frequency_is_worse_than_its_band(folder, judged, rule):
    bands = [(case, one) for case, one in judged if "-" in one.channel and one.max_power_dbm][:40]
    for case, band in bands:
        low, high = map(float, band.channel.split("-"))
        inside = {f'"{low * (high / low) ** (n / 60):.6f} MHz"' for n in range(61)}
        singles = judge(folder, [case | {"frequency": f"[{', '.join(inside)}]"}])
        assert min(one.max_power_dbm for one in singles) >= band.max_power_dbm, case
    assert len(bands) > 10


@pytest.mark.parametrize("rule", SETS)
def test_a_sums_headroom_is_true(folder, rule):
    chance, checked = random.Random(rule), 0

    def total(radios, steps):
        tables = (
            radio_table(f"r{n}", **one | {"tune_up": f"{one['tune_up'] + step:.2f} dBm"})
            for n, (one, step) in enumerate(zip(radios, steps, strict=True))
        )
        return folder.check("".join(tables))[-1]

    for _ in range(40):
        radios = [some_settings(chance, rule) | {"tune_up": chance.randint(-15, 25)} for _ in "12"]
        radios = [{"channels": radio.pop("frequency"), **radio} for radio in radios]
        found = total(radios, (0, 0))
        ways = [(found.headroom_db, found.headroom_db)] if found.headroom_db is not None else []
        if (alone := found.members[0]["headroom_db"]) is not None:
            ways.append((alone, None))
        for first, second in ways:
            if math.fabs(first) < 70:
                assert total(radios, (first, second or 0)).passed
                assert not total(
                    radios, (first + 0.02, 0 if second is None else second + 0.02)
                ).passed
                checked += 1
    assert checked > 10


def test_advice_keeps_the_margin_and_exactly_the_margin_passes(folder):
    # The limit is 20 mW = 13.0103 dBm, so a margin of 10 dB leaves 2 mW = 3.0103 dBm.
    settings = {"rules": "eu", "distance": "5 mm", "margin": "10 dB"}
    assert folder.one(tune_up="2 mW", **settings).passed
    said = " ".join(folder.one(tune_up="10 dBm", **settings).message.split())
    assert "3.01 dB of headroom < 10 dB" in said
    assert "by 6.99 dB, to 3.01 dBm" in said


def test_a_reading_says_by_how_much_it_is_over(folder):
    result = folder.radio(tune_up="4 dBm", measured="6.5 dBm")[-1]
    assert "sends 2.50 dB more" in " ".join(result.message.split())
