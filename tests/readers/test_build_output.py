"""Defaults, lists, headers that are passed over, and `compile_commands.json` from elsewhere."""

import json
import shutil
import subprocess

import pytest
from conftest import ROOT

DEFAULT = "default = '0 dBm'"
COMMANDS = "compile_commands = 'build/compile_commands.json'"


def source(**keys):
    return "{ " + ", ".join(f"{key} = {value}" for key, value in keys.items()) + " }"


def database(directory, file, command):
    entry = {"directory": directory, "file": file, "command": command}
    return {"build/compile_commands.json": json.dumps([entry])}


@pytest.mark.parametrize(
    ("name", "text", "key"),
    [
        ("a.h", '#include "board.h"', "P"),
        ("a.h", "extern const int P;", "P"),
        ("a.dts", '#include "soc.dtsi"\n/ { };', "radio/p"),
        ("a.yaml", "packages:\n  base: github://a/b/c.yaml", "wifi.output_power"),
        ("a.csv", "mhz,dbm\n1,2", "power"),
        ("Kconfig", 'source "Kconfig.zephyr"', "CONFIG_P"),
        ("sdkconfig", "CONFIG_ESP32_PHY_MAX_WIFI_TX_POWER=19", "CONFIG_ESP_PHY_MAX_WIFI_TX_POWER"),
    ],
)
def test_no_default_applies_where_the_key_may_be_set(folder, name, text, key):
    assert "no `default` applies" in folder.unread(name, text, key, DEFAULT)


@pytest.mark.parametrize(
    ("name", "text", "key"),
    [
        ("a.h", "#include <stdint.h>", "P"),
        ("a.conf", "# CONFIG_P is not set", "CONFIG_P"),
        ("a.json", "{}", "a.b"),
    ],
)
def test_a_default_applies_where_it_surely_is_not(folder, name, text, key):
    assert folder.read(name, text, key, DEFAULT).power_dbm == 0


def test_a_default_keeps_its_own_tolerance_and_amplifier(folder):
    common = {"file": "'a.h'", "unit": "'dBm'"}
    outer = {"key": "'P'", "tolerance": "'1 dB'", "amplifier": "'10 dB'", **common}
    for default, dbm in (("'3 ± 2 dBm'", 15), (source(key="'Q'", amplifier="'0 dB'", **common), 5)):
        result = folder.one({"a.h": "#define Q 4"}, tune_up=source(default=default, **outer))
        assert result.power_dbm == dbm


def test_advice_names_each_entry_that_is_too_high(folder):
    entries = [source(file="'a.h'", key=f"'{key}'", unit="'dBm'") for key in "ABC"]
    tune_up = source(
        tolerance="'0 dB'",
        highest=f"[{entries[0]}, {entries[1]}, {{ lowest = [{entries[2]}, '3 dBm'] }}]",
    )
    files = {"a.h": "#define A 20\n#define B 12\n#define C 30"}
    result = folder.one(files, tune_up=tune_up, distance="5 mm")
    assert "(at most 9 in A, and at most 9 in B)" in " ".join(result.message.split())
    assert result.raw == "20; 12; 30; 3 dBm"


def test_no_advice_leads_to_a_blind_gate(folder):
    assert "`map`" not in folder.unread("a.h", "#define P BOARD_LEVEL", "P")
    assert "`map`" not in folder.unread("a.c", "f(BOARD_LEVEL);", r"f\((.*)\)", "format = 'regex'")
    mapped = source(file="'a.h'", key="'P'", map="{ BOARD_LEVEL = '4 dBm' }", tolerance="'0 dB'")
    assert "is not seen" in folder.one({"a.h": "#define P BOARD_LEVEL"}, tune_up=mapped).notes[0]


def test_a_header_that_only_some_boards_override_is_a_note(folder):
    files = {"a/variant.h": "#define P 22", "b/variant.h": ""}
    result = folder.read(
        "c.h", '#include "variant.h"\n#ifndef P\n#define P 10\n#endif', "P", files=files
    )
    assert (result.power_dbm, "variant.h" in result.notes[0]) == (10, True)


def test_a_header_that_is_passed_over_may_take_a_macro_back(folder):
    files = {"include/board.h": "#undef P\n#define P 22"}
    assert "include/board.h" in folder.unread(
        "src/c.h", '#define P 10\n#include "board.h"', "P", files=files
    )


@pytest.mark.parametrize(
    ("directory", "file", "command"),
    [
        ("/workdir/app/build", "/workdir/app/src/a.c", "gcc -DB=2 -I/workdir/app/inc -c x"),
        (
            "C:\\Users\\me\\fw\\build",
            "c:\\Users\\me\\FW\\src\\a.c",
            'gcc.exe "-DB=2" -IC:\\Users\\me\\fw\\inc',
        ),
        (".", "../src/a.c", "gcc -Wp,-DB=2 -iquote ../inc"),
        ("/project", "src/a.c", "gcc -DB=9 -UB -DB=2 -isystem inc"),
    ],
)
def test_paths_from_another_machine(folder, directory, file, command):
    files = {"inc/b.h": "#define A 15", **database(directory, file, command)}
    text = '#include "b.h"\n#ifndef ECO\nconst int p = A + B;\n#endif'
    assert folder.read("src/a.c", text, "p", COMMANDS, files).power_dbm == 17


@pytest.mark.parametrize(("before", "name"), [("", "__ARM_ARCH"), ("#include <vendor.h>", "ECO")])
def test_what_the_compiler_or_a_missing_header_may_define_stays_unknown(folder, before, name):
    text = f"{before}\n#ifdef {name}\n#define P 20\n#else\n#define P 4\n#endif"
    assert name in folder.unread("a.c", text, "P", COMMANDS, database(".", "../a.c", "gcc"))


@pytest.mark.parametrize("text", ['[{"directory": "/b", "fi', "{}", "[1]", '[{"file": "a.c"}]', ""])
def test_a_damaged_database(folder, text):
    said = folder.unread("a.c", "", "P", COMMANDS, {"build/compile_commands.json": text})
    assert "build/compile_commands.json:1: " in said


@pytest.mark.skipif(not shutil.which("cmake"), reason="cmake is not on PATH")
def test_the_examples_stored_build_output_is_what_cmake_writes(project):
    shutil.copytree(ROOT / "example_project/meter", project.path / "meter")
    firmware = project.path / "meter/firmware"
    project.command("check")
    shutil.rmtree(firmware / "out")
    subprocess.run(["cmake", "-B", "out"], cwd=firmware, check=True, capture_output=True)
    project.command("check")
    subprocess.run(
        ["cmake", "-B", "out", "-DLONG_RANGE=OFF"], cwd=firmware, check=True, capture_output=True
    )
    assert "tune_up" in project.command("check", status=1)
