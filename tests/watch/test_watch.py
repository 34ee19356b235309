"""The watch, on kinds of change. tests/cases/changes.toml has whole projects."""

import json
import os
import subprocess
import sys

import pytest
import tomli
from conftest import ROOT, radio_table
from edits import scanned, sides

from pytest_rfexposure import check, limits

DEVICE = radio_table(tune_up="0 dBm") + "[watch]\n"
CALL = "void f(void) { esp_wifi_set_max_tx_power(%s); }\n"
# In each, «old|new» is the edit. A text is a.c; a table is several files.
# By the rule that stops it: the line that the failure names first, and the edit.
STOPS = {
    "radiolib-begin-lora": [
        ("a.c:1", "void f() { radio.begin(868.0, 125.0, 9, 7, 0x12, «10|22», 8); }")
    ],
    "radio-set-tx-config": [
        ("a.c:1", "void f() { Radio.SetTxConfig(MODEM_LORA, «14|22», 0, 0, 7); }")
    ],
    "feeds-a-place": [
        ("a.c:1", "void set(int n) { if (n > «17|20») n = 17; lora.setOutputPower(n); }"),
        ("a.c:1", "void set(int n) { if (n > 17) { n = «17|20»; } lora.setOutputPower(n); }"),
        (
            "a.c:1",
            "void f(int n) { uint8_t buf[2]; buf[0] = «0x0E|0x16»; "
            "cmd_write(OP_TX_PARAMS, buf, 2); }",
        ),
        ("a.c:1", "static int pick(void) { return «8|80»; }\n" + CALL % "pick()"),
        ("a.c:1", "static const int steps[] = {8, «40|80»};\n" + CALL % "steps[1]"),
        ("a.c:1", "enum { NEAR = 8, FAR = «40|80» };\n" + CALL % "FAR"),
        ("a.c:1", "#define Q(x) ((x) * «4|8»)\n" + CALL % "Q(10)"),
        ("a.c:1", "void f(void) { int q = «8|80»; esp_wifi_set_max_tx_power(q); }"),
        ("a.c:1", '#define N «10|22»\nvoid f() { printf("AT+RFPOWER=%d\\r\\n", N); }'),
        ("Makefile:1", {"a.c": CALL % "Q", "Makefile": "N ?= «8|80»\nCFLAGS += -DQ=$(N)"}),
        (
            "Kconfig:3",
            {"a.c": CALL % "CONFIG_APP_Q", "Kconfig": "config APP_Q\n\tint\n\tdefault «8|80»"},
        ),
        ("b.sh:1", {"a.c": CALL % "QUARTERS", "b.sh": "make EXTRA='-DQUARTERS=«8|80»'"}),
        ("a.yaml:2", {"a.yaml": "substitutions:\n  n: «8|20»\nwifi:\n  output_power: ${n}"}),
        ("a.py:1", {"a.py": "N = «8|20»\ndef f():\n    wlan.config(txpower=N)"}),
        (
            "a.rs:1",
            {"a.rs": "const N: i32 = «10|22»;\nfn f() { lora.prepare_for_tx(&m, &mut p, N, b); }"},
        ),
    ],
    "cap-on-a-value": [
        (
            "a.c:1",
            "int set(int dbm) { if (dbm > «17|20») return -1; return lora.setOutputPower(dbm); }",
        )
    ],
    "argument-for-a-power": [
        ("a.c:2", "void set(int n) { lora.setOutputPower(n); }\nvoid g() { set(«10|20»); }"),
        (
            "b.c:1",
            {"a.c": "void go(int ch, int8_t tx_power);", "b.c": "void g() { go(11, «0|8»); }"},
        ),
    ],
    "reg-pa-dac": [("a.c:1", "void f() { writeRegister(REG_PA_DAC, «0x84|0x87»); }")],
    "nrf-txpower-register": [("a.c:1", "void f() { NRF_RADIO->TXPOWER = «0|4»; }")],
    "switch-write": [
        ("a.c:1", "void f() { digitalWrite(LORA_PA_EN, «LOW|HIGH»); }"),
        ("a.c:1", "void f() { gpio_set_level(ANT_SEL_PIN, «0|1»); }"),
    ],
    "antenna-choice": [("a.c:1", "void f() { select_antenna(«CHIP|EXTERNAL»); }")],
    "wifi-set-tx-power": [
        ("a.c:1", "void f() { if («indoors|!indoors») WiFi.setTxPower(WIFI_POWER_2dBm); }")
    ],
    "says-transmit-power": [
        ("a.c:1", "void f() { if («a|b») led(); else radio.setTxPower(20); }"),
        ("a.c:1", "void f() { switch (m) { case «FAR|NEAR»: radio.setTxPower(20); break; } }"),
        ("a.c:3", "void f() {\n«#if 0|#if 1»\nradio.setTxPower(20);\n#endif\n}"),
        ("a.c:1", "struct c one = { .ch = 11, .tx_power = «0|8» };"),
        ("a.c:1", "class R { R() : txPower(«10|22») {} int txPower; };"),
        ("a.c:1", "#define SENSOR_TX_POWER «0|8»"),
        ("Makefile:2", {"Makefile": "ifeq ($(B),«far|near»)\nCFLAGS += -DTX_POWER=8\nendif"}),
        ("CMakeLists.txt:1", {"CMakeLists.txt": 'set(RADIO_TX_POWER «0|8» CACHE STRING "dBm")'}),
        ("a.json:1", {"a.json": '{"a": [{"tx_power": «1|9»}, {"tx_power": «9|1»}]}'}),
        ("t.csv:2", {"t.csv": "channel,tx_power\n1,«10|20»"}),
        ("wireless:2", {"wireless": "config wifi-device\n\toption txpower '«10|30»'"}),
        ("a.patch:3", {"a.patch": "--- a/x\n+++ b/x\n+#define RADIO_TX_POWER «10|22»\n"}),
        ("a.py:3", {"a.py": "def f(far):\n    if «far|not far»:\n        rfm.tx_power = 23"}),
        ("a.py:1", {"a.py": "SETTINGS = {'ssid': 'x', 'tx_power': «8|20»}"}),
        ("a.c:1", "void a() { radio.setTxPower(«2|20»); }\nvoid b() { radio.setTxPower(«20|2»); }"),
        ("a.c:1", 'void f() { set_tx_power(1, "«low|high»"); }'),
    ],
    "field-by-position": [
        ("a.c:2", "struct c { int ch; int8_t tx_power; };\nstruct c one = {11, «0|8»};")
    ],
    "bare-power": [
        ("a.c:1", "void f() { lora.power = «10|22»; }"),
        ("a.json:1", {"a.json": '{"lora": {"power": «10|22»}}'}),
        ("a.toml:2", {"a.toml": "[radio]\npower = «10|22»"}),
    ],
    "at-command": [("a.c:1", 'void f() { uart_send("AT+CRFOP=«10|22»\\r\\n"); }')],
    "loramac-max-eirp": [("a.c:1", "#define US915_DEFAULT_MAX_ERP «20|30»")],
    "some-country": [
        ("a.c:1", "#define ACTIVE_REGION LORAMAC_REGION_«EU868|US915»"),
        ("a.ini:2", {"a.ini": "[wifi]\ncountry = «DE|US»"}),
    ],
    "bare-region": [("a.c:1", "#define BAND «868E6|915E6»")],
    "flag-around-a-place": [
        (
            "Makefile:1",
            {"a.c": "#ifdef FAR\n" + CALL % 80 + "#endif", "Makefile": "CFLAGS += -Os «|-DFAR»"},
        )
    ],
    "bt-ctlr-tx-pwr-choice": [
        (
            ".github/workflows/b.yml:2",
            {
                ".github/workflows/b.yml": "steps:\n  - run: west build -- "
                "-DCONFIG_BT_CTLR_TX_PWR_«0|PLUS_8»=y"
            },
        ),
        (
            "Kconfig:2",
            {"Kconfig": "choice BT_CTLR_TX_PWR\n\tdefault BT_CTLR_TX_PWR_«0|PLUS_8»\nendchoice"},
        ),
    ],
    "amplifier-field": [
        ("a.overlay:1", {"a.overlay": '/ { nrf_radio_fem: fem { status = "«disabled|okay»"; }; };'})
    ],
    "tx-gain-db": [("a.overlay:1", {"a.overlay": "&fem { tx-gain-db = <«10|22»>; };"})],
    "expresslrs-power-values": [("a.json:1", {"a.json": '{"power_values": [1,\n2,\n«3|30»]}'})],
    "sl-rail-util-pa-power-deci-dbm": [
        (
            "a.slcp:3",
            {
                "a.slcp": "configuration:\n- name: SL_RAIL_UTIL_PA_POWER_DECI_DBM\n"
                "  value: '«100|200»'"
            },
        )
    ],
    "nvram-maxp": [("nvram.txt:1", {"nvram.txt": "maxp2ga0=«60|76»"})],
    "iw-txpower": [("up.sh:1", {"up.sh": "iw dev wlan0 set txpower fixed «1000|3000»"})],
    "transmit-gain": [
        (
            "a.rs:1",
            {"a.rs": "fn f() { start(Config { tx_boost: «false|true», ..Default::default() }); }"},
        )
    ],
}
QUIET = [
    "void «worn|on_wrist»() { radio.setTxPower(2); }\nvoid b() { radio.setTxPower(20); }",
    "void a() { radio.setTxPower(2); «|} void c() {» radio.setTxPower(3); }\n"
    "void b() { radio.setTxPower(20); }",
    "void set_tx_power(int n) { if (n > 3) «put(1, n);|{ put(1, n); }» LOG(«1|2», n); }",
    {"own.h": "#define TX_POWER 8", "a.c": '#include "own.h"', "b.c": '«|#include "own.h"»'},
    "void f() { radio.begin(«868.0|869.5», 125.0, «9|7», 7, 0x12, 10, 8); }",
    "void f() { Serial.begin(«9600|115200», SERIAL_8N1, 1, 2, false, «20|30»); radio.sleep(); }",
    "void f() { «radio|lora».setTxPower(20); }",
    "void f() { if (far) «radio.setTxPower(20);|{ radio.setTxPower(20); }» }",
    "«#ifdef FAR|#if defined FAR»\n#define TX_POWER «8|(8)»\n#endif",
    "«|#ifndef A_H\n#define A_H»\n#define TX_POWER 8\n«|#endif»",
    "void f(void) { int q = 8; esp_wifi_set_max_tx_power(q); }\nvoid g(void) { int q = «1|2»; }",
    "struct c { int ch; int8_t tx_power; };\nstruct c one = {«11|12», 0};",
    "«|int8_t set_tx_power(int8_t dbm);»",
    "void f() { adv.addTxPower(«|1»); payload.tx_power = «1|2»; }",
    "#define BLE_GAP_AD_TYPE_TX_POWER_LEVEL «0x0A|0x0B»\n#define REG_PA_CONFIG «0x09|0x0A»",
    "#define LORA_PA_EN «12|14»\n#define PA_RAMP_TIME «40|80»\n#define ADC_GAIN «1|2»",
    "void f() { HAL_PWR_EnterSTOPMode(«1|2»); set_power(dev, «true|false»); pressure_pa = «1|2»; }",
    "void f() { HAL_GPIO_WritePin(GPIOA, PA1, «0|1»); rssi_dbm = «1|2»; region = «ram|flash»; }",
    'void f() { uart_send("«AT|AT+TXP=?»"); }',
    {"a.py": 'def f():\n    """«|Sets tx_power = 20, as AT+RFPOWER=80 does.»"""'},
    {"a.yaml": "description: «old|set tx_power: 20»"},
    {"notes.txt": "«|We tried tx_power=20 and it was too much.»"},
    {"tests/test_radio.c": "void t() { radio.setTxPower(«1|2»); TEST_ASSERT(1); }"},
]


