"""Radios that transmit together."""

from math import log10, pi, sqrt

import pytest
from conftest import radio_table

AREA_CM2 = 4 * pi * 20**2
NEAR = {"distance": "5 mm", "channels": "2450 MHz"}
FAR = {"distance": "20 cm", "channels": "2450 MHz"}


def summed(folder, rule, one, other=None, device=""):
    tables = radio_table("a", rules=rule, **one) + radio_table("b", rules=rule, **(other or one))
    return folder.check(device + tables)[-1]


@pytest.mark.parametrize(
    ("rule", "settings", "term", "unverified"),
    [
        ("fcc", NEAR | {"tune_up": "4 mW"}, 4 / 5 * sqrt(2.45) / 7.5 / 1.6, False),
        ("fcc-sar", NEAR | {"tune_up": "4 mW"}, 4 / 5 * sqrt(2.45) / 7.5 / 1.6, False),
        (
            "fcc",
            NEAR | {"tune_up": "4 mW", "body_part": "limb"},
            0.8 * sqrt(2.45) / 18.75 / 4,
            True,
        ),
        ("fcc", NEAR | {"tune_up": "4 mW", "distance": "60 mm"}, 0.4 / 1.6, True),
        (
            "fcc",
            NEAR | {"tune_up": "100 mW", "channels": "10 MHz"},
            0.4 / 1.6 * 100 / (150 / sqrt(0.1)),
            True,
        ),
        ("fcc", NEAR | {"tune_up": "0.3 mW", "channels": "8 GHz"}, 0.3, False),
        ("fcc", FAR | {"tune_up": "1 W"}, 1000 / AREA_CM2, False),
        ("fcc-2021", FAR | {"tune_up": "1 W"}, 1000 / AREA_CM2, False),
        ("fcc-2021", FAR | {"tune_up": "1 W", "body_part": "limb"}, 1000 / AREA_CM2, False),
        ("fcc-pth", FAR | {"tune_up": "1 W"}, 1000 / 3060, False),
        ("ised-5", NEAR | {"tune_up": "2 mW"}, 0.25 * 2 / 4, True),
        ("ised-6", NEAR | {"tune_up": "0.5 mW", "channels": "8 GHz"}, 0.1 * 0.5, False),
        ("ised-6", FAR | {"tune_up": "1 W"}, 1e4 / AREA_CM2 / (0.02619 * 2450**0.6834), False),
        ("eu", NEAR | {"tune_up": "5 mW"}, 5 / 20, False),
    ],
)
def test_terms(folder, rule, settings, term, unverified):
    result = summed(folder, rule, settings)
    assert result.value == pytest.approx(2 * term)
    assert bool(result.unverified) == unverified


def test_sar_and_mpe_terms_together_are_unverified(folder):
    result = summed(folder, "fcc", NEAR | {"tune_up": "4 mW"}, FAR | {"tune_up": "1 W"})
    assert "7.2" in result.unverified[0]


@pytest.mark.parametrize("rule", ["fcc", "ised-6"])
def test_a_member_that_is_not_excluded_has_no_term(folder, rule):
    result = summed(folder, rule, NEAR | {"tune_up": "1 mW"}, NEAR | {"tune_up": "10 mW"})
    assert (result.verdict, result.value) == ("fail", None)
    assert result.message.startswith("Sum not met: no term for b")


def test_exactly_one_milliwatt_is_not_less_than_one(folder):
    assert not summed(
        folder, "fcc-2021", NEAR | {"channels": "13.56 MHz", "tune_up": "0.5 mW"}
    ).passed


def test_the_worst_mode_and_frequency_count(folder):
    modes = '[radio.a.mode.low]\n[radio.a.mode.high]\ntune_up = "1 W"\n'
    one = {"distance": "20 cm", "channels": '["902-928 MHz", "2450 MHz"]', "tune_up": "1 mW"}
    result = summed(folder, "fcc", one, device=modes)
    assert result.value == pytest.approx(1001 / AREA_CM2 / (902 / 1500))
    assert (result.members[0]["mode"], result.members[0]["frequency_mhz"]) == ("high", 902)


def test_a_failure_says_how_far_each_must_come_down(folder):
    result = summed(folder, "eu", NEAR | {"tune_up": "16 mW"}, NEAR | {"tune_up": "10 mW"})
    # Shares of 0.8 and 0.5: the first to 0.5 is 2.041 dB, the second to 0.2 is 3.979 dB.
    assert 10 * log10(0.8 / 0.5) == pytest.approx(2.041, abs=1e-3)
    for said in ("a: 0.8 at 2450 MHz", "by 2.05 dB", "b: 0.5 at 2450 MHz", "by 3.98 dB"):
        assert said in result.message


def test_the_margin_holds_for_a_sum(folder):
    # 0.45 + 0.45 leaves 0.46 dB; each alone has 3.47 dB.
    one = NEAR | {"tune_up": "9 mW"}
    assert summed(folder, "eu", one | {"margin": "0.4 dB"}).passed
    assert "margin" in summed(folder, "eu", one | {"margin": "0.5 dB"}).message


def test_one_sum_per_rule_and_use_over_those_present(folder):
    results = folder.check(
        '[device]\ntune_up = "0 dBm"\nrules = ["fcc", "eu"]\n'
        '[use.worn]\ndistance = "5 mm"\nradios = ["a", "b"]\n[use.desk]\ndistance = "1 m"\n'
        + radio_table("a", distance=None)
        + radio_table("b", distance=None, rules="fcc")
        + radio_table("c", distance=None)
    )
    sums = [result.name.partition("::")[2] for result in results if result.method == "sum"]
    assert sums == ["a+b-fcc-worn", "a+b+c-fcc-desk", "a+c-eu-desk"]


def test_a_channel_cannot_slip_out_of_the_sum(folder):
    channels = '["2402 MHz", { frequency = "2480 MHz", rules = ["fcc-2021"] }]'
    declaration = radio_table("a", tune_up="0 dBm", channels=channels) + radio_table(
        "b", tune_up="0 dBm"
    )
    assert "share no FCC rule" in str(folder.refusal(declaration))


def test_a_members_headroom_within_a_groups_one_milliwatt(folder):
    # Only the 1 mW route covers 100 MHz at 5 mm. Each may rise to 0.75 mW: 10 log 3 = 4.771 dB.
    result = summed(folder, "fcc-2021", NEAR | {"channels": "100 MHz", "tune_up": "0.25 mW"})
    assert [member["headroom_db"] for member in result.members] == [4.77, 4.77]
