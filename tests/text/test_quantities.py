"""Every spelling of a quantity that people paste from lab reports."""

import math

import pytest

from pytest_rfexposure import InputError
from pytest_rfexposure.text import powers, quantities


def dbm(mw):
    return 10 * math.log10(mw)


@pytest.mark.parametrize(
    ("text", "top_dbm"),
    [
        ("8±1dBm", 9),
        ("3 ± 1 dBm", 4),
        ("3+/-1dBm", 4),
        ("-2 +/- 1 dBm", -1),
        ("−4 ± 1 dBm", -3),
        ("–4 dBm", -4),
        ("+3.8dBm", 3.8),
        ("12 dBm ± 3 dB", 15),
        ("3 dBm +1.5/-2 dB", 4.5),
        ("3 dBm -2/+1.5 dB", 4.5),
        ("3 dBm (±1 dB)", 4),
        ("25 W + 20 %", dbm(30_000)),
        ("100 ± 10 mW", dbm(110)),
        ("20,37 dBm", 20.37),
        ("4.00 ㏈m", 4),
        ("2.51 ㎽", dbm(2.51)),
        ("500 uW", dbm(0.5)),
        ("500 μW", dbm(0.5)),
        ("500 µW", dbm(0.5)),
        ("-10 dBW", 20),
        ("7 DBM", 7),
        ("１０\u00a0ｄＢｍ", 10),
        ("1.25e-3 W", dbm(1.25)),
        ("1 000 mW", 30),
    ],
)
def test_power(text, top_dbm):
    assert powers.power_level(text).dbm == pytest.approx(top_dbm)


@pytest.mark.parametrize(
    ("text", "band"),
    [
        ("2 480 ㎒", (2480, 2480)),
        ("2\u202f480 MHz", (2480, 2480)),
        ("0.43392 GHz", (433.92, 433.92)),
        ("2480mhz", (2480, 2480)),
        ("868,3 MHz", (868.3, 868.3)),
        ("13560 kHz", (13.56, 13.56)),
        ("915000000 Hz", (915, 915)),
        ("902-928 MHz", (902, 928)),
        ("902 – 928 MHz", (902, 928)),
        ("2402~2480MHz", (2402, 2480)),
        ("902 MHz - 1.2 GHz", (902, 1200)),
    ],
)
def test_frequency(text, band):
    assert quantities.band_mhz(text) == band


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        (quantities.distance_mm, "0 mm", 0),
        (quantities.distance_mm, "5 ㎜", 5),
        (quantities.distance_mm, "0.2 m", 200),
        (quantities.distance_mm, "2 ft", 609.6),
        (quantities.gain_dbi, "0 dBd", 2.15),
        (quantities.gain_dbi, "−1,5 DBI", -1.5),
        (quantities.duty_fraction, "50%", 0.5),
        (quantities.duty_fraction, "1/8", 0.125),
        (quantities.duty_fraction, "250 µs / 10 ms", 0.025),
        (powers.tolerance_db, "±2 dB", 2),
        (powers.tolerance_db, "+1.5/-2 dB", 1.5),
    ],
)
def test_other_quantities(parse, text, expected):
    assert parse(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("parse", "value", "said"),
    [
        (powers.power_level, 4, '"4 dBm"'),
        (powers.power_level, "5 MW", "megawatts"),
        (powers.power_level, "16 dB", "dBm"),
        (powers.power_level, "inf dBm", "not a power"),
        (powers.power_level, float("nan"), "not a power"),
        (powers.power_level, "0 mW", "above 0"),
        (powers.power_level, "101 dBm", "limit of 100"),
        (powers.power_level, "10-12 dBm", "not a tolerance"),
        (powers.power_level, "3 dBm ± 1 mW", "ambiguous"),
        (powers.power_level, "10² mW", "raised digits"),
        (powers.field_level, "96 dBµV/m", "at 3 m"),
        (quantities.band_mhz, "2,402 MHz", "ambiguous"),
        (quantities.band_mhz, "928-902 MHz", "downwards"),
        (quantities.band_mhz, "0 MHz", "above 0"),
        (quantities.gain_dbi, "2 dB", "dBi"),
        (quantities.duty_fraction, "101 %", "at most 100"),
        (quantities.duty_fraction, "1/0", "period"),
        (quantities.duty_fraction, "0.5", "unit is missing"),
    ],
)
def test_refused(parse, value, said):
    with pytest.raises(InputError, match=said):
        parse(value)
