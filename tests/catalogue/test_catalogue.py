"""The catalogue's tables agree with each other, and with the figures that their sources give."""

import pytest
from conftest import ROOT, radio_table

from pytest_rfexposure.catalogue.chips import chip_called, chips, folded
from pytest_rfexposure.catalogue.page import page
from pytest_rfexposure.catalogue.protocols import markets, protocols
from pytest_rfexposure.catalogue.tables import newest_edition
from pytest_rfexposure.rules.power.built_in import POWER_RULES

SEVEN_LINES = """[device]
distance = "20 cm"
markets = {markets}
[radio.r]
protocol = "{protocol}"
gain = "0 dBi"
tune_up = {tune_up}
"""


def declaration(markets=("us",), protocol="ble", tune_up='"0 dBm"'):
    return SEVEN_LINES.format(markets=list(markets), protocol=protocol, tune_up=tune_up)


def test_the_page_is_the_datas():
    """Write it anew with `python -m pytest_rfexposure.catalogue.page`."""
    assert (ROOT / "docs/catalogue.md").read_text("utf-8") == "\n".join(page())


def test_no_two_chips_share_a_name_and_each_has_its_source():
    names = [
        folded(name)
        for chip in chips(newest_edition()).values()
        for name in (chip.name, *chip.also)
    ]
    assert len(names) == len(set(names))
    assert [
        chip.name for chip in chips(newest_edition()).values() if not (chip.source or chip.parts)
    ] == []


def test_every_power_rule_has_a_market():
    assert {rule for one in markets().values() for rule in one.power_rules} == {
        rule.name for rule in POWER_RULES
    }


@pytest.mark.parametrize("market", markets())
@pytest.mark.parametrize("protocol", protocols())
def test_each_protocol_is_covered_in_each_market(folder, protocol, market):
    """1 mW at 20 cm is within every limit, so a failure is a band or a setting that is amiss."""
    results = folder.check(declaration([market], protocol))
    assert [result.message for result in results if not result.passed] == []
    assert markets()[market].exposure in {result.check for result in results}


@pytest.mark.parametrize(
    ("name", "link", "dbm"),
    [
        ("nrf52-840", "ble", 8),
        ("NRF5340", "802.15.4", 3),
        ("esp32", "wifi-2.4", 20.5),
        ("ESP32C3", "ble", 21),
        ("EFR32MG24A410F1536IM40", "ble", 10),
        ("EFR32MG24A420F1536IM40", "ble", 20),
        ("cc2652", "802.15.4", 20),
        ("rfm95", "lorawan", 20),
        ("e22-900m33s", "lorawan", 33),
        ("bg95", "lte-m", 23),
    ],
)
def test_a_name_gives_its_chips_highest(name, link, dbm):
    assert chip_called(name, newest_edition()).highest_dbm(link) == dbm


@pytest.mark.parametrize(
    ("keys", "line", "nearest"),
    [
        ({"markets": ["us", "ue"]}, 3, "eu"),
        ({"protocol": "wifi2.4"}, 5, '"wifi-2.4"'),
        ({"tune_up": '{ chip = "sx1226", tolerance = "1 dB" }'}, 7, '"SX1262"'),
        ({"tune_up": '{ chip = "esp32", sdk = "espidff", tolerance = "1 dB" }'}, 7, '"esp-idf"'),
    ],
)
def test_a_misspelt_name_gets_its_line_and_the_nearest(folder, keys, line, nearest):
    (fault,) = folder.refusal(declaration(**keys)).faults
    assert (fault.line, nearest in fault.message) == (line, True)


def test_a_recalled_figure_makes_the_result_unverified(folder):
    modem = '{ chip = "nrf9160", tolerance = "2 dB" }'
    assert "nRF9160" in folder.check(declaration(protocol="lte-m", tune_up=modem))[0].unverified[0]


def test_a_chip_may_be_the_default_of_a_file(folder):
    source = (
        '{ file = "prj.conf", key = "CONFIG_BT_CTLR_TX_PWR_*", unit = "dBm", tolerance = "1 dB", '
        'default = { chip = "nrf52840", sdk = "zephyr" } }'
    )
    result = folder.check(declaration(tune_up=source), {"prj.conf": "CONFIG_BT=y"})[0]
    assert (result.power_dbm, result.basis, result.chip) == (1, "sdk-default", "nRF52840")


def test_what_is_written_wins_and_what_is_assumed_is_locked(folder):
    # Hybrid at 125 kHz: 8 dBm in 3 kHz is 8 + 10 log(125 / 3) = 24.19 dBm. A hopper has 1 W.
    lora = declaration(protocol="lorawan", tune_up='"27 dBm"') + 'channels = ["902.3-914.9 MHz"]\n'
    assert folder.check(lora)[-1].max_power_dbm == 24.19
    assert folder.check(f"{lora}hopping_channels = 64")[-1].max_power_dbm == 30
    assert 'assumed = "fcc-15.247: bandwidth 0.125 MHz"' in folder.approve()


def test_with_no_markets_the_bands_follow_the_rules_and_no_power_rule_is_added(folder):
    radio = radio_table(channels=None, protocol="wifi-2.4", tune_up="0 dBm", rules='["eu"]')
    assert [(one.check, one.channel) for one in folder.check(radio)] == [("eu", "2412-2472")]


def test_an_empty_list_of_power_rules_silences_the_note(folder):
    radio = radio_table(markets='["us"]', tune_up="0 dBm")
    assert "No power limit was checked" in folder.check(radio)[0].notes[0]
    assert folder.check(f"{radio}power_rules = []")[0].notes == []
