"""Hoppers that cannot fit, narrow channels at 434 MHz, and what a power rule's failure advises."""

import pytest
from conftest import radio_table

from pytest_rfexposure import DeclarationError


def under(folder, rule, channel, files=None, **settings):
    settings = {"tune_up": "0 dBm", "power_rules": f'["{rule}"]', **settings}
    hopping = f"\nhopping_channels = {settings.pop('hopping')}" if "hopping" in settings else ""
    declaration = radio_table(channels=f'["{channel}"]', **settings) + hopping
    return folder.check(declaration, files)[-1]


@pytest.mark.parametrize("rule", ["fcc-15.247", "rss-247"])
@pytest.mark.parametrize(
    ("channel", "count", "bandwidth", "highest_dbm"),
    [
        ("2441 MHz", 79, "1 MHz", 30),
        ("2441 MHz", 79, None, 30),
        ("2441 MHz", 79, "1.1 MHz", 20.96),  # 86.9 MHz of 83.5: they overlap, so 125 mW
        ("2441 MHz", 79, "2 MHz", None),  # two thirds of 158 MHz do not fit either
        ("915 MHz", 52, "500 kHz", 30),  # 26 MHz of 26
        ("915 MHz", 53, "500 kHz", None),
        ("5800 MHz", 125, "1 MHz", 30),
        ("5800 MHz", 126, "1 MHz", None),
    ],
)
def test_hopping_channels_must_fit_their_band(folder, rule, channel, count, bandwidth, highest_dbm):
    result = under(folder, rule, channel, hopping=count, bandwidth=bandwidth)
    assert result.max_power_dbm == highest_dbm


@pytest.mark.parametrize(
    ("channel", "bandwidth", "highest_dbm"),
    [  # 10 mW and 1 mW ERP are 12.148 and 2.148 dBm EIRP.
        ("434.4 MHz", "25 kHz", 12.14),
        ("434.4 MHz", "26 kHz", 2.14),
        ("434.4 MHz", None, 2.14),
        ("433.9-434.4 MHz", "25 kHz", 2.14),
    ],
)
def test_a_narrow_channel_at_434_mhz_has_any_duty(folder, channel, bandwidth, highest_dbm):
    result = under(folder, "en-300-220", channel, bandwidth=bandwidth)
    assert result.max_power_dbm == highest_dbm
    assert result.unverified or highest_dbm < 12


@pytest.mark.parametrize(("power", "passes"), [("49.99 mW", True), ("50 mW", False)])
def test_half_a_watt_needs_transmit_power_control(folder, power, passes):
    settings = {"tune_up": power, "gain": "10 dBi", "bandwidth": "20 MHz"}
    assert under(folder, "fcc-15.407", "5500 MHz", **settings).passed is passes
    assert under(folder, "fcc-15.407", "5500 MHz", tpc="true", **settings).passed


@pytest.mark.parametrize(
    ("channel", "percent"), [("864 MHz", 0.1), ("868.1 MHz", 1), ("869.5 MHz", 10)]
)
def test_too_much_duty_is_called_that(folder, channel, percent):
    message = under(folder, "en-300-220", channel, duty="50 %").message
    assert message.startswith(f"The duty limit of en-300-220 is not met: 50 % > {percent} %")
    assert under(folder, "en-300-220", channel, duty=f"{percent} %").passed


def test_a_power_that_less_duty_would_allow_is_offered_that(folder):
    message = under(folder, "en-300-220", "433.5 MHz", tune_up="10 dBm").message
    assert "A duty of 10 %, in place of 100 %, allows 12.14 dBm" in " ".join(message.split())


def test_hybrid_is_offered_with_its_condition(folder):
    message = under(folder, "fcc-15.247", "915 MHz", bandwidth="125 kHz").message
    assert "A hybrid system must hop" in " ".join(message.split())


@pytest.mark.parametrize(("channel", "example"), [("915 MHz", "125 kHz"), ("2440 MHz", "1 MHz")])
def test_the_example_of_a_bandwidth_fits_the_band(folder, channel, example):
    with pytest.raises(DeclarationError, match=f'bandwidth = "{example}"'):
        under(folder, "fcc-15.247", channel)


def test_a_bandwidth_from_the_firmware_must_be_one_figure(folder):
    source = """{ file = "a.c", format = "regex", key = 'bw = (\\d+)', unit = "kHz" }"""
    assert under(folder, "fcc-15.247", "915 MHz", {"a.c": "bw = 500"}, bandwidth=source).passed
    with pytest.raises(DeclarationError, match="several bandwidths"):
        under(folder, "fcc-15.247", "915 MHz", {"a.c": "bw = 500; bw = 125"}, bandwidth=source)
