"""`rfexposure init` takes a firmware to a working gate, and invents nothing."""

import pytest

from pytest_rfexposure import DeclarationError, check
from pytest_rfexposure.command.main import main

KNOWN = ("--distance", "20 cm", "--gain", "-2dBi", "--tolerance", "1 dB")
ESP = "void app_main(void) {{ {} }}"

#: Files; then each variant's and radio's power in dBm, less the tolerance.
FIRMWARE = {
    "zephyr": ({"prj.conf": "CONFIG_BT_CTLR_TX_PWR_PLUS_4=y"}, {"ble": 4}),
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
        {"main/a.c": ESP.format("esp_wifi_set_max_tx_power(60);")},
        {"wifi": 15},
    ),
    "esp-idf, by a constant": (
        {
            "main/a.c": '#include "b.h"\n' + ESP.format("esp_wifi_set_max_tx_power(LEVEL * 4);"),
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
            "main/a.c": ESP.format("int8_t p = CONFIG_APP_LEVEL; esp_wifi_set_max_tx_power(p);"),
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
        {"wifi": 20},
    ),
    "arduino": ({"a.ino": "void setup() { WiFi.setTxPower(WIFI_POWER_8_5dBm); }"}, {"wifi": 8.5}),
    "nrf5": (
        {"main.c": "#define LEVEL (-8)\nvoid f(void) { sd_ble_gap_tx_power_set(ROLE, h, LEVEL); }"},
        {"ble": -8},
    ),
    "nrf5, a literal": (
        {"m.c": "void f(void) { sd_ble_gap_tx_power_set(R, g(a, b), 4); }"},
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
    assert '# files = ["west.yml"]' in drafted(project).read_text()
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
    answers = iter(["5", "5 mm", "1 dBi", "2 dB"])
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: next(answers))
    main(["init", str(folder.path)])
    result = check(drafted(folder))[0]
    assert (result.distance_mm, result.gain_dbi, result.power_dbm) == (5, 1, 2)


def test_nothing_is_overwritten_and_a_bad_figure_is_misuse(folder):
    assert main(["init", str(folder.path), "--distance", "20"]) == 2
    assert not list(folder.path.iterdir())
    folder.save({f"{folder.path.name}.rf.toml": "# mine"})
    assert main(["init", str(folder.path), *KNOWN]) == 2
    assert drafted(folder).read_text() == "# mine"
