"""What edition 3 reads otherwise than edition 2, and how a lock file keeps its edition."""

import json

import pytest
from conftest import radio_table
from edits import compared

from pytest_rfexposure import check
from pytest_rfexposure.command.scan import bare_watch, scan

CONF = "CONFIG_BT=y\nCONFIG_BT_CTLR_TX_PWR_PLUS_4=y\n"
WATCHED = radio_table(tune_up="4 dBm") + "[watch]\n"
C3 = {"sdkconfig.defaults": 'CONFIG_IDF_TARGET="esp32c3"\n'}
STARTS_WIFI = "void up(void) { esp_wifi_start(); }\n"


def radios(folder, files):
    folder.save(files)
    found = scan(bare_watch(folder.path)).radios.values()
    return {radio.link: [chip.name for chip in radio.chips] for each in found for radio in each}


def stops(folder, before, after, declaration=WATCHED):
    folder.approve(declaration, before)
    for name, content in after.items():
        folder.save({name: content}) if content else (folder.path / name).unlink()
    return not all(result.passed for result in check(folder.declaration))


@pytest.mark.parametrize(
    ("files", "links"),
    [
        (C3 | {"main/web/server.c": STARTS_WIFI}, ["wifi-2.4"]),
        (C3 | {"main/test/rf.c": STARTS_WIFI}, ["wifi-2.4"]),
        (C3 | {"test/a.c": STARTS_WIFI, "test/b.c": "void t() { TEST_ASSERT(1); }"}, []),
        (C3 | {"docs/a.py": "network.WLAN(0)"}, []),
        (C3 | {"sdk/net.c": "void net_up() { esp_wifi_start(); }", "a.c": "int main() {}"}, []),
        (
            C3
            | {
                "sdk/net.c": "void net_up() { esp_wifi_start(); }",
                "a.c": "int main() { net_up(); }",
            },
            ["wifi-2.4"],
        ),
        (
            {
                "a.c": '#include "nrf.h"\nvoid up() { sd_ble_enable(0); }',
                "sdk/nrf.h": "#if defined(NRF9160_XXAA)\n#define NRF9160\n#endif",
            },
            ["ble"],
        ),
        (
            {
                "platformio.ini": "[env:a]\nboard = esp32dev",
                "src/a.cpp": "#ifdef ESP32\nvoid up() { WiFi.begin(); }\n#endif",
                "lib/lcd/Kconfig": 'config BUS\n  int "Bus"\n  help\n    An ESP32 has two.\n',
            },
            ["wifi-2.4"],
        ),
    ],
)
def test_code_is_left_out_only_by_a_rule(folder, files, links):
    assert list(radios(folder, files)) == links


def test_what_is_left_out_is_listed_with_its_rule(project):
    off = f"#ifdef NEVER_SET\n{STARTS_WIFI}#endif\n"
    project.save(
        {"main/a.c": off, "lib/x/examples/b.c": STARTS_WIFI, "docs/c.py": "network.WLAN()"}
    )
    ignored = json.loads(project.command("scan", "--ignored", "--json"))["ignored"]
    assert {one["file"]: one["rule"] for one in ignored} == {
        "main/a.c": "in-no-build",
        "lib/x/examples/b.c": "library-sample",
        "docs/c.py": "among-pages",
    }


def test_a_build_has_the_chip_of_the_projects_own_board(folder):
    files = {
        "platformio.ini": "[env:a]\nplatform = espressif32\nboard = tag",
        "boards/tag.json": '{"build": {"mcu": "esp32s3"}}',
        "src/a.cpp": "void up() { WiFi.begin(); }",
    }
    assert radios(folder, files) == {"wifi-2.4": ["ESP32-S3"]}


def test_a_family_is_recorded_by_its_own_name(folder):
    tune_up = '{ chip = "ESP32-series", tolerance = "1 dB" }'
    lock = folder.approve(radio_table(tune_up=tune_up))
    assert "ESP32-series" in lock
    assert "ESP32-C2" not in lock


@pytest.mark.parametrize(
    ("after", "is_stopped"),
    [
        ({"boards/xg24_dk2601b.conf": "CONFIG_LOG=y"}, True),
        ({"boards/nrf52_bsim.conf": "CONFIG_LOG=y"}, False),
        ({"boards/debug.conf": "CONFIG_LOG=y"}, False),
        ({"old/boards/a.conf": "", "boards/a.conf": CONF}, True),
        ({"a.ewp": CONF.encode("utf-16")}, True),
        ({"a.rsp": CONF.encode("utf-16")}, True),
    ],
)
def test_a_change_to_a_zephyr_project(folder, after, is_stopped):
    assert stops(folder, {"prj.conf": CONF, "old/boards/a.conf": CONF}, after) == is_stopped


def test_a_whole_project_may_move(folder):
    files = {"prj.conf": CONF, "extra.conf": CONF}
    moved = dict.fromkeys(files, "") | {f"app/{name}": text for name, text in files.items()}
    assert not stops(folder, files, moved)


