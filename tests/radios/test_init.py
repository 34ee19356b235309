"""`rfexposure init` takes a firmware to a working gate, and invents nothing."""

import pytest

from pytest_rfexposure import DeclarationError, check
from pytest_rfexposure.command.main import main

KNOWN = ("--distance", "20 cm", "--gain", "-2dBi", "--tolerance", "1 dB")
ESP = "void app_main(void) {{ {} }}"

#: Files; then each variant's and radio's power in dBm, less the tolerance.
FIRMWARE = {
    "zephyr": ({"prj.conf": "CONFIG_BT_CTLR_TX_PWR_PLUS_4=y"}, {"ble": 4}),
    "zephyr's default, on a named board": (
        {"prj.conf": "CONFIG_BT=y", "ci.sh": "west build -b nrf52840dk/nrf52840"},
        {"ble": 0},
    ),
    # The SDK starts Wi-Fi at the S3's top, 21 dBm in its data sheet, and Bluetooth at 9.
    "two radios, one of them set": (
        {
            "sdkconfig.defaults": 'CONFIG_IDF_TARGET="esp32s3"\nCONFIG_BT_ENABLED=y',
            "main/a.c": ESP.format(
                "esp_wifi_start(); esp_bt_controller_enable(ESP_BT_MODE_BLE);"
                "esp_ble_tx_power_set(ESP_BLE_PWR_TYPE_DEFAULT, ESP_PWR_LVL_N3);"
            ),
        },
        {"wifi": 21, "ble": -3},
    ),
    "a setter under a condition leaves the default": (
        {
            "platformio.ini": "[env:a]\nboard = esp32-c3-devkitm-1",
            "src/a.cpp": "void f() { WiFi.begin(); if (near) WiFi.setTxPower(WIFI_POWER_2dBm); }",
        },
        {"wifi": 21},
    ),
    "code that does not ship": (
        {
            "sdkconfig.defaults": "CONFIG_BT_ENABLED=y",
            "main/log.c": "#ifdef CONFIG_LOG_OVER_AIR\n"
            + ESP.format("esp_wifi_start();")
            + "\n#endif",
            "lib/unused/unused.h": "void unused(void);",
            "lib/unused/unused.cpp": "void unused() { LoRa.begin(868E6); }",
            "main/api.h": "int esp_zb_start(int autostart);",
        },
        {"ble": 3},
    ),
    "nrf5, at run time": (
        {
            "Makefile": "CFLAGS += -DNRF52832_XXAA",
            "a.c": "void f(int n) { sd_ble_enable(&r); sd_ble_gap_tx_power_set(1, 0, n); }",
        },
        {"ble": 4},
    ),
    "each environment has its own radios": (
        {
            "platformio.ini": "[env:a]\nboard = own\nbuild_flags = -DUSE_SX1262 -DLORA_FREQ=915\n"
            "[env:b]\nboard = esp32dev\nbuild_flags = -DWITH_NET\n[env:t]\nplatform = native",
            "boards/own.json": '{"build": {"mcu": "nrf52840"}}',
            "src/a.cpp": "#ifdef WITH_NET\nvoid f() { WiFi.begin(); }\n#endif",
        },
        {"a lora": 22, "b wifi": 20.5},
    ),
    "a module with an amplifier": (
        {"variant.h": "#define USE_SX1262\n#define EBYTE_E22_900M30S\n#define LORA_FREQ 915"},
        {"lora": 31},
    ),
    "boards two folders deep": (
        {
            "boards/acme/one/config.json": '{"target": "esp32"}',
            "boards/acme/two/config.json": '{"target": "esp32c3"}',
            "boards/acme/two/board.cc": "void f() { modem = new Ml307Board(); }",
            "main/a.c": ESP.format("esp_wifi_start();"),
        },
        {"one wifi": 20.5, "two wifi": 21, "two cellular": 23},
    ),
    "mynewt": (
        {
            "targets/t/target.yml": 'target.bsp: "hw/bsp/nordic_pca10056"',
            "a.c": "void f() { ble_gap_adv_start(0); }",
        },
        {"ble": 0},
    ),
    "stm32cube": (
        {"a.ioc": "Mcu.UserName=STM32WB55RGVx", "a.c": "void f() { aci_gap_init(1); }"},
        {"ble": 6},
    ),
    "keil": (
        {
            "a.uvprojx": "<Define>NRF52832_XXAA,S132</Define>",
            "a.c": "void f() { sd_ble_enable(&r); }",
        },
        {"ble": 0},
    ),
    "silicon labs' default": (
        {"a.slcp": "component:\n- id: EFR32MG24A410F1536IM40\n- id: bluetooth_stack"},
        {"ble": 8},
    ),
    "ti": (
        {
            "a.syscfg": '/* @cliArgs --device "CC2652R1F" */',
            "a.c": "void f() { GAP_DeviceInit(1); }",
        },
        {"ble": 0},
    ),
    "telink": ({"a.c": "void f() { bls_ll_setAdvEnable(1); }"}, {"ble": 10.46}),
    "pico": (
        {
            "CMakeLists.txt": "set(PICO_BOARD pico_w)",
            "a.c": "void f() { cyw43_arch_enable_sta_mode(); }",
        },
        {"wifi": 21},
    ),
    "rust": (
        {"Cargo.toml": '[dependencies]\nnrf-sdc = { version = "0.1", features = ["nrf52833"] }'},
        {"ble": 0},
    ),
    # With no board named, the strongest of the family stands in: the C2.
    "micropython": ({"main.py": "import network\nsta = network.WLAN(0)"}, {"wifi": 22}),
    "circuitpython": (
        {"code.py": "rfm = adafruit_rfm9x.RFM9x(spi, cs, reset, 915.0)"},
        {"lora": 20},
    ),
    "zephyr's default": ({"prj.conf": "CONFIG_BT=y"}, {"ble": 0}),
    "zephyr boards": (
        {
            "prj.conf": "CONFIG_BT=y",
            "boards/tag.conf": "CONFIG_BT_CTLR_TX_PWR_PLUS_8=y",
            "boards/dongle.overlay": "/ { };",
        },
        {"tag ble": 8, "dongle ble": 0},
    ),
    "nrf70": ({"app.overlay": "&nrf70 { wifi-max-tx-pwr-2g-dsss = <21>; };"}, {"wifi": 21}),
    "esp-idf, in quarters": (
        {"main/a.c": ESP.format("esp_wifi_start(); esp_wifi_set_max_tx_power(60);")},
        {"wifi": 15},
    ),
    "esp-idf, by a constant": (
        {
            "main/a.c": '#include "b.h"\n'
            + ESP.format("esp_wifi_start(); esp_wifi_set_max_tx_power(LEVEL * 4);"),
            "main/b.h": "#define LEVEL 13",
            "sdkconfig": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=20",
        },
        {"wifi": 13},
    ),
    "esp-idf, at run time": (
        {
            "main/a.c": ESP.format("esp_wifi_set_max_tx_power(stored());"),
            "sdkconfig": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=17",
        },
        {"wifi": 17},
    ),
    "esp-idf, by its own Kconfig": (
        {
            "main/a.c": ESP.format(
                "int8_t p = CONFIG_APP_LEVEL; esp_wifi_start(); esp_wifi_set_max_tx_power(p);"
            ),
            "main/Kconfig.projbuild": 'config APP_LEVEL\n  int "Level"\n  default 44\n',
        },
        {"wifi": 11},
    ),
    "esp-idf defaults": (
        {
            "sdkconfig.defaults": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=12",
            "sdkconfig.defaults.esp32c3": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=16",
        },
        {"wifi": 16},
    ),
    "esp-idf's default": (
        {"sdkconfig.defaults": "CONFIG_LOG=y", "main/a.c": ESP.format("esp_wifi_init(&c);")},
        {"wifi": 20.5},
    ),
    "arduino": (
        {"a.ino": "void setup() { WiFi.begin(); WiFi.setTxPower(WIFI_POWER_8_5dBm); }"},
        {"wifi": 8.5},
    ),
    "nrf5": (
        {"main.c": "#define L (-8)\nvoid f() { sd_ble_enable(&r); sd_ble_gap_tx_power_set(L); }"},
        {"ble": -8},
    ),
    "nrf5, a literal": (
        {"m.c": "void f(void) { sd_ble_enable(&r); sd_ble_gap_tx_power_set(R, g(a, b), 4); }"},
        {"ble": 4},
    ),
    "silicon labs": (
        {"config/sl_bluetooth_config.h": "#define SL_BT_CONFIG_MAX_TX_POWER (80)"},
        {"ble": 8},
    ),
    # The chip sends the radiated 8 dBm less the path's gain of -1.5 dB.
    "silicon labs, with a lossy path": (
        {"a.h": "#define SL_BT_CONFIG_MAX_TX_POWER 80\n#define SL_BT_CONFIG_RF_PATH_GAIN_TX -15"},
        {"ble": 9.5},
    ),
    "platformio": (
        {
            "platformio.ini": "[env:a]\nbuild_flags = -DDB=20\n[env:b]\n[env:t]\nplatform = native",
            "src/m.cpp": "#ifndef DB\n#define DB 14\n#endif\nvoid f() { LoRa.setTxPower(DB); }",
        },
        {"a lora": 20, "b lora": 14},
    ),
}


