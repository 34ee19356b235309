"""The watch on a build, with the real compilers."""

import json
import os
import shutil
import subprocess

import pytest
from conftest import radio_table

from pytest_rfexposure import DeclarationError, check, limits

pytestmark = pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
DECLARATION = radio_table(tune_up="10 dBm") + '[watch]\nbuild = "build"\n'
FIRMWARE = {
    ".gitignore": "/build*/\n",
    "near/level.h": "#ifndef CALL_LEVEL\n#define CALL_LEVEL 1\n#endif\n",
    "far/level.h": "#define CALL_LEVEL 7\n",
    "other.c": "void other(void) { radio_set_tx_power(5); }\n",
    "main.c": """#include <stdint.h>
#include "level.h"
#include "chip.h"
#if WIRE_CM > 30
#define EXTRA 2
#else
#define EXTRA 0
#endif
#define BOOST_TX_POWER 3
#define BOOSTED (BOOST_TX_POWER + 1)
#define CHECK(call) do { if (call) fail(__FILE__, __LINE__); } while (0)
void spare(void) { radio_set_tx_power(9); }
int main(void) {
    chip_up();
    CHECK(radio_set_tx_power(CALL_LEVEL + EXTRA));
    chip_put(6,
             BOOSTED);
    return 0;
}
""",
    "../sdk/chip.h": "#define CHIP_DEFAULT -4\nint radio_set_tx_power(int dbm);\n",
    "../sdk/chip.c": '#include "chip.h"\nvoid chip_up(void) { radio_set_tx_power(CHIP_DEFAULT); }\n'
    "void chip_demo(void) { radio_set_tx_power(12); }\n",
}
FLAGS = "-Inear -Ifar -I../sdk -DWIRE_CM=10"


@pytest.fixture
def tag(folder):
    """The firmware, with its SDK beside it."""
    folder = type(folder)(folder.path / "tag")
    folder.save(FIRMWARE)
    build(folder)
    folder.approve(DECLARATION)
    return folder


def build(folder, flags=FLAGS, compiler="gcc", into="build"):
    entries = [
        {"directory": str(folder.path), "file": name, "command": f"{compiler} {flags} -c {name}"}
        for name in ("main.c", "../sdk/chip.c")
    ]
    folder.save({f"{into}/compile_commands.json": json.dumps(entries)})


def said(folder):
    try:
        return "".join(result.message or "" for result in check(folder.declaration))
    except DeclarationError as error:
        return str(error)


@pytest.mark.parametrize(
    ("file", "old", "new", "shown"),
    [
        ("near/level.h", "1", "5", "radio_set_tx_power(5 + 0)"),
        ("near/level.h", "1", "5", "It is written CHECK(radio_set_tx_power(CALL_LEVEL + EXTRA));"),
        ("main.c", "POWER 3", "POWER 8", "chip_put(6, 8 + 1)"),
        ("main.c", "chip_up();", "chip_up(); spare();", "main.c:12"),
        ("main.c", "chip_up();", "chip_up(); chip_demo();", "sdk/chip.c:3"),
        ("../sdk/chip.h", "-4", "4", "sdk/chip.c:2"),
        ("far/level.h", "7", "9", None),
        ("other.c", "5", "9", None),
        ("main.c", "EXTRA 2", "EXTRA 6", None),
        ("main.c", "EXTRA", "CABLE_LOSS", None),
        ("main.c", "int main", "\n\n/* Starts here. */\nint main", None),
        ("../sdk/chip.c", "12", "14", None),
    ],
)
def test_it_holds_what_is_compiled(tag, file, old, new, shown):
    tag.save({file: FIRMWARE[file].replace(old, new)})
    assert shown in said(tag) if shown else said(tag) == ""


@pytest.mark.parametrize(
    ("flags", "shown"),
    [
        (f"{FLAGS} -DCALL_LEVEL=8", "(8 + 0)"),
        (f"-Ifar {FLAGS}", "(7 + 0)"),
        (FLAGS.replace("=10", "=50"), "(1 + 2)"),
        (FLAGS.replace("=10", "=20") + " -O2 -Wall -Werror", None),
    ],
)
def test_it_sees_the_flags(tag, flags, shown):
    build(tag, flags)
    assert shown in said(tag) if shown else said(tag) == ""


@pytest.mark.parametrize("compiler", ["arm-none-eabi-gcc -mcpu=cortex-m4 -ffreestanding", "clang"])
def test_a_lock_file_holds_in_another_place_and_under_another_compiler(tag, tmp_path, compiler):
    if not shutil.which(compiler.split()[0]):
        pytest.skip(f"needs {compiler}")
    assert str(tmp_path) not in (tag.path / "device.rf.lock").read_text()
    for name in ("tag", "sdk"):
        shutil.copytree(tmp_path / name, tmp_path / "else where" / name)
    moved = type(tag)(tmp_path / "else where/tag")
    build(moved, compiler=compiler)
    assert said(moved) == ""


def test_the_commands_of_esp_idf_and_platformio_are_read(tag, tmp_path):
    (tools := tmp_path / "tools").mkdir()
    # A stand-in for the Xtensa compiler, which has an option that the host's lacks.
    (tools / "xtensa-esp32-elf-gcc").write_text(
        '#!/bin/sh\nfor word; do shift; [ "$word" = -mlongcalls ] || set -- "$@" "$word"; done\n'
        'exec gcc "$@"\n'
    )
    (tools / "xtensa-esp32-elf-gcc").chmod(0o755)
    start = ["ccache", str(tools / "xtensa-esp32-elf-gcc"), "-mlongcalls", "@flags.rsp"]
    entries = [
        {"directory": ".", "file": name, "arguments": [*start, "-o", "a.o", "-c", name]}
        for name in ("../main.c", "../../sdk/chip.c", "../start.S")
    ]
    flags = "-iprefix ../ -iwithprefixbefore near -I../../sdk -Wp,-DWIRE_CM=50 -fno-tree-switch"
    tag.save({"build/compile_commands.json": json.dumps(entries), "build/flags.rsp": flags})
    assert "(1 + 2)" in said(tag)