def watch(folder):
    return check(folder.declaration)[-1]


def after(folder, edit):
    old, new = sides(edit)
    assert old != new
    folder.approve(DEVICE, old)
    assert watch(folder).passed
    folder.save(new)
    return watch(folder)


def git(folder, *arguments):
    identity = ["-c", "user.name=t", "-c", "user.email=t@example.com"]
    subprocess.run(["git", *identity, *arguments], cwd=folder, check=True, capture_output=True)


@pytest.mark.parametrize(
    ("rule", "line", "edit"), [(rule, *stop) for rule in STOPS for stop in STOPS[rule]], ids=str
)
def test_it_stops(folder, rule, line, edit):
    result = after(folder, edit)
    assert (result.passed, result.place) == (False, line)
    assert line in result.message
    places = scanned(folder, {}).places
    assert rule in {place.reason.rule for place in places if f"{place.file}:{place.line}" == line}


@pytest.mark.parametrize("edit", QUIET, ids=str)
def test_it_stays_quiet(folder, edit):
    assert after(folder, edit).message is None


def test_the_failure_reads_like_a_review(folder):
    result = after(folder, {"prj.conf": "\nCONFIG_OPENTHREAD_DEFAULT_TX_POWER=«0|8»"})
    assert result.source == {"file": "prj.conf", "line": 2}
    assert " ".join(result.message.split()).startswith(
        "Firmware that sets the power has changed: 1 place prj.conf:2 has changed "
        "- CONFIG_OPENTHREAD_DEFAULT_TX_POWER = 0 + CONFIG_OPENTHREAD_DEFAULT_TX_POWER = 8 "
        "It is watched because it sets transmit power. To see this in dB, read it with "
        '{ file = "prj.conf", '
        'key = "CONFIG_OPENTHREAD_DEFAULT_TX_POWER", unit = "dBm" }. To pass: undo the change.'
    )


