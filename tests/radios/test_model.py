"""What the model of a firmware's transmitters finds, and what the watch makes of a change in it."""

import json

import pytest
from conftest import radio_table

from pytest_rfexposure import check
from pytest_rfexposure.catalogue.links import links_of
from pytest_rfexposure.catalogue.tables import newest_edition
from pytest_rfexposure.command.scan import bare_watch, scan
from pytest_rfexposure.radios.marks import marks_of
from pytest_rfexposure.radios.starts import start_rules

DEVICE = radio_table(tune_up="0 dBm") + "[watch]\n"
ENVIRONMENT = "[env:{}]\nboard = {}\n"


def example_of(rule):
    name = rule.pattern.replace("*", "")
    if rule.kind == "switches":
        return {"prj.conf": f"{name}=y"}
    if rule.kind == "uses":
        return {"Cargo.toml": f'[dependencies]\n{name} = "1"'}
    if rule.kind == "types":
        return {"a.cpp": f"{name} any_name;"}
    if name == "new":
        return {"a.rs": f"fn f() {{ let radio = {rule.receiver}::new(); }}"}
    return {"a.cpp": f"void f() {{ {'.'.join(filter(None, (rule.receiver, name)))}(); }}"}


@pytest.mark.parametrize(
    "rule",
    [rule for rule in start_rules(newest_edition()) if rule.kind != "lines"],
    ids=lambda rule: rule.name,
)
def test_each_start_is_found(folder, rule):
    folder.save(example_of(rule))
    firmware = scan(bare_watch(folder.path))
    assert (rule.name, rule.link) in [
        (start.rule.name, start.rule.link) for start in firmware.starts
    ]


ESPHOME = {"base.yaml": "esphome:\n  name: plug\n"}
SYSCONFIG = 'const radio = scripting.addModule("/ti/{}");'


@pytest.mark.parametrize(
    ("files", "links"),
    [
        (ESPHOME | {"a.yaml": "wifi:\nesp32_improv:\n"}, {"wifi-2.4", "ble"}),
        (ESPHOME | {"a.yaml": "openthread:\nsx126x:\ncc1101:\n"}, {"802.15.4", "lora", "fsk"}),
        (ESPHOME | {"a.yaml": "sx127x:\n# wifi:\nother:\n  wifi:\n"}, {"lora"}),
        ({"a.yaml": "wifi:\n  ssid: x\n"}, set()),
        ({"a.slcp": "component:\n- id: matter_thread\n"}, {"ble", "802.15.4"}),
        ({"a.slcp": "component:\n- {id: connect_stack_common}\n"}, {"2.4-ghz"}),
        ({"a.syscfg": SYSCONFIG.format("ble5stack/ble")}, {"ble"}),
        ({"a.syscfg": SYSCONFIG.format("zstack/zstack")}, {"802.15.4"}),
        ({"a.syscfg": SYSCONFIG.format("easylink/easylink")}, {"fsk"}),
        ({"a.patch": "+  ZMacSetTransmitPower(TX_PWR_PLUS_19);\n"}, {"802.15.4"}),
        ({"ci.sh": "particle compile boron"}, {"lte-m"}),
        (
            {"ci.yml": "uses: particle-iot/compile-action\nparticle-platform-name: argon"},
            {"wifi-2.4"},
        ),
        ({"ci.yml": "platform: electron"}, set()),
        ({"a.c": 'void f() { put("AT+CWJAP=%s"); put("AT+BLEINIT=2"); }'}, {"wifi-2.4", "ble"}),
        ({"a.c": 'void f() { put("AT+CWBAND=2"); put("AT+CWJAP=%s"); }'}, {"wifi-2.4", "wifi-5"}),
        ({"a.c": "// AT+CWJAP=name\nvoid f() { WiFi.mode(WIFI_OFF); }"}, set()),
    ],
)
def test_configuration_starts_a_radio(folder, files, links):
    folder.save(files)
    assert {start.rule.link for start in scan(bare_watch(folder.path)).starts} == links


@pytest.mark.parametrize(
    ("name", "chips"),
    [
        ("esp32-s3-16mb", ["ESP32-S3"]),
        ("esp32s31", ["ESP32-S31"]),
        ("esp32doit-devkit-v1", ["ESP32"]),
        ("CustomSX1262", ["SX1262"]),
        ("EFR32MG24A410F1536IM40", ["EFR32MG24A010"]),
        ("EFR32MG24B220F1536IM48", ["EFR32MG24"]),
        ("RH_RF24", ["Si4463"]),
        ("heltec_wifi_lora_32_V3", ["ESP32-S3"]),
        ("font26", []),
    ],
)
def test_a_name_shows_its_chip(name, chips):
    assert [chip.name for chip in marks_of(newest_edition()).chips_in(name, True)[0]] == chips


