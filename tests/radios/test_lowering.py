"""A call replaces a radio's default only where it plainly follows each start."""

import pytest
from conftest import radio_table

from pytest_rfexposure import DeclarationError, check
from pytest_rfexposure.command.main import main
from pytest_rfexposure.command.scan import bare_watch, scan

C3 = {"sdkconfig.defaults": 'CONFIG_IDF_TARGET="esp32c3"\n'}
START, LOWER = "esp_wifi_start()", "esp_wifi_set_max_tx_power(52)"
#: 52 quarters of a dBm; and the C3's highest in its data sheet, which is ESP-IDF's default.
LOWERED, DEFAULT = 13, 21


def sent_dbm(folder, code, files=C3):
    folder.save(files | {"a.cpp": code})
    ((radio,),) = scan(bare_watch(folder.path)).radios.values()
    return radio.dbm


@pytest.mark.parametrize(
    "body",
    [
        "START; LOWER;",
        "ESP_ERROR_CHECK(START); blink(); ESP_ERROR_CHECK(LOWER);",
        "if (wanted) { START; LOWER; }",
        "if (wanted) { START; } LOWER;",
        "if (START != ESP_OK) { return; } LOWER;",
        "int err = START; if (err) return; LOWER;",
        "int err = START; if (!err) { blink(); } else { return; } LOWER;",
        "START; if (LOWER != ESP_OK) { complain(); }",
        "START; do { LOWER; } while (0);",
        "START; for (;;) { if (ready()) break; } LOWER;",
        "switch (mode) { case 1: START; LOWER; break; }",
        "START;\n#ifndef NEVER_SET\nLOWER;\n#endif\n",
    ],
)
def test_a_setter_that_plainly_follows_lowers_it(folder, body):
    body = body.replace("START", START).replace("LOWER", LOWER)
    assert sent_dbm(folder, f"void up() {{ {body} }}") == LOWERED


@pytest.mark.parametrize(
    "body",
    [
        "LOWER; START;",
        "START; } void on_low_battery() { LOWER;",
        "START; LOWER; } void wake() { START;",
        "START; LOWER; START;",
        "START; if (near) LOWER;",
        "START; if (near) { LOWER; }",
        "if (far) { START; } else { LOWER; }",
        "START; if (far) blink(); else LOWER;",
        "START; while (near()) LOWER;",
        "START; near && LOWER;",
        "START; near ? LOWER : 0;",
        "START; if (far) return; LOWER;",
        "START; if (far) goto done; LOWER; done: blink();",
        "START; ESP_RETURN_ON_ERROR(other(), TAG, 0); LOWER;",
        "int err = START; err = other(); if (err) return; LOWER;",
        "for (;;) { START; if (far) break; LOWER; }",
        "switch (mode) { case 1: START; break; case 2: LOWER; }",
        "START; later([]() { LOWER; });",
        "START;\n#ifdef CONFIG_ESP_SOMETHING\nLOWER;\n#endif\n",
        "example_connect(); LOWER;",
        "START; esp_wifi_set_max_tx_power(4);",  # it takes 8 to 84
        "START; esp_wifi_set_max_tx_power(stored());",
    ],
)
def test_any_other_leaves_the_default(folder, body):
    body = body.replace("START", START).replace("LOWER", LOWER)
    assert sent_dbm(folder, f"void up() {{ {body} }}") == DEFAULT


SX1262 = "#include <RadioLib.h>\nSX1262 radio = new Module(1);\n"


@pytest.mark.parametrize(
    ("code", "dbm"),
    [
        ("void f() { WiFi.mode(WIFI_STA); WiFi.setTxPower(WIFI_POWER_2dBm); WiFi.begin(); }", 2),
        ("void f() { WiFi.setTxPower(WIFI_POWER_8_5dBm); WiFi.begin(); }", DEFAULT),
        ("void f() { WiFi.begin(); WiFi.setTxPower(WIFI_POWER_MINUS_1dBm); }", DEFAULT),
        ("WiFiManager net;\nvoid f() { WiFi.begin(); WiFi.setTxPower(WIFI_POWER_2dBm); }", DEFAULT),
        # The C3's default for Bluetooth is 9 dBm.
        ("void f() { BLEDevice::init(n); BLEDevice::setPower(ESP_PWR_LVL_N12); }", -12),
        ("void f() { BLEDevice::init(n); "
         "esp_ble_tx_power_set(ESP_BLE_PWR_TYPE_ADV, ESP_PWR_LVL_N12); }", 9),
        # NimBLE-Arduino takes N0 for its number, 8, and rounds that up.
        ("void f() { NimBLEDevice::init(n); NimBLEDevice::setPower(ESP_PWR_LVL_N0); }", 9),
        ("void f() { NimBLEDevice::init(n); NimBLEDevice::setPower(2); }", 3),
        # arduino-LoRa starts at 17 dBm, and sends no less than 2.
        ("void f() { if (!LoRa.begin(915E6)) { while (1); } LoRa.setTxPower(10); }", 10),
        ("void f() { LoRa.begin(915E6); LoRa.setTxPower(0); }", 2),
        # RadioLib's default for this chip has been as high as 14 dBm.
        (SX1262 + "void f() { radio.begin(915.0); radio.setOutputPower(5); }", 5),
        (SX1262 + "void f() { radio.begin(915.0, 125.0, 9, 7, 18, 5); }", 5),
        (SX1262 + "void f() { radio.begin(915.0); other.setOutputPower(5); }", 14),
        (SX1262 + "void f() { radio.begin(915.0); radio.setOutputPower(-12); }", 14),
        (SX1262 + "void f() { radio.begin(1); radio.setOutputPower(5); radio.beginFSK(); }", 14),
        ("RH_RF95 driver(8, 3);\nvoid f() { driver.init(); driver.setTxPower(7, false); }", 7),
    ],
)  # fmt: skip
def test_each_sdk_has_its_own_way(folder, code, dbm):
    assert sent_dbm(folder, code) == dbm
    main(["init", str(folder.path), "--distance", "1 m", "--gain", "0 dBi", "--tolerance", "0 dB"])
    results = check(next(folder.path.glob("*.rf.toml")))
    # With no protocol named, RadioLib's default is that of its LoRaWAN: the chip's highest.
    assert results[0].power_dbm == (22 if dbm == 14 else dbm)
    assert [result.passed for result in results if result.check == "cross-check"] == [True]