def test_a_sample_that_is_renamed_into_use_is_a_change(folder):
    folder.approve(DEVICE, {"own.h.example": "#define TX_POWER 20"})
    (folder.path / "own.h.example").rename(folder.path / "own.h")
    assert "own.h:1 is new" in watch(folder).message


def test_an_archive_or_a_bitmap_is_no_damaged_text(folder):
    files = {"a.lib": b"\0A\0B" * 500 + b"\xd8\0\0A", "a.raw": b"\xff\xfe\0\xd8\0\0"}
    assert tomli.loads(folder.approve(DEVICE, files))["watch"]["places"] == {}


def test_many_changes_are_counted(folder):
    result = after(folder, {f"b{n}.h": f"#define TX_POWER «0|{n % 50 + 1}»" for n in range(500)})
    assert "500 places" in result.message
    assert len(result.message.splitlines()) < 100


def test_it_fails_until_it_is_approved_and_cannot_be_dropped_or_narrowed(folder):
    assert "not approved yet" in folder.check(DEVICE, {"a.c": CALL % 8})[-1].message
    folder.approve()
    assert "+ exclude: new/" in folder.check(f'{DEVICE}exclude = ["new/"]')[-1].message
    assert "watch: approved → removed" in folder.check(DEVICE.replace("[watch]", ""))[-1].message


