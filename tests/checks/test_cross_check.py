"""The cross-check: what it finds, what it lets be, and that each fix it offers works."""

import os
import re

import pytest

DEVICE = '[device]\ndistance = "20 cm"\nmarkets = ["us"]\ngain = "0 dBi"\n'
S3 = {"sdkconfig.defaults": 'CONFIG_IDF_TARGET="esp32s3"\n'}
NRF5 = {"main.c": "void up(void) { nrf_sdh_ble_enable(&ram); }\n"}
WIFI = {"net.c": "void net_up(void) {\n  esp_wifi_start();\n}\n"}
TWO_BOARDS = """[env:plain]
board = rak4631
[env:far]
board = rak4631
build_flags = -D USE_SX1262
"""


def declared(tune_up, radio='protocol = "ble"', watch="", device=DEVICE):
    power = tune_up if tune_up.startswith("{") else f'"{tune_up}"'
    return f"{device}[radio.r]\n{radio}\ntune_up = {power}\n[watch]\ncross_check = true\n{watch}\n"


def on_chip(chip, more=""):
    return f'{{ chip = "{chip}", {more}tolerance = "1 dB" }}'


def sets(level):
    return {"ble.cpp": f"void up() {{\n  NimBLEDevice::setPower({level});\n}}\n"}


def crossed(folder, declaration, files=None):
    (result,) = (one for one in folder.check(declaration, files) if one.check == "cross-check")
    return result