def drafted(folder):
    (path,) = folder.path.glob("*.rf.toml")
    return path


@pytest.mark.parametrize("name", FIRMWARE)
def test_a_draft_reads_the_power(folder, name):
    files, wanted = FIRMWARE[name]
    folder.save(files)
    assert main(["init", str(folder.path), *KNOWN]) == 0
    print(drafted(folder).read_text())
    results = [one for one in check(drafted(folder)) if one.is_exposure]
    found = {" ".join(filter(None, (r.variant, r.radio))): r.power_dbm - 1 for r in results}
    assert found == pytest.approx(wanted)
    assert {one.gain_dbi for one in results} == {-2}


def test_three_commands_make_a_gate(project):
    project.save({"prj.conf": "CONFIG_BT_CTLR_TX_PWR_PLUS_4=y", "west.yml": "manifest:"})
    project.command("init", *KNOWN)
    project.command("approve")
    project.command("check")
    project.save({"boards/new.conf": "CONFIG_BT_CTLR_TX_PWR_PLUS_8=y"})
    assert "boards/new.conf:1" in project.command("check", status=1)


@pytest.mark.parametrize("files", [{"prj.conf": "CONFIG_BT=y"}, {"a.c": "int x;"}])
def test_what_is_not_known_is_a_gap_that_fails(folder, files):
    folder.save(files)
    assert main(["init", str(folder.path)]) == 0
    with pytest.raises(DeclarationError, match=r'distance = "FILL IN"(?s:.*)gain = "FILL IN"'):
        check(drafted(folder))