def test_the_spacing_of_a_version_is_no_change(folder):
    ini = "[env:a]\nlib_deps = jgromes/RadioLib{}6.6.0\n"
    tune_up = '{ chip = "sx1262", sdk = "radiolib", tolerance = "1 dB" }'
    declaration = radio_table(channels="915 MHz", tune_up=tune_up) + "[watch]\n"
    before, after = ({"platformio.ini": ini.format(at)} for at in ("@", " @ "))
    assert not stops(folder, before, after, declaration)


def test_a_copy_of_the_schema_is_no_place(folder):
    from conftest import ROOT

    schema = (ROOT / "pytest_rfexposure/declaration.schema.json").read_text("utf-8")
    assert compared(folder, {"schema.json": f"«{{}}|{schema.replace('|', '')}»"})[2] == []


def test_a_folder_in_a_repository_may_be_reached_by_a_link(project, tmp_path):
    project.save({".gitignore": "build/", "fw/a.conf": CONF, "fw/build/.config": CONF})
    project.pytester.run("git", "init")
    (tmp_path / "link").symlink_to(project.path / "fw")
    assert {place.file for place in scan(bare_watch(tmp_path / "link")).inventory.places} == {
        "a.conf"
    }


def test_a_chips_figure_is_that_of_the_lock_files_edition(folder, catalogue):
    lock = folder.approve(radio_table(tune_up='{ chip = "nRF51", tolerance = "0 dB" }'))
    assert "\ncatalogue = " in lock
    catalogue.change("editions.toml", "", "[[edition]]\nnumber = 99")
    stronger = '{ sends = "ble", mhz = "2400-2483.5", dbm = 9, since = 99 }, '
    catalogue.change("chips.toml", "radios = [", f"radios = [{stronger}")
    results = check(folder.declaration)
    assert (results[0].power_dbm, all(result.passed for result in results)) == (4, True)
    assert "9 dBm" in folder.approve()


SOLAR = "#define INVERTER_TX_POWER_W 300\n#define BOOST_TX_POWER 4\n"
FED = "#define TX_POWER 4\nvoid f() { esb_set_tx_power(TX_POWER); }\n"


@pytest.mark.parametrize(
    ("ignore", "code", "old", "is_stopped"),
    [
        ("INVERTER_*", SOLAR, "300", False),
        ("INVERTER_*", SOLAR, "4", True),
        ("src/*:*_TX_POWER*", SOLAR, "4", False),
        ("tools/*:*_TX_POWER*", SOLAR, "4", True),
        ("*", FED, "4", True),
        ("*", FED, "(TX_POWER", True),
    ],
)
def test_ignore_leaves_out_only_a_look_alike(folder, ignore, code, old, is_stopped):
    declaration = f'{WATCHED}ignore = ["{ignore}"]\n'
    after = {"src/a.c": code.replace(old, f"{old} + 1")}
    assert stops(folder, {"src/a.c": code}, after, declaration) == is_stopped


def test_a_failure_offers_the_line_that_ignores_it(folder):
    assert stops(folder, {"a.c": SOLAR}, {"a.c": SOLAR.replace("300", "600")})
    line = 'ignore = ["a.c:INVERTER_TX_POWER_W"]'
    assert line in check(folder.declaration)[-1].message
    assert not stops(folder, {}, {"a.c": SOLAR}, WATCHED + line)


@pytest.mark.parametrize(
    "edit",
    [
        'void f() { put("AT+CWCOUNTRY=1,\\"«US|JP»\\",1,11"); }',
        "const row tx_power[] = { {{«'D', 'E'|'U', 'S'»}, 10}, {{'F', 'R'}, 20} };",
        "void setPaLevel(int level) {\n  if (level > «3|6») return;\n  put(steps[level]);\n}",
    ],
)
def test_what_edition_2_missed_is_stopped(folder, edit):
    assert compared(folder, edit)[2]


def test_a_password_in_a_command_stays_out_of_the_lock_file(folder):
    code = 'void f() { put("AT+NEWNET=\\"home\\",\\"hunter22\\",3"); }'
    modem = radio_table(protocol="lte-m", channels=None, tune_up="23 dBm") + "[watch]\n"
    lock = folder.approve(modem, {"a.c": code})
    assert "AT+NEWNET" in lock
    assert "hunter22" not in lock


def test_a_newer_finding_is_a_warning_until_the_next_approval(project):
    code = "void up() { esp_wifi_start(); }\nvoid low() { esp_wifi_set_max_tx_power(8); }\n"
    declaration = radio_table(channels="2412-2462 MHz", tune_up="2 dBm") + "[watch]\n"
    lock = project.approve(declaration, C3 | {"a.c": code}).replace(
        "catalogue = 3", "catalogue = 2"
    )
    project.save({"device.rf.lock": lock, "device.rf.toml": f"{declaration}cross_check = true\n"})
    assert "Warning: a.c:1 starts wifi-2.4" in project.command("check")
    assert "a.c:1 starts wifi-2.4" in project.command("approve", status=1)