def test_a_ceiling_caps_the_default(folder):
    files = {"sdkconfig": 'CONFIG_IDF_TARGET="esp32c3"\nCONFIG_ESP_PHY_MAX_WIFI_TX_POWER=15\n'}
    assert sent_dbm(folder, f"void up() {{ {START}; }}\nvoid low() {{ {LOWER}; }}", files) == 15


def test_a_ceiling_that_the_build_leaves_out_caps_nothing(folder):
    files = {
        "sdkconfig.defaults": 'CONFIG_IDF_TARGET="esp32c3"\nCONFIG_ESP_PHY_MAX_WIFI_TX_POWER=15\n',
        "CMakeLists.txt": 'set(SDKCONFIG_DEFAULTS "sdkconfig.prod")\n',
    }
    assert sent_dbm(folder, f"void up() {{ {START}; }}", files) == DEFAULT


def test_one_applications_setting_is_not_anothers(folder):
    on = "CONFIG_BT=y\nCONFIG_SOC_NRF52840_QIAA=y\n"
    files = {"one/prj.conf": on + "CONFIG_BT_CTLR_TX_PWR_MINUS_8=y\n", "two/prj.conf": on}
    assert sent_dbm(folder, "", files) == 0


HELPER = C3 | {
    "radio.c": f"void radio_limit(void) {{\n  blink();\n  {LOWER};\n}}\n",
    "main.c": f"void app_main(void) {{\n  {START};\n  radio_limit();\n}}\n",
}
DECLARED = radio_table(channels="2412-2462 MHz", tune_up="13 dBm") + "[watch]\ncross_check = true\n"
VOUCHED = DECLARED + 'relies_on = ["radio_limit"]\n'


def failing(folder):
    return [result.check for result in check(folder.declaration) if not result.passed]


def test_a_helper_needs_to_be_vouched_for(folder):
    assert 'relies_on = ["radio_limit"]' in folder.check(DECLARED, HELPER)[-1].message
    result = folder.check(VOUCHED)[-1]
    assert result.passed
    assert "relies on radio_limit()" in result.notes[0]


def test_a_clamp_may_be_vouched_for(folder):
    code = (
        "int radio_limit(int n) { return n > 52 ? 52 : n; }\n"
        f"void app_main() {{ {START}; esp_wifi_set_max_tx_power(radio_limit(stored())); }}"
    )
    folder.approve(VOUCHED, C3 | {"a.c": code})
    folder.save({"a.c": code.replace("52", "80")})
    assert failing(folder) == ["watch"]


@pytest.mark.parametrize(
    ("file", "old", "new", "fails"),
    [
        ("radio.c", "blink();", "blink();  /* to show life */\n", []),
        ("radio.c", "blink();", "if (woken()) return;", ["watch"]),
        ("radio.c", f"blink();\n  {LOWER};", f"{LOWER};\n  blink();", ["watch"]),
        ("main.c", "radio_limit();", "if (near) radio_limit();", ["watch"]),
        ("main.c", "radio_limit();", "", ["watch", "cross-check"]),
        ("main.c", f"{START};\n  radio_limit();", f"radio_limit();\n  {START};", ["cross-check"]),
    ],
)
def test_what_is_vouched_for_is_held(folder, file, old, new, fails):
    folder.approve(VOUCHED, HELPER)
    folder.save({file: HELPER[file].replace(old, new)})
    assert failing(folder) == fails


def test_a_function_that_is_not_there_is_refused(folder):
    with pytest.raises(DeclarationError, match="no watched file has such a function"):
        folder.check(VOUCHED.replace("radio_limit", "radio_limt"), HELPER)
