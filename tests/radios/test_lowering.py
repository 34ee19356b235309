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
        "int err = START; if (err == ESP_OK) { blink(); } else { return; } LOWER;",
        "START; ESP_RETURN_ON_ERROR(LOWER, TAG, 0);",
        "if (START != ESP_OK) { for (;;) { blink(); } } LOWER;",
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
        "later([]() { START; }); LOWER;",
        "if (far) return START; LOWER;",
        "START; while (1) { send(); } LOWER;",
        "START; assert(LOWER == ESP_OK);",  # NDEBUG drops it
        "START; ESP_LOGD(TAG, FORMAT, LOWER);",
        "if (START == ESP_OK) { return; } LOWER;",
        "int err = START; if (err != ESP_OK) { blink(); } else { return; } LOWER;",
        "START; LOWER; ops.start = esp_wifi_start;",
        "START; LOWER; esp_err_t (*const again)(void) = &esp_wifi_start;",
        "START; LOWER; }\nint (*set)(int8_t) = esp_wifi_set_max_tx_power;\nvoid boost() { set(80);",
        "START; LOWER; ops.set = &esp_wifi_set_max_tx_power;",
        "START; LOWER; }\n#define set esp_wifi_set_max_tx_power\nvoid boost() { set(80);",
        "START; esp_wifi_set_max_tx_power(4);",  # it takes 8 to 84
        "START; esp_wifi_set_max_tx_power(stored());",
    ],
)
def test_any_other_leaves_the_default(folder, body):
    body = body.replace("START", START).replace("LOWER", LOWER)
    assert sent_dbm(folder, f"void up() {{ {body} }}") == DEFAULT


@pytest.mark.parametrize(
    ("before", "body", "dbm"),
    [
        ("", "int8_t q = 52; SET(q); printf(FORMAT, q);", LOWERED),
        ("", "int8_t q; if (near) q = 8; else q = 52; SET(q);", LOWERED),
        ("", "int8_t tx_power = 20; SET(tx_power);", 5),  # in quarters, whatever it is called
        ("const int8_t steps[] = {8, 52, 20};", "SET(steps[mode()]);", LOWERED),
        ("#define QUARTERS(dbm) ((dbm) * 4)", "SET(QUARTERS(10 + 3));", LOWERED),
        ("", "int8_t q = 52; nvs_get_i8(store, KEY, &q); SET(q);", DEFAULT),
        ("", "int8_t q = 52; load(q); SET(q);", DEFAULT),  # by reference
        ("", "int8_t q = 52; int8_t &other = q; other = 80; SET(q);", DEFAULT),
        ("", "int8_t q = 52; while (weak()) q++; SET(q);", DEFAULT),
        ("int8_t q = 80;", "if (near) q = 52; SET(q);", DEFAULT),
        ("int8_t q;", "{ int8_t q = 52; blink(); } SET(q);", DEFAULT),
        ("int8_t steps[] = {8, 52};", "SET(steps[mode()]);", DEFAULT),
        ("#ifdef TESTING\n#define Q 52\n#endif", "SET(Q);", DEFAULT),
    ],
)
def test_a_level_is_read_only_if_all_that_sets_it_is_in_sight(folder, before, body, dbm):
    body = body.replace("SET", "esp_wifi_set_max_tx_power")
    assert sent_dbm(folder, f"{before}\nvoid up() {{ {START}; {body} }}") == dbm


RH_MESH = "RH_RF95 driver(8, 3);\nRHMesh mesh(driver, 1);\n"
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
        (SX1262 + "void f() { radio.begin(1); radio.setOutputPower(5); }\n"
         "void wake(SX1262 *same) { same->begin(1); }", 14),
        (SX1262 + "void f() { radio.beginLRFHSS(915.0, 1, 2, true, 21); }", 21),
        (SX1262 + "void f() { ConfigLoRa_t c; c.power = 5; radio.begin(c); }", 5),
        (SX1262 + "void f() { ConfigLoRa_t c = { .power = 5 }; radio.begin(c); }", 5),
        (SX1262 + "void f() { ConfigLoRa_t c; c.power = 5; load(&c); radio.begin(c); }", 22),
        (SX1262 + "void f() { ConfigLoRa_t c = stored(); radio.begin(c); }", 22),
        (SX1262 + "void f() { radio.begin({ .frequency = 915, .power = 20 }); }", 22),
        ("void f() { if (LoRa.begin(915E6)) return; LoRa.setTxPower(10); }", 17),
        ("void f() { WiFi.mode(WIFI_STA); WiFi.setTxPower(WIFI_POWER_2dBm); "
         "WiFi.disconnect(true); WiFi.begin(); }", DEFAULT),
        # RadioHead starts at 13 dBm.
        (RH_MESH + "void f() { mesh.init(); driver.setTxPower(7, false); }", 7),
        (RH_MESH + "void f() { driver.init(); driver.setTxPower(7, false); mesh.init(); }", 13),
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


CAP = "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER"
ARDUINO = "[env:a]\nframework = arduino\nboard = esp32-c3-devkitm-1\n"


@pytest.mark.parametrize(
    "files",
    [
        {"sdkconfig": f'CONFIG_IDF_TARGET="esp32c3"\n{CAP}=5\n'},  # its range is 10 to 20
        C3 | {"cap.h": f"#define {CAP} 10\n"},
        C3 | {"tools/jig/sdkconfig.defaults": f"{CAP}=10\n"},
        # Arduino's libraries are compiled already.
        {"platformio.ini": f"{ARDUINO}build_flags = -D{CAP}=10\n"},
        {"platformio.ini": ARDUINO, "sdkconfig.defaults": f"{CAP}=10\n"},
    ],
)
def test_a_ceiling_that_the_sdk_never_takes_caps_nothing(folder, files):
    assert sent_dbm(folder, f"void up() {{ {START}; }}", files) == DEFAULT