@pytest.mark.parametrize(
    ("name", "dbm"),
    [
        ("WIFI_POWER_8_5dBm", 8.5),
        ("WIFI_POWER_MINUS_1dBm", -1),
        ("ESP_PWR_LVL_N12", -12),
        ("ESP_PWR_LVL_P7", 9),
        ("RADIO_TXPOWER_TXPOWER_Neg40dBm", -40),
        ("RF_POWER_P10p46dBm", 10.46),
        ("CONFIG_BT_CTLR_TX_PWR_MINUS_8", -8),
        ("RF24_PA_MAX", None),
    ],
)
def test_a_constant_says_its_level(name, dbm):
    assert links_of(newest_edition()).level_of(name) == dbm


@pytest.mark.parametrize(
    ("boards", "stopped"),
    [
        ({"a": "esp32dev", "b": "esp32-c3-devkitm-1", "c": "lolin32"}, False),
        ({"a": "esp32doit-devkit-v1", "b": "esp32-c3-devkitm-1"}, False),
        ({"a": "esp32dev"}, False),
        ({"a": "esp32-c3-devkitm-1", "b": "esp32-c3-devkitm-1"}, True),
        ({"a": "esp32dev", "b": "esp32-c3-devkitm-1", "c": "esp32-c6-devkitc-1"}, True),
        ({"a": "unheard-of", "b": "esp32-c3-devkitm-1"}, True),
    ],
)
def test_only_a_new_or_a_changed_chip_stops(folder, boards, stopped):
    def project(boards):
        return {"platformio.ini": "".join(ENVIRONMENT.format(*one) for one in boards.items())}

    folder.approve(DEVICE, project({"a": "esp32dev", "b": "esp32-c3-devkitm-1"}))
    folder.save(project(boards))
    assert check(folder.declaration)[-1].passed is not stopped


@pytest.mark.parametrize(
    ("file", "text"),
    [
        (
            "main/idf_component.yml",
            'dependencies:\n  lvgl: "{other}"\n  idf:\n    version: "{sdk}"',
        ),
        ("platformio.ini", "[env:a]\nplatform = espressif32@{sdk}\nlib_deps = a/b@{other}"),
        (".github/workflows/b.yml", "container: espressif/idf:v{sdk}\nnode: {other}"),
        ("Dockerfile", "FROM debian:{other}\nARG ESP_IDF_BRANCH=v{sdk}"),
    ],
)
def test_the_sdks_version_is_held_where_a_power_rests_on_it(folder, file, text):
    default = '{ chip = "esp32", sdk = "esp-idf", tolerance = "0 dB" }'
    declaration = radio_table(tune_up=default, protocol="ble") + "[watch]\n"
    folder.approve(declaration, {file: text.format(sdk="5.1", other="1.0")})
    folder.save({file: text.format(sdk="5.1", other="2.0")})
    assert check(folder.declaration)[-1].passed
    folder.save({file: text.format(sdk="5.2", other="2.0")})
    assert "esp-idf is at" in check(folder.declaration)[-1].message


def test_scan_shows_the_transmitters_first(project):
    project.save({"sdkconfig.defaults": 'CONFIG_IDF_TARGET="esp32c3"\nCONFIG_BT_ENABLED=y'})
    shown = "Transmitters: ble on ESP32-C3: 9 dBm, the SDK's default shown by sdkconfig.defaults:2"
    assert project.command("scan").startswith(shown)
    (found,) = json.loads(project.command("scan", "--json"))["transmitters"]
    wanted = {"protocol": "ble", "chips": ["ESP32-C3"], "power_dbm": 9, "basis": "sdk-default"}
    assert wanted.items() <= found.items()


def test_a_chip_that_only_its_power_register_shows_is_named(project):
    driver = "#define RFM22B_TXPOWER 0x6D\nvoid loud() { put(RFM22B_TXPOWER, 7); }"
    project.save({"prj.conf": "CONFIG_BT=y", "link.c": driver})
    printed = project.command("scan")
    assert "not identified: RFM22B_TXPOWER: it bears on the power of a Si4432" in printed
    assert "shown by link.c:1" in printed