def test_a_terminal_is_asked_until_the_answer_is_sound(folder, monkeypatch):
    folder.save({"prj.conf": "CONFIG_BT=y"})
    answers = iter(["5", "5 mm", "1 dBi", "2 dB", "mars", "us eu", "3 dB"])
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: next(answers))
    main(["init", str(folder.path)])
    result, *others = check(drafted(folder))
    assert (result.distance_mm, result.gain_dbi, result.power_dbm) == (5, 1, 0 + 3 + 2)
    assert "en-300-328" in [other.check for other in others]


def test_a_european_build_is_held_to_its_power_limit(folder):
    code = "#define CFG_eu868 1\nvoid f() { LMIC_startJoining(); LMIC_setDrTxpow(SF7, 20); }"
    folder.save({"a.cpp": code})
    main(["init", str(folder.path), *KNOWN, "--markets", "eu"])
    # 25 mW ERP is 16.12 dBm EIRP, and the antenna has -2 dBi. The network may ask for 22 dBm.
    results = [one for one in check(drafted(folder)) if one.check == "en-300-220"]
    assert {(one.passed, one.power_dbm, one.max_power_dbm) for one in results} == {
        (False, 23, 18.12)
    }


def test_what_cannot_be_identified_is_named(folder, capsys):
    folder.save({"prj.conf": "CONFIG_BT=y", "uwb.c": "\nvoid f() { dwt_initialise(0); }"})
    main(["init", str(folder.path), *KNOWN])
    assert "uwb.c:2" in capsys.readouterr().out
    assert "uwb.c:2" in drafted(folder).read_text()