#: The declaration, the firmware, and the start of the finding.
CONTRADICTED = {
    "setter": (declared("3 ± 1 dBm"), sets(5), "ble.cpp:2 asks for 5 dBm"),
    "setter-before-an-amplifier": (
        declared(
            '{ file = "a.h", key = "L", unit = "dBm", amplifier = "10 dB", tolerance = "1 dB" }'
        ),
        {"a.h": "#define L 0\n", **sets(6)},  # 0 + 1 at the chip, though 11 at the antenna
        "ble.cpp:2 asks for 6 dBm",
    ),
    "own-setter": (
        declared("10 dBm", 'channels = ["915 MHz"]'),
        {"a.cpp": "SX1262 radio = new Module(1);\nvoid up() { board_set_tx_power(20); }\n"},
        "a.cpp:2 asks for 20 dBm",
    ),
    "own-setter-of-an-unknown-radio": (
        declared("10 dBm", 'channels = ["915 MHz"]'),
        {"a.c": "void up(void) {\n  radio_set_tx_power(20);\n}\n"},
        "a.c:2 asks for 20 dBm",
    ),
    "flag-for-a-library": (
        declared("14 dBm", 'channels = ["915 MHz"]'),
        {"platformio.ini": "[env:a]\nbuild_flags = -D USE_SX1262\n  -D LORA_TX_POWER=22\n"},
        "platformio.ini:3 asks for 22 dBm",
    ),
    "the-sdks-ceiling": (
        declared("10 dBm", 'protocol = "wifi-2.4"'),
        {"sdkconfig": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=17\n", **WIFI},
        "sdkconfig:1 asks for 17 dBm",
    ),
    "the-weaker-of-two-radios": (
        declared("20 dBm", 'channels = ["2412-2462 MHz"]').replace("radio.r", "radio.wifi")
        + '[radio.ble]\nchannels = ["2402-2480 MHz"]\ntune_up = "4 dBm"\n',
        sets(9),
        'ble.cpp:2 asks for 9 dBm, and "ble" is',
    ),
    "a-constant-that-a-library-reads": (
        declared("3 dBm"),
        sets(3) | {"a.h": "#define APP_BLE_TX_POWER 9\n"},
        "a.h:1 asks for 9 dBm",
    ),
    "a-level-of-the-projects-own-setter": (
        declared("3 dBm"),
        {"a.c": "void f() {\n  set_tx_power_level(33);\n}\n"},
        "a.c:2 asks for 33 dBm",
    ),
    "another-key-in-a-file-that-is-read": (
        declared('{ file = "a.h", key = "LOW", unit = "dBm", tolerance = "1 dB" }'),
        {"a.h": "#define LOW 0\n#define HIGH 9\n", **sets("HIGH")},
        "ble.cpp:2 asks for 9 dBm, from a.h:2",
    ),
    "the-same-key-in-another-file": (
        declared('{ file = "a.h", key = "LEVEL", unit = "dBm", tolerance = "1 dB" }'),
        {"a.h": "#define LEVEL 0\n", "b.h": "#define LEVEL 9\n", **sets("LEVEL")},
        "ble.cpp:2 asks for 9 dBm, from b.h:1",
    ),
    "a-setter-above-one-of-two-ceilings": (
        declared("10 dBm", 'protocol = "wifi-2.4"'),
        {
            "sdkconfig": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=10\n",
            "sdkconfig.far": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=20\n",
            "a.c": "void f() { esp_wifi_set_max_tx_power(80); }",
        },
        "a.c:1 asks for 20 dBm",
    ),
    "the-second-band-of-a-named-chip": (
        declared(on_chip("esp32-c5"), 'protocol = "wifi-2.4"'),
        WIFI | {"sdkconfig.defaults": 'CONFIG_IDF_TARGET="esp32c5"\n'},
        "net.c:2 starts wifi-5",
    ),
    "an-amplifier-after-a-default": (
        declared(on_chip("nrf52840", 'sdk = "zephyr", ')),
        {"prj.conf": "CONFIG_BT=y\nCONFIG_SOC_NRF52840_QIAA=y\nCONFIG_MPSL_FEM_NRF21540_GPIO=y\n"},
        "prj.conf:3 adds the amplifier nRF21540",
    ),
    "a-protocol-on-an-unnamed-chip": (declared("3 dBm"), WIFI | sets(3), "net.c:2 starts wifi-2.4"),
    "a-modem-beside-a-radio-called-lora": (
        declared("23 dBm", 'channels = ["902-928 MHz"]').replace("radio.r", "radio.lora"),
        {"a.cpp": "#define TINY_GSM_MODEM_SIM7080\nSX1262 radio = new Module(1);\n"},
        "a.cpp:1 starts lte-m",
    ),
    "a-strong-radio-below-the-band": (
        declared("25 dBm", 'channels = ["915 MHz"]'),
        S3 | WIFI,
        "net.c:2 starts wifi-2.4, and no radio",
    ),
    "a-strong-radio-above-the-band": (
        declared("25 dBm", 'channels = ["5800 MHz"]'),
        S3 | WIFI,
        "net.c:2 starts wifi-2.4, and no radio",
    ),
    "a-strong-radio-of-another-protocol": (
        declared("25 dBm"),
        S3 | WIFI,
        "net.c:2 starts wifi-2.4, and no radio",
    ),
    "the-default-of-the-stronger-chip": (
        declared("3 dBm"),
        {
            "sdkconfig.defaults": 'CONFIG_IDF_TARGET="esp32"\nCONFIG_BT_ENABLED=y\n',
            "b/sdkconfig": S3["sdkconfig.defaults"],
        },
        "sdkconfig.defaults:2 starts ble, and nothing sets its power. esp-idf's default is 9 dBm",
    ),
    "a-family-with-a-stronger-part": (
        declared(on_chip("nrf51822")),
        {
            "a.ino": "#define ARDUINO_ARCH_NRF52\n",
            "platformio.ini": "[env:a]\nplatform = nordicnrf52\n",
            **NRF5,
        },
        "platformio.ini:2 builds for the nRF52",
    ),
    "a-vendors-setter-far-beyond-any-chip": (
        declared("10 dBm", 'protocol = "wifi-2.4"'),
        {"a.c": "void f() { esp_wifi_set_max_tx_power(200); }"},
        "a.c:1 asks for 50 dBm",
    ),
    "a-ceiling-that-cannot-be-read": (
        declared("10 dBm", 'protocol = "wifi-2.4"'),
        {
            "sdkconfig": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=10\n",
            "sdkconfig.far": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=$(LEVEL)\n",
            "a.c": "void f() { esp_wifi_set_max_tx_power(80); }",
        },
        "a.c:1 asks for 20 dBm",
    ),
    "a-setter-of-one-of-two-chips": (
        declared("14 dBm", 'channels = ["915 MHz"]', 'unused = ["sx1276"]'),
        {
            "a.cpp": "SX1276 old = new Module(1);\nSX1262 radio = new Module(2);\n"
            "void f() { radio.setOutputPower(22); }"
        },
        "a.cpp:3 asks for 22 dBm",
    ),
    "a-source-on-a-constant-that-no-setter-takes": (
        declared(
            '{ file = "a.h", key = "L", unit = "dBm", tolerance = "1 dB" }', 'protocol = "wifi-2.4"'
        ),
        S3 | WIFI | {"a.h": "#define L 10\n"},
        "net.c:2 starts wifi-2.4, and nothing sets its power",
    ),
    "more-than-the-constant-that-a-source-reads": (
        declared('{ file = "a.h", key = "L", unit = "dBm", tolerance = "1 dB" }'),
        {"a.h": "#define L 3\n", **sets("L * 3")},
        "ble.cpp:2 asks for 9 dBm, from a.h:1",
    ),
    "a-level-that-cannot-be-read": (
        declared("3 dBm"),
        sets("stored()"),
        "ble.cpp:2 sets the power",
    ),
    "steps-that-are-not-known": (
        declared("3 dBm"),
        {"a.c": "void f() { radio_set_tx_power(80); }"},
        "a.c:1 sets the power",
    ),
    "an-amplifier-after-a-typed-power": (
        declared("10 dBm"),
        {"prj.conf": "CONFIG_BT=y\nCONFIG_SOC_NRF52840_QIAA=y\nCONFIG_MPSL_FEM_NRF21540_GPIO=y\n"},
        "prj.conf:3 adds the amplifier nRF21540",
    ),
    "new-protocol": (declared("3 dBm"), S3 | WIFI | sets(3), "net.c:2 starts wifi-2.4"),
    "new-protocol-with-nothing-inherited": (
        declared("3 dBm", 'protocol = "ble"\ngain = "1 dBi"\ndistance = "1 m"', device=""),
        S3 | WIFI | sets(3),
        "net.c:2 starts wifi-2.4",
    ),
    "new-transceiver": (
        declared("3 dBm"),
        S3 | sets(3) | {"lora.cpp": "SX1262 radio = new Module(1);\n"},
        "lora.cpp:1 starts lora",
    ),
    "modem-beside-a-band-that-overlaps": (
        declared(on_chip("sx1262"), 'channels = ["902-928 MHz"]'),
        {"a.cpp": "#define TINY_GSM_MODEM_SIM7080\nSX1262 radio = new Module(1);\n"},
        "a.cpp:1 starts lte-m",
    ),
    "new-radio-in-one-variant": (
        declared(on_chip("nrf52840"), device=DEVICE + 'variants = ["plain", "far"]\n'),
        {"platformio.ini": TWO_BOARDS},
        "platformio.ini:5 starts lora, and no radio declares that (in far)",
    ),
    "default": (
        declared("10 dBm", 'protocol = "wifi-2.4"'),
        S3 | WIFI,
        "net.c:2 starts wifi-2.4, and nothing",
    ),
    "default-under-bare-channels": (
        declared("3 dBm", 'channels = ["2402-2480 MHz"]'),
        S3 | WIFI,
        "net.c:2 starts wifi-2.4, and nothing",
    ),
    "run-time": (
        declared(on_chip("nrf52840", 'sdk = "nrf5", ')),
        NRF5 | {"a.c": "void f(int8_t *data) {\n  sd_ble_gap_tx_power_set(1, 0, data[0]);\n}\n"},
        "a.c:2 sets the power at run time",
    ),
    "stronger-chip": (
        declared(on_chip("nrf52832")),
        NRF5 | {"Makefile": "CFLAGS += -DNRF52840_XXAA\n"},
        "Makefile:1 builds for the nRF52840, which sends up to 8 dBm",
    ),
    "stronger-chip-at-its-default": (
        declared(on_chip("nrf52832", 'sdk = "nrf5", ')),
        NRF5 | {"Makefile": "CFLAGS += -DNRF52840_XXAA\n"},
        "Makefile:1 builds for the nRF52840",
    ),
    "amplifier": (
        declared(on_chip("nrf52840")),
        {"prj.conf": "CONFIG_BT=y\nCONFIG_SOC_NRF52840_QIAA=y\nCONFIG_MPSL_FEM_NRF21540_GPIO=y\n"},
        "prj.conf:3 adds the amplifier nRF21540",
    ),
}
contradicted = pytest.mark.parametrize(
    ("declaration", "files", "finding"), CONTRADICTED.values(), ids=CONTRADICTED
)


def offered(message):
    """Each instruction, with the lines under it."""
    blocks = message.split("\n\n")
    return [
        (" ".join(blocks[number - 1].split()), re.sub(r"(?m)^    ", "", block))
        for number, block in enumerate(blocks)
        if block.startswith("    ")
    ]


@contradicted
def test_it_names_the_line(folder, declaration, files, finding):
    result = crossed(folder, declaration, files)
    assert not result.passed
    assert finding in " ".join(result.message.split())
    assert result.place == finding.partition(" ")[0]


@contradicted
def test_declaring_it_as_offered_works(folder, declaration, files, finding):
    lines = declaration.split("\n")
    fixes = [
        one
        for one in offered(crossed(folder, declaration, files).message)
        if not one[0].startswith("Or")
    ]
    assert fixes
    for instruction, text in fixes:
        if line := re.search(r"device\.rf\.toml:(\d+)", instruction):
            lines[int(line[1]) - 1] = text
        else:
            lines.append(text)
    assert crossed(folder, "\n".join(lines)).passed


@contradicted
def test_saying_that_it_does_not_ship_works(folder, declaration, files, finding):
    instruction, text = offered(crossed(folder, declaration, files).message)[-1]
    if "[watch]" not in instruction:  # without that line, the SDK would still send too much
        assert "sdkconfig" in files or "amplifier" in finding
    else:
        pasted = re.sub(r"(?m)^unused = .*", "", declaration) if "unused" in text else declaration
        assert crossed(folder, pasted.replace("[watch]", f"[watch]\n{text}")).passed


ZEPHYR = 'key = "CONFIG_BT_CTLR_TX_PWR_*", unit = "dBm", tolerance = "1 dB"'
AGREED = {
    "at-the-top-of-the-tolerance": (declared("3 ± 1 dBm"), sets(4)),
    "more-than-the-chip-has": (  # the nRF52832 stops at 4 dBm
        declared("4 dBm"),
        {
            "Makefile": "CFLAGS += -DNRF52832_XXAA\n",
            "a.c": "void f() { sd_ble_gap_tx_power_set(1, 0, 8); }",
        },
    ),
    "under-the-sdks-ceiling": (
        declared("10 dBm", 'protocol = "wifi-2.4"'),
        WIFI
        | {
            "sdkconfig": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=10\n",
            "a.c": "void f() { esp_wifi_set_max_tx_power(80); }",
        },
    ),
    "overridden-in-a-file-that-is-read": (
        declared(f'{{ file = ["prj.conf", "low.conf"], {ZEPHYR} }}'),
        {
            "prj.conf": "CONFIG_BT=y\nCONFIG_BT_CTLR_TX_PWR_PLUS_8=y\n",
            "low.conf": "CONFIG_BT_CTLR_TX_PWR_0=y\n",
        },
    ),
    "the-stronger-of-two-modes": (
        declared(
            "3 dBm", 'protocol = "ble"\n[radio.r.mode.far]\ntune_up = "9 dBm"\n[radio.r.mode.near]'
        ),
        sets(9),
    ),
    "a-definition-that-is-switched-off": (
        declared("3 dBm"),
        sets("LEVEL")
        | {"a.h": "#ifdef NEVER_SET\n#define LEVEL 9\n#else\n#define LEVEL 3\n#endif\n"},
    ),
    "a-plain-setter-under-the-default": (
        declared(on_chip("nrf52840", 'sdk = "nrf5", ')),
        NRF5 | {"a.c": "void f() { sd_ble_gap_tx_power_set(1, 0, -4); }"},
    ),
    "wifi-on-a-chip-that-is-not-named": (declared("21 dBm", 'protocol = "wifi-2.4"'), WIFI),
    "the-stronger-of-two-declared-chips": (
        declared('{ chip = ["nrf52832", "nrf52840"], tolerance = "1 dB" }'),
        NRF5 | {"Makefile": "CFLAGS += -DNRF52833_XXAA\n"},
    ),
    "a-chip-that-is-only-assumed": (declared(on_chip("nrf52832")), NRF5),
    "a-radiated-cap": (declared("3 dBm"), sets(3) | {"a.c": "void f() { ble_set_max_eirp(16); }"}),
    "an-unused-protocol-that-overlaps": (
        declared("3 dBm", 'channels = ["2402-2480 MHz"]', 'unused = ["wifi-2.4"]'),
        S3 | WIFI,
    ),
    "dead-code": (
        declared("3 dBm"),
        {"a.cpp": "#if 0\nvoid f() { NimBLEDevice::setPower(9); }\n#endif\n"},
    ),
    "a-bound-that-nothing-reads": (
        declared("3 dBm"),
        sets(3) | {"a.h": "#define BLE_MAX_TX_POWER 20\n"},
    ),
    "steps-that-a-source-knows": (
        declared('{ file = "a.h", key = "L", unit = "0.1 dBm", tolerance = "1 dB" }'),
        {"a.h": "#define L 80\n", "a.c": "void f() { radio_set_tx_power(L); }"},
    ),
    "a-table-that-a-source-reads": (
        declared(
            '{ file = "a.h", key = "steps[*]", unit = "0.25 dBm", tolerance = "1 dB" }',
            'protocol = "wifi-2.4"',
        ),
        S3
        | {
            "a.h": "const int steps[] = {20, 40};\n",
            "a.c": "void f(int n) { esp_wifi_start(); esp_wifi_set_max_tx_power(steps[n]); }",
        },
    ),
    "a-default-that-the-builds-output-sets": (
        declared(f'{{ file = "build/.config", {ZEPHYR} }}', watch='exclude = ["build/"]'),
        {
            "prj.conf": "CONFIG_BT=y\nCONFIG_SOC_NRF52840_QIAA=y\n",
            "build/.config": "CONFIG_BT_CTLR_TX_PWR_MINUS_8=y\n",
        },
    ),
    "a-frequency-in-the-declared-band": (
        declared(on_chip("sx1276"), 'channels = ["902-928 MHz"]'),
        {"a.ino": "void setup() { LoRa.begin(915E6); }"},
    ),
    "one-region-among-several": (
        declared(on_chip("sx1262"), 'protocol = "lorawan"'),
        {
            "Makefile": "CFLAGS += -DREGION_EU868 -DREGION_US915",
            "a.c": "void f() { LmHandlerInit(); }",
        },
    ),
    "a-weaker-chip": (
        declared(on_chip("nrf52840")),
        NRF5 | {"Makefile": "CFLAGS += -DNRF52832_XXAA\n"},
    ),
    "a-chip-under-a-typed-power": (
        declared("0 dBm"),
        NRF5 | {"Makefile": "CFLAGS += -DNRF52840_XXAA\n"},
    ),
    "a-declared-amplifier": (
        declared(on_chip("nrf52840", 'amplifier = "13 dB", ')),
        CONTRADICTED["amplifier"][1],
    ),
    "a-transceiver-under-its-protocol": (
        declared(on_chip("sx1262"), 'protocol = "lorawan"'),
        {"a.cpp": "SX1262 radio = new Module(1);\n"},
    ),
}


@pytest.mark.parametrize(("declaration", "files"), AGREED.values(), ids=AGREED)
def test_it_does_not_cry_wolf(folder, declaration, files):
    assert crossed(folder, declaration, files).message is None


def test_unused_does_not_switch_it_off_for_a_declared_radio(folder):
    assert not crossed(folder, declared("3 dBm", watch='unused = ["ble"]'), sets(9)).passed


def test_a_figure_may_include_its_amplifier(folder):
    declaration, files, _ = CONTRADICTED["an-amplifier-after-a-typed-power"]
    text = offered(crossed(folder, declaration, files).message)[1][1]
    results = folder.check(re.sub(r"tune_up = .*", text, declaration))
    assert results[0].power_dbm == 10
    assert [result.check for result in results if not result.passed] == ["watch"]


def test_a_build_is_a_variant_or_is_unshipped(folder):
    declaration = declared(on_chip("nrf52840"), device=DEVICE + 'variants = ["plain"]\n')
    message = crossed(folder, declaration, {"platformio.ini": TWO_BOARDS}).message
    assert [text for _, text in offered(message)] == [
        'variants = ["plain", "far"]',
        'unshipped = ["far"]',
    ]
    assert crossed(folder, declaration + 'unshipped = ["far"]').passed


def test_a_request_may_not_use_the_tolerance_of_a_grant(folder):
    grant = 'grant = { id = "X", rows = [{ frequency = "2402-2480 MHz", power = "0.0016 W" }] }'
    declaration = declared("2 ± 2 dBm", f'protocol = "ble"\n{grant}')
    assert "up to 2 dBm before its tolerance" in crossed(
        folder, declaration, sets(4)
    ).message.replace("\n    ", " ")


LORAWAN = "void f() {{ LoRaMacInitialization(&p, &c, LORAMAC_REGION_{}); {} }}"
IN_EUROPE = DEVICE.replace('"us"', '"eu"')


@pytest.mark.parametrize(
    ("radio", "device", "code", "finding"),
    [
        (
            'channels = ["902-928 MHz"]',
            DEVICE,
            "void f() { LoRa.begin(868.1E6); }",
            "tunes to 868.1",
        ),
        ('protocol = "lorawan"', DEVICE, LORAWAN.format("EU868", ""), "a region at 863-870 MHz"),
        (
            'channels = ["915 MHz"]\npower_rules = ["fcc-15.247"]\nbandwidth = "500 kHz"',
            DEVICE,
            "void f() { LoRa.begin(915E6); LoRa.setSignalBandwidth(125E3); }",
            "a bandwidth of 125 kHz",
        ),
        (
            'protocol = "lorawan"',
            IN_EUROPE,
            LORAWAN.format("EU868", "LoRaMacTestSetDutyCycleOn(false);"),
            "turns off the limit on airtime",
        ),
    ],
)
def test_a_tuning_is_held_to_the_declaration(folder, radio, device, code, finding):
    declaration = declared(on_chip("sx1276"), radio, device=device)
    result = crossed(folder, declaration, {"a.cpp": code})
    assert finding in result.message.replace("\n    ", " ")
    text = offered(result.message)[0][1]
    kept = re.sub(rf"(?m)^{text.split()[0]} = .*", "", declaration)
    assert crossed(folder, kept.replace("[watch]", f"{text}\n[watch]")).passed


def test_wifi_channel_13_is_beyond_the_american_ones(folder):
    files = S3 | {"a.c": "void f() { esp_wifi_start(); esp_wifi_set_channel(13, 0); }"}
    result = crossed(folder, declared(on_chip("esp32-s3"), 'protocol = "wifi-2.4"'), files)
    assert "tunes to 2472 MHz" in result.message.replace("\n    ", " ")


@pytest.mark.parametrize(
    ("watch", "cause"),
    [
        ('unused = ["wifi-24"]', 'Did you mean "wifi-2.4"?'),
        ('unused = ["sx1626"]', "no such protocol or chip"),
        ("unshipped = [3]", "must be a text"),
    ],
)
def test_a_wrong_key_is_refused(folder, watch, cause):
    (fault,) = folder.refusal(declared("3 dBm", watch=watch)).faults
    assert (fault.line, cause in fault.message) == (10, True)


def test_approval_cannot_clear_it(project):
    lock = project.approve(declared("3 ± 1 dBm"), sets(3))
    project.save(sets(18))
    said = project.command("approve", status=1)
    assert "ble.cpp:2 asks for 18 dBm" in said
    assert "Cross-check: FAIL, 1 finding" in said
    assert (project.path / "device.rf.lock").read_text() == lock


def test_without_it_an_approval_warns_and_a_check_is_silent(project):
    project.save(
        {"device.rf.toml": declared("3 dBm").replace("cross_check = true", ""), **sets(18)}
    )
    assert "Warning: ble.cpp:2 asks for 18 dBm" in project.command("approve")
    assert "asks for" not in project.command("check")


class TestStaleBuildOutput:
    DECLARATION = declared(f'{{ file = "build/zephyr/.config", {ZEPHYR} }}').replace(
        "cross_check = true", 'exclude = ["build/"]'
    )

    def change(self, project, files):
        conf = "CONFIG_BT_CTLR_TX_PWR_0=y\n"
        code = {"a.c": "#define PA_GAIN_DB 1\n"}
        project.approve(self.DECLARATION, {"prj.conf": conf, "build/zephyr/.config": conf, **code})
        os.utime(project.path / "build/zephyr/.config", (1e9, 1e9))
        project.save(files)

    def test_it_is_refused_until_the_build_is_new(self, project):
        conf = "CONFIG_BT_CTLR_TX_PWR_PLUS_8=y\n"
        self.change(project, {"prj.conf": conf})
        said = project.command("approve", status=1)
        assert "prj.conf has changed since build/zephyr/.config was built" in said
        assert "Rebuild" in said
        assert "PLUS_8" not in (project.path / "device.rf.lock").read_text()
        project.save({"build/zephyr/.config": conf})
        assert "9 dBm" in project.approve()

    def test_a_change_that_the_output_is_not_made_from_is_approved(self, project):
        self.change(project, {"a.c": "#define PA_GAIN_DB 2\n"})
        assert "PA_GAIN_DB = 2" in project.approve()


@pytest.mark.parametrize(
    ("settings", "stops"),
    [
        ('duty = "10 %"', "DUTY"),
        ('duty = "100 %"', None),
        ('bandwidth = "500 kHz"\npower_rules = ["fcc-15.247"]', "BW"),
        ('bandwidth = "500 kHz"', None),
    ],
)
def test_the_watch_holds_what_a_verdict_rests_on(folder, settings, stops):
    declaration = declared(
        "3 dBm",
        f'channels = ["915 MHz"]\n{settings}',
        device=DEVICE.replace('markets = ["us"]\n', ""),
    )
    folder.approve(declaration, {"a.h": "#define LORA_DUTY 10\n#define LORA_BW 500\n"})
    results = folder.check(declaration, {"a.h": "#define LORA_DUTY 50\n#define LORA_BW 125\n"})
    (watch,) = (one for one in results if one.check == "watch")
    assert [change["setting"] for change in watch.changes] == ([f"LORA_{stops}"] if stops else [])


def test_a_setter_is_held_to_one_chain_and_not_to_their_sum(folder):
    # Two chains of 3 dBm are 6 dBm in all, and each may be asked for only 3.
    two = declared("3 dBm", 'protocol = "ble"\ngain = ["0 dBi", "0 dBi"]')
    assert "asks for 5 dBm" in crossed(folder, two, sets(5)).message


def test_one_unused_chip_does_not_excuse_another_that_sends_the_same(folder):
    files = {"a.cpp": "SX1276 old = new Module(1);\nSX1262 radio = new Module(2);\n"}
    assert (
        "starts lora"
        in crossed(folder, declared("3 dBm", watch='unused = ["sx1276"]'), files).message
    )


def test_a_ceiling_in_a_fragment_may_be_left_out_of_the_build(folder):
    files = {
        "low.conf": "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER=10\n",
        "a.c": "void f() { esp_wifi_set_max_tx_power(80); }",
    }
    result = crossed(folder, declared("10 dBm", 'protocol = "wifi-2.4"'), files)
    assert "a.c:1 asks for 20 dBm" in result.message


@pytest.mark.parametrize("level", ["32 + 48", "(BASE << 1) + 16", "near ? 8 : 80"])
def test_a_level_is_worked_out(folder, level):
    files = {"a.c": f"#define BASE 32\nvoid f() {{ esp_wifi_set_max_tx_power({level}); }}"}
    result = crossed(folder, declared("10 dBm", 'protocol = "wifi-2.4"'), files)
    assert "a.c:2 asks for 20 dBm" in result.message  # 80 quarters of a dBm


@pytest.mark.parametrize(
    ("settings", "watch", "passes"),
    [
        ("CONFIG_WIFI=y\n", "", False),
        ("CONFIG_WIFI=y\n", 'unused = ["wifi-2.4"]', True),
        ("CONFIG_WIFI=y\nCONFIG_WIFI=n\n", "", True),
    ],
)
def test_a_radio_is_started_though_no_known_chip_can_send_it(folder, settings, watch, passes):
    files = {"CMakeLists.txt": "set(BOARD nrf52840dk/nrf52840)", "prj.conf": settings}
    result = crossed(folder, declared(on_chip("nrf52840"), watch=watch), files)
    assert result.passed == passes
    assert passes or "prj.conf:1 starts wifi-2.4" in result.message