@pytest.mark.parametrize(
    ("board", "is_watched"),
    [
        ("attiny841", False),
        ("pro16MHzatmega328", False),
        ("leonardo", False),
        ("acme_hub", True),
        ("uno_wifi_rev2", True),
        ("atmega256rfr2", True),
    ],
)
def test_only_an_unknown_board_that_may_have_a_radio_is_watched(folder, board, is_watched):
    files = {"platformio.ini": f"[env:a]\nboard = {board}\n"}
    lock = folder.approve(radio_table(tune_up="0 dBm") + "[watch]\n", files)
    assert (f"has the board {board}" in lock) == is_watched


@pytest.mark.parametrize(
    ("platform", "board", "is_watched"),
    [
        ("atmelavr", "mayfly", False),
        ("atmelavr", "moteino", True),  # it carries an RFM69
        ("espressif32", "mayfly", True),
    ],
)
def test_a_platform_may_say_that_a_board_has_no_radio(folder, platform, board, is_watched):
    files = {"platformio.ini": f"[env:a]\nplatform = {platform}\nboard = {board}\n"}
    lock = folder.approve(radio_table(tune_up="0 dBm") + "[watch]\n", files)
    assert (f"has the board {board}" in lock) == is_watched


@pytest.mark.parametrize(
    "write", ["NRF_RADIO->TXPOWER = level;", "nrf_radio_txpower_set(NRF_RADIO, level);"]
)
def test_a_write_to_the_radios_register_is_a_link_beside_bluetooth(folder, write):
    folder.save({
        "Makefile": "CFLAGS += -DNRF52840_XXAA\n",
        "ble.c": "void f() { sd_ble_gap_adv_start(0, 0); sd_ble_gap_tx_power_set(1, 0, 4); }",
        "own.c": f"void g(int level) {{ {write} }}",
    })  # fmt: skip
    (radios,) = scan(bare_watch(folder.path)).radios.values()
    # The level of the second is not known, so it is the nRF52840's highest.
    assert {radio.link: radio.dbm for radio in radios} == {"ble": 4, "2.4-ghz": 8}


def test_a_bluetooth_stacks_own_write_to_that_register_is_no_other_link(folder):
    folder.save({
        "Makefile": "CFLAGS += -DNRF52840_XXAA\n",
        "ble.c": '#include "phy.h"\nvoid f() { sd_ble_gap_adv_start(0, 0); }',
        "libs/stack/phy.h": "void g(int level);",
        "libs/stack/phy.c": "void g(int level) { NRF_RADIO->TXPOWER = level; }",
    })  # fmt: skip
    (radios,) = scan(bare_watch(folder.path)).radios.values()
    assert [radio.link for radio in radios] == ["ble"]


UNDER_A_FLAG = "void setup() {{\n{}\nWiFi.begin();\n#endif\n}}\n"
ONE_BOARD = "[env:a]\nboard = esp32dev\n"


@pytest.mark.parametrize(
    ("test", "files", "is_there"),
    [
        ("#ifdef LINK_UP", {}, False),
        ("#ifdef LINK_UP", {"x.py": "# 'LINK_UP' was here\n"}, False),
        ("#ifdef LINK_UP", {"x.py": 'env.Append(CPPDEFINES=["LINK_UP"])\n'}, True),
        ("#ifdef LINK_UP", {"build.sh": "cmake -DCMAKE_C_FLAGS=-DLINK_UP\n"}, True),
        ("#ifdef LINK_UP", {"flags.h.in": "#cmakedefine LINK_UP\n"}, True),
        ("#ifndef OFFLINE", {"platformio.ini": ONE_BOARD + "build_flags = -DOFFLINE\n"}, False),
        (
            "#undef OFFLINE\n#ifndef OFFLINE",
            {"platformio.ini": ONE_BOARD + "build_flags = -DOFFLINE\n"},
            True,
        ),
        ("#if !OFFLINE", {"platformio.ini": ONE_BOARD + "build_flags = -DOFFLINE=NOT\n"}, True),
        (
            "#if CONFIG_A",
            {"Kconfig": 'choice\n  prompt "a"\nconfig A\n  bool "a"\nendchoice\n'},
            True,
        ),
        (
            "#ifdef LINK_UP",
            {
                "platformio.ini": "[platformio]\ndefault_envs = field_test\n"
                + ONE_BOARD
                + "[env:field_test]\nboard = esp32dev\nbuild_flags = -DLINK_UP\n"
            },
            True,
        ),
    ],
)
def test_a_flag_that_the_text_leaves_open_may_be_on(folder, test, files, is_there):
    folder.save({"platformio.ini": ONE_BOARD, "src/a.cpp": UNDER_A_FLAG.format(test)} | files)
    assert any(scan(bare_watch(folder.path)).radios.values()) == is_there