def test_a_build_folder_that_lies_about_is_not_read(folder):
    stale = {"build/CMakeCache.txt": "", "build/zephyr/.config": "CONFIG_BT_CTLR_TX_PWR_PLUS_8=y"}
    folder.save({"prj.conf": "CONFIG_BT_CTLR_TX_PWR_PLUS_4=y", **stale})
    main(["init", str(folder.path), *KNOWN])
    assert check(drafted(folder))[0].power_dbm == 4 + 1


def test_nothing_is_overwritten_and_a_bad_figure_is_misuse(folder):
    assert main(["init", str(folder.path), "--distance", "20"]) == 2
    assert not list(folder.path.iterdir())
    folder.save({f"{folder.path.name}.rf.toml": "# mine"})
    assert main(["init", str(folder.path), *KNOWN]) == 2
    assert drafted(folder).read_text() == "# mine"


def test_the_draft_names_what_the_chip_could_send_unseen(folder):
    """A C3 has Bluetooth too, which a library that is not in sight may start."""
    target = 'CONFIG_IDF_TARGET="esp32c3"\n'
    folder.save({"sdkconfig.defaults": target, "a.c": "void up() { esp_wifi_start(); }"})
    main(["init", str(folder.path)])
    assert "# The chips can also send ble, which" in drafted(folder).read_text()


LORA = "#define USE_SX1262\n#define LORA_FREQ 915\n"


@pytest.mark.parametrize(
    ("line", "warns"),
    [
        ("#define CFG_LORA_PIN_TXEN 33", True),
        ("#define SX126X_TXEN (20)", True),
        ("void f() { digitalWrite(PIN_PA_CSD, HIGH); }", True),
        ("#define CFG_LORA_PIN_TXEN RADIOLIB_NC", False),
        ("#define RS485_TXEN 4", False),
        ("void f() { digitalWrite(ANT_SEL_PIN, HIGH); }", False),
    ],
)
def test_a_draft_warns_of_a_front_end_with_no_name(folder, line, warns):
    folder.save({"a.cpp": LORA + line})
    main(["init", str(folder.path), *KNOWN])
    assert ("a.cpp:3 is an amplifier's" in _remarks(folder)) is warns


def test_a_transceivers_front_end_is_not_said_of_the_processors_radio(folder):
    folder.save({"a.cpp": LORA + "#define LORA_TXEN 33\nvoid f() { WiFi.begin(); }"})
    main(["init", str(folder.path), *KNOWN])
    assert _remarks(folder).count("is an amplifier's") == 1


def test_a_band_that_only_a_weaker_chip_reaches_does_not_lower_the_draft(folder):
    # The SX1262 gives 22 dBm up to 960 MHz. The SX1276 gives 20, up to 1020 MHz.
    code = "#define USE_SX1276\nvoid f() { radio.setFrequency(978.0); }"
    folder.save({"a.cpp": LORA + code})
    main(["init", str(folder.path), *KNOWN])
    results = [one for one in check(drafted(folder)) if one.is_exposure]
    assert [one.power_dbm for one in results] == [22 + 1, 20 + 1]


def test_an_amplifier_that_the_user_names_counts_on_every_band(folder, monkeypatch):
    code = "#define USE_SX1276\nvoid f() { radio.setFrequency(978.0); }"
    folder.save({"a.cpp": LORA + code})
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    answers = iter(["20 cm", "0 dBi", "1 dB", "us", "3 dB"])
    monkeypatch.setattr("builtins.input", lambda _: next(answers))
    main(["init", str(folder.path)])
    results = [one for one in check(drafted(folder)) if one.is_exposure]
    assert [one.power_dbm for one in results] == [22 + 3 + 1, 20 + 3 + 1]


def _remarks(folder):
    return drafted(folder).read_text().replace("\n# ", " ")