def test_the_summary_says_what_is_watched(either):
    source = "{ file = 'a.h', key = 'TX_POWER', unit = 'dBm', tolerance = '0 dB' }"
    either.save(
        {"a.rf.toml": radio_table(tune_up=source), "a.h": "#define TX_POWER 8\n" + CALL % 8}
    )
    assert "Only the lines that sources name are checked" in either.run().flat
    either.edit("a.rf.toml", "[radio.r]", "[watch]\n[radio.r]")
    either.run("--rf-update-baseline", *(f"--rf-report=r.{one}" for one in ("json", "csv", "xml")))
    assert "Watch: pass; 2 places watched, 1 read by a source" in either.run("--rf-strict").flat


def test_no_secret_reaches_the_lock_file(folder):
    files = {
        "a.json": '{"psk": "hunter2", "tx_power": 8}',
        "a.sh": "make WIFI_PASSWORD=hunter2 TX_POWER=8",
        "a.lua": 'start{tx_power=8, password="hunter2"}',
        "a.c": 'struct c { char *s; int tx_power; };\nstruct c one = {"hunter2", 8};\n'
        'void f() { wifi_set_tx_power(8, "hunter2"); }',
    }
    text = folder.approve(DEVICE, files)
    assert set(tomli.loads(text)["watch"]["places"]) == set(files)
    assert "hunter2" not in text