ON, LOW = "CONFIG_BT=y\n", "CONFIG_BT_CTLR_TX_PWR_MINUS_8=y\n"


@pytest.mark.parametrize(
    ("chip", "files", "dbm"),
    [
        ("nrf52840", {"prj.conf": ON + LOW}, -8),
        ("nrf52840", {"prj.conf": ON + LOW, "prj_release.conf": ON + LOW}, -8),
        ("nrf52840", {"prj.conf": ON + LOW, "prj_release.conf": ON}, 0),
        ("nrf52840", {"one/prj.conf": ON + LOW, "two/prj.conf": ON}, 0),
        ("nrf52840", {"prj.conf": ON, "jig/prj.conf": ON + LOW}, 0),
        ("nrf52840", {"prj.conf": ON + LOW, "far.conf": LOW.replace("=y", "=n")}, 0),
        ("nrf52840", {"prj.conf": ON + LOW + "CONFIG_BT_CTLR_LE_POWER_CONTROL=y\n"}, 8),
        # Its controller is on the other core.
        ("nrf5340", {"prj.conf": ON + LOW}, 0),
        ("nrf5340", {"prj.conf": ON, "sysbuild/ipc_radio/prj.conf": ON + LOW}, -8),
    ],
)
def test_a_setting_lowers_the_default_only_if_each_image_takes_it(folder, chip, files, dbm):
    """Zephyr's default is 0 dBm, and the nRF52840's highest is 8."""
    board = {"CMakeLists.txt": f"set(BOARD {chip}dk/{chip})\n"}
    assert sent_dbm(folder, "", board | files) == dbm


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


def test_a_new_start_is_not_vouched_for(folder):
    folder.approve(VOUCHED, HELPER)
    folder.save({"wake.c": f"void wake(void) {{ {START}; }}\n"})
    assert failing(folder) == ["watch"]


@pytest.mark.parametrize(("clamp", "passes"), [("", False), ("if (q > 52) q = 52;", True)])
def test_a_level_that_a_vouched_function_only_hands_on_counts(folder, clamp, passes):
    code = (
        f"void radio_limit(int q) {{ {clamp} esp_wifi_set_max_tx_power(q); }}\n"
        f"void app_main() {{ {START}; radio_limit(80); }}"
    )
    assert folder.check(VOUCHED, C3 | {"a.c": code})[-1].passed == passes


@pytest.mark.parametrize(
    ("files", "source"),
    [
        (
            C3 | {"a.c": f"int8_t q = 52;\nvoid f() {{ load(&q); {START}; {LOWER[:-3]}q); }}"},
            'file = "a.c", key = "q", unit = "0.25 dBm"',
        ),
        (
            {"sdkconfig": f"{CAP}=5\n", "a.c": f"void f() {{ {START}; }}"},
            f'file = "sdkconfig", key = "{CAP}", unit = "dBm"',
        ),
    ],
)
def test_a_source_does_not_answer_for_what_the_radio_never_keeps_to(folder, files, source):
    declared = DECLARED.replace('"13 dBm"', f'{{ {source}, tolerance = "0 dB" }}')
    assert not folder.check(declared, files)[-1].passed


def test_an_sdks_default_counts_with_no_chip_named(folder):
    declared = DECLARED.replace("13 dBm", "-20 dBm")
    assert "may be 0 dBm" in " ".join(folder.check(declared, {"prj.conf": ON})[-1].message.split())


def test_constants_that_multiply_are_given_up_on(folder):
    """Twenty definitions at each of seven depths would be over a billion values."""
    names = [f"STEP_{depth}" for depth in range(8)]
    lines = [
        f"#ifdef BOARD_{board}\n#define {name} ({inner} + {board})\n#endif\n"
        for name, inner in zip(names, [*names[1:], "8"], strict=True)
        for board in range(20)
    ]
    code = f"{''.join(lines)}void up() {{ {START}; esp_wifi_set_max_tx_power(STEP_0); }}"
    assert sent_dbm(folder, code) == DEFAULT


SKETCH = {"src/a.ino": "void setup() { BLEDevice::init(name); }"}


@pytest.mark.parametrize(
    ("tune_up", "passes"),
    [('"3 dBm"', False), ('{ chip = "ESP32", sdk = "arduino", tolerance = "0 dB" }', True)],
)
def test_a_family_counts_as_its_strongest_part_until_one_is_named(folder, tune_up, passes):
    """Bluetooth starts at 3 dBm on the first ESP32, and at 9 dBm on the later ones."""
    declared = DECLARED.replace('"13 dBm"', tune_up)
    board = {"platformio.ini": "[env:a]\nplatform = espressif32\nboard = unheard-of\n"}
    assert folder.check(declared, SKETCH | board)[-1].passed == passes


def test_with_no_chip_named_a_note_gives_the_strongest(folder):
    result = folder.check(DECLARED.replace("13 dBm", "3 dBm"), SKETCH)[-1]
    assert "the strongest ESP32-series may send 9 dBm" in result.notes[0]


def test_a_typed_constant_counts_under_a_flag_that_is_on(folder):
    code = (
        "#define FAR\n#ifdef FAR\nconst int8_t q = 80;\n#else\nconst int8_t q = 52;\n#endif\n"
        f"void up() {{ {START}; esp_wifi_set_max_tx_power(q); }}"
    )
    assert "asks for 20 dBm" in folder.check(DECLARED, C3 | {"a.c": code})[-1].message