@pytest.mark.parametrize(
    "option",
    [
        "-o made", "-MD -MF made", "-Wp,-MD,made", "-save-temps", "-fplugin=./made.so",
        "-wrapper ./run", "-B.", "-specs=run.specs", "-Xclang -load -Xclang made.so", "; ./run",
    ],
)  # fmt: skip
def test_no_option_writes_a_file_or_runs_code(tag, option):
    script = "#!/bin/sh\ntouch made\n"
    tag.save({"run": script, "cc1": script, "run.specs": "*cpp:\n-MD made\n"})
    for name in ("run", "cc1"):
        (tag.path / name).chmod(0o755)
    before = set(tag.path.rglob("*"))
    build(tag, f"{FLAGS} {option}")
    assert said(tag) == ""
    assert set(tag.path.rglob("*")) == before


@pytest.mark.parametrize(
    ("compiler", "flags", "cause"),
    [
        ("touch made", FLAGS, "not named as GCC or Clang"),
        ("./my-gcc", FLAGS, "a file of the firmware"),
        ("made-up-gcc", FLAGS, "made-up-gcc, which is not found"),
        ("gcc", "-I../sdk", "If the build makes that header and then deletes it"),
    ],
)
def test_what_cannot_be_run_fails_with_its_fix(tag, compiler, flags, cause):
    tag.save({"my-gcc": "#!/bin/sh\ntouch made\n"})
    (tag.path / "my-gcc").chmod(0o755)
    build(tag, flags, compiler)
    assert cause in said(tag)
    assert not (tag.path / "made").exists()


def test_a_unit_has_a_time_limit(tag, monkeypatch):
    monkeypatch.setattr(limits, "UNIT_SECONDS", 0)
    assert "takes more than the limit of 0 s" in said(tag)


def test_a_missing_build_fails(tag):
    shutil.rmtree(tag.path / "build")
    assert "has no compile_commands.json" in said(tag)


@pytest.mark.skipif(not shutil.which("cmake"), reason="needs cmake")
def test_a_build_is_stale_only_by_a_script_that_it_was_made_from(tag):
    script = (
        "cmake_minimum_required(VERSION 3.16)\nproject(tag C)\n"
        "add_library(a main.c ../sdk/chip.c)\n"
        "include_directories(near ../sdk)\nadd_compile_definitions(WIRE_CM=10)\n"
    )
    tag.save({"CMakeLists.txt": script, "tools/CMakeLists.txt": ""})
    configure = ["cmake", "-S.", "-Bbuild", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]
    subprocess.run(configure, cwd=tag.path, check=True, capture_output=True)
    os.utime(tag.path / "tools/CMakeLists.txt", (4e9, 4e9))
    assert said(tag) == ""
    os.utime(tag.path / "CMakeLists.txt", (4e9, 4e9))
    assert "CMakeLists.txt has changed since" in said(tag)


def test_each_variant_is_held_to_its_own_build(tag):
    build(tag, into="build-near")
    build(tag, f"-Ifar {FLAGS}", into="build-far")
    declaration = (
        '[device]\nvariants = ["near", "far"]\n[variant.far]\nradio.r.tune_up = "9 dBm"\n'
        + radio_table(tune_up="2 dBm")
        + '[watch]\nbuild = "build-{variant}"\ncross_check = true\n'
    )
    tag.save({"main.c": FIRMWARE["main.c"].replace("(9)", "(0)").replace("BOOSTED)", "0)")})
    tag.approve(declaration)
    build(tag, f"-Ifar {FLAGS}", into="build-near")
    assert "main.c:15 asks for 7 dBm" in said(tag)
    shutil.rmtree(tag.path / "build-far")
    assert "build-far, which has no compile_commands.json" in said(tag)


@pytest.mark.parametrize(
    ("settings", "dbm"),
    [
        (
            {
                "zephyr/.config": "CONFIG_BT=y\nCONFIG_SOC_NRF52840=y\n"
                "CONFIG_BT_CTLR_TX_PWR_PLUS_4=y"
            },
            4,
        ),
        # ESP-IDF's default for Bluetooth on a C3.
        (
            {
                "config/sdkconfig.h": '#define CONFIG_IDF_TARGET "esp32c3"\n'
                "#define CONFIG_BT_ENABLED 1"
            },
            9,
        ),
    ],
)
def test_init_takes_the_radio_from_the_build(project, settings, dbm):
    entry = {"directory": str(project.path), "file": "a.c", "command": "gcc -c a.c"}
    project.save({"a.c": "int main() {}", "prj.conf": "CONFIG_BT_CTLR_TX_PWR_PLUS_8=y"})
    project.save({f"build/{name}": text for name, text in settings.items()})
    project.save({"build/compile_commands.json": json.dumps([entry])})
    known = ("--distance", "1 m", "--gain", "0 dBi", "--tolerance", "0 dB")
    assert "With --build" in project.command("init", *known)
    next(project.path.glob("*.rf.toml")).unlink()
    project.command("init", "--build", "build", *known)
    project.command("approve")
    assert check(next(project.path.glob("*.rf.toml")))[0].power_dbm == dbm


def test_a_long_option_defines_a_macro_too(tag):
    build(tag, f"{FLAGS} --define-macro=CALL_LEVEL=6")
    assert "(6 + 0)" in said(tag)