def test_a_long_place_is_one_short_line(folder):
    table = f"int tx_power_table[] = {{{'10, ' * 200}«1|2»}};"
    assert "a.c:1 has changed" in after(folder, table).message
    assert max(map(len, folder.approve().splitlines())) <= 100


def test_awkward_files_neither_crash_nor_hang_it(folder):
    files = {
        "blob.dat": b"\0tx_power=1" * 99,
        "old.c": b"// r\xe9glage\n#define TX_POWER A\n#define A B\n#define B A\n",
        "wide.h": "#define TX_POWER 3".encode("utf-16"),
        "line.json": '{"a": [' + "1, " * 300_000 + '1], "tx_power": 4}',
        "open.c": "{(" * 20_000 + "tx_power = 5",
    }
    (folder.path / "loop").symlink_to(folder.path)
    (folder.path / "self").symlink_to("self")
    places = tomli.loads(folder.approve(DEVICE, files))["watch"]["places"]
    assert set(places) == set(files) - {"blob.dat"}


def test_what_cannot_be_seen_is_an_error(folder, monkeypatch):
    (folder.path / "board.h").symlink_to("gone.h")
    assert "board.h cannot be read" in str(folder.refusal(DEVICE))
    (folder.path / "board.h").unlink()
    (folder.path / "sdk").mkdir()
    assert "submodule sdk is empty" in str(folder.refusal(DEVICE, {".gitmodules": "path = sdk"}))
    monkeypatch.setattr(limits, "WATCHED_FILES", 1)
    assert "`paths`, or list SDKs and data in `exclude`" in str(folder.refusal(DEVICE))


def test_an_ignored_file_counts_once_git_tracks_it(folder):
    git(folder.path, "init")
    folder.approve(DEVICE, {".gitignore": "out/\n", "out/a.c": CALL % 8, "out/b.c": CALL % 8})
    git(folder.path, "add", "-f", "out/a.c")
    assert [change["where"] for change in watch(folder).changes] == ["out/a.c:1"]


def test_a_submodule_is_held_by_its_commit(folder):
    folder.save({"sdk/a": ""})
    git(folder.path / "sdk", "init")
    git(folder.path / "sdk", "commit", "--allow-empty", "-m", "one")
    folder.approve(f'{DEVICE}files = ["sdk"]')
    git(folder.path / "sdk", "commit", "--allow-empty", "-m", "two")
    assert watch(folder).changes[0]["where"] == "sdk"


def test_two_branches_merge(folder):
    git(folder.path, "init", "-b", "main")
    folder.approve(DEVICE, {f"{name}.c": CALL % 8 for name in "am"})
    for branch, name in (("base", None), ("one", "a.c"), ("two", "m.c")):
        git(folder.path, "checkout", "-b", branch, *["base"] * bool(name))
        folder.approve(files={name: CALL % 9} if name else {})
        git(folder.path, "add", ".")
        git(folder.path, "commit", "-m", branch)
    git(folder.path, "merge", "one")
    assert watch(folder).passed


def test_scan(project):
    project.save({"fw/src/a.c": "\n" + CALL % 8})
    (hit,) = json.loads(project.command("scan", "fw", "--json"))["hits"]
    wanted = {"file": "src/a.c", "line": 2, "name": "esp_wifi_set_max_tx_power"}
    assert wanted.items() <= hit.items()
    assert "fw/src/a.c:2: esp_wifi_set_max_tx_power(8) 1 place" in project.command("scan")


def test_the_action_runs_the_command_and_keeps_its_inputs_as_text(project):
    from ruamel.yaml import YAML

    steps = YAML(typ="safe").load(ROOT / "action.yml")["runs"]["steps"]
    assert not any("${{" in step.get("run", "") for step in steps)
    project.copy_example()
    project.save({"logging.py": "raise SystemExit('the Action imported from the repository')"})
    environment = os.environ | {
        "RF_PYTHON": sys.executable,
        "RF_PATHS": "band\ngateway",
        "RF_REPORTS": "out/a b.html",
        "GITHUB_STEP_SUMMARY": "summary",
    }
    subprocess.run(["bash", "-ec", steps[-1]["run"]], env=environment, check=True)
    assert "2 devices" in (project.path / "summary").read_text("utf-8")
    assert (project.path / "out/a b.html").exists()
