"""A product that is drafted for the United States may not move to another band unnoticed."""

import pytest
from edits import sides

from pytest_rfexposure import check
from pytest_rfexposure.command.main import main

SX1262 = "#include <RadioLib.h>\nSX1262 radio = new Module(1);\n"
C3 = {"sdkconfig.defaults": 'CONFIG_IDF_TARGET="esp32c3"\n'}
START = "void app_main() { esp_wifi_start(); }\n"
ESPHOME = "esphome:\n  name: a\nsx127x:\n  frequency: "
MOVES = {
    "variable": {"a.cpp": SX1262 + "float mhz = «915|433».0;\nvoid f() { radio.begin(mhz); }"},
    "table": {
        "a.cpp": SX1262 + "const float hops[] = {«903|868».0, 915.0};\n"
        "void f(int n) { radio.setFrequency(hops[n]); }"
    },
    "constant-of-a-band": {
        "a.cpp": "#include <RFM69.h>\n#define FREQUENCY RF69_«915|433»MHZ\nRFM69 radio;\n"
    },
    "key-in-hertz": {"a.yaml": ESPHOME + "«915000000|433920000»\n"},
    "key-with-a-unit": {"a.yaml": ESPHOME + "«915|433.92»MHz\n"},
    "keyword-argument": {"a.py": "sx = SX1262(bus=1)\nsx.begin(freq=«915|433»)\n"},
    "constant-of-a-script": {"a.py": "RADIO_FREQ_MHZ = «915|433».0\nr = RFM9x(RADIO_FREQ_MHZ)\n"},
    "region-by-its-address": {
        "a.cpp": SX1262
        + "LoRaWANNode node(&radio, &«US915|EU868»);\nvoid f() { node.beginOTAA(); }"
    },
    "region-in-a-constant": {
        "a.cpp": SX1262 + "const LoRaWANBand_t Region = «US915|EU868»;\n"
        "void f() { node.beginOTAA(); }"
    },
    "region-as-an-argument": {
        "a.cpp": "LoRaModem modem;\nvoid f() { modem.begin(«US915|EU868»); }"
    },
    "list-of-channels": C3
    | {
        "a.c": START + "const int tour[] = {1, 6, «11|13»};\n"
        "void hop(int n) { esp_wifi_set_channel(tour[n], 0); }"
    },
    "access-point": C3 | {"a.c": START + "wifi_config_t c = { .ap = { .channel = «6|13» } };"},
    "country": C3 | {"a.c": START + "wifi_country_t c = { .schan = 1, .nchan = «11|13» };"},
}


def cross_check(folder):
    results = check(next(folder.path.glob("*.rf.toml")))
    return next(result for result in results if result.check == "cross-check")


@pytest.mark.parametrize("name", MOVES)
def test_a_move_out_of_the_declared_channels_fails_the_cross_check(folder, name):
    before, after = sides(MOVES[name])
    folder.save(before)
    main(["init", str(folder.path), "--distance", "1 m", "--gain", "0 dBi", "--tolerance", "0 dB"])
    assert cross_check(folder).passed
    folder.save(after)
    assert "contradicts the declaration: 1 finding" in (message := cross_check(folder).message)
    assert "channels = [" in message


def test_a_draft_claims_no_duty_that_the_firmware_turns_off(folder):
    code = "void f() { LoRaMacInitialization(a, b); LoRaMacTestSetDutyCycleOn(false); }"
    folder.save({"a.c": code})
    answers = ["--distance", "1 m", "--gain", "0 dBi", "--tolerance", "0 dB", "--markets", "eu"]
    main(["init", str(folder.path), *answers])
    assert 'duty = "100 %"' in next(folder.path.glob("*.rf.toml")).read_text()
    assert cross_check(folder).passed
