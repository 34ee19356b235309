"""Kconfig, devicetree and PlatformIO agree with their real tools on generated files.

A reader may refuse. Where it gives a value, that is the tool's.
"""

import random
import re
import shlex
import shutil
import subprocess

import kconfiglib
import pytest
from platformio.project.config import ProjectConfig

from pytest_rfexposure import DeclarationError

ROUNDS = 60


def ours(folder, files, names, key, more=""):
    source = f"{{ file = {names}, key = '{key}', unit = '0.001 dBm', tolerance = '0 dB'{more} }}"
    try:
        result = folder.one(files, tune_up=source)
    except DeclarationError:
        return None, []
    return round(result.power_dbm * 1000), result.notes


def test_kconfig(folder, monkeypatch):
    monkeypatch.chdir(folder.path)
    chance, exact = random.Random(1), 0
    for _ in range(ROUNDS * 3):
        prompt = chance.choice(['int "p"', 'int "p"', "int", 'int "p" if FAR', 'int\n\tprompt "p"'])
        extras = ["range 0 20", "range 10 20 if FAR", "default 14 if FAR", "default OTHER if FAR"]
        own = [
            prompt,
            *chance.sample(extras, chance.randrange(3)),
            f"default {chance.randrange(-5, 19)}",
        ]
        definitions = 'config FAR\n\tbool "f"\nconfig OTHER\n\tint\n\tdefault 12\nconfig P\n\t'
        values = [str(chance.randrange(-9, 30)), str(chance.randrange(20)), '"7"', "0x9"]
        lines = ["CONFIG_FAR=y", "# CONFIG_P=19", f"CONFIG_P={chance.choice(values)}"]
        files = {"Kconfig": definitions + "\n\t".join(own) + "\n"}
        files |= {f"{n}.conf": "\n".join(chance.sample(lines, chance.randrange(3))) for n in "ab"}
        value, _ = ours(folder, files, list(files), "CONFIG_P")
        real = kconfiglib.Kconfig("Kconfig", warn=False)
        real.load_config("a.conf")
        real.load_config("b.conf", replace=False)
        theirs = int(real.syms["P"].str_value)
        # Conditions are not worked out, so the highest that any of them allows counts.
        assert value is None or (
            value >= theirs if " if " in files["Kconfig"] else value == theirs
        ), files
        exact += value == theirs
    assert exact > ROUNDS * 2


@pytest.mark.skipif(not shutil.which("dtc"), reason="dtc is not on PATH")
def test_devicetree(folder):
    chance, read = random.Random(2), 0

    def cell(depth):
        if not depth:
            return chance.choice(["1", "7", "0x10", "017", "(-4)", "'A'"])
        a, b, c = (cell(depth - 1) for _ in "abc")
        return chance.choice([f"({a} {chance.choice('+-*|&')} {b})", f"({a} < {b} ? {c} : {a})", a])

    for _ in range(ROUNDS):
        forms = [
            "&radio { p = <%s>; };", "&{/soc/radio@1} { p = <%s>; };", "&spare { p = <%s>; };",
            "/ { soc { radio@1 { p = <%s>; }; }; };", "&radio { /delete-property/ p; q = <%s>; };",
            "/* &radio { p = <%s>; }; */",
        ]  # fmt: skip
        text = "/dts-v1/;\n/ { soc { radio: radio@1 { p = <2>; }; spare: radio@2 { }; }; };\n"
        text += "\n".join(chance.choice(forms) % cell(2) for _ in range(4))
        value, notes = ours(folder, {"a.dts": text}, ["a.dts"], "radio@1/p")
        subprocess.run(["dtc", "-q", "-o", "a.dtb", "a.dts"], cwd=folder.path, check=True)
        command = ["fdtget", "-t", "i", "a.dtb", "/soc/radio@1", "p"]
        theirs = subprocess.run(command, cwd=folder.path, capture_output=True, text=True).stdout
        if value is not None:
            assert value == int(theirs) or (
                "<" in text.replace("= <", "") and value > int(theirs)
            ), (text, notes)
            read += 1
    assert read > ROUNDS // 2


def test_platformio(folder, monkeypatch):
    monkeypatch.chdir(folder.path)
    chance, read = random.Random(3), 0

    def section(name, others):
        flags = [
            "-Os",
            f"-D P={chance.randrange(30)}",
            f"-DP={chance.randrange(30)} ; -DP=99",
            "${env.build_flags}" * (name != "env"),
        ]
        flags += [f"${{{other}.build_flags}}" for other in others[:1]]
        lines = [f"[{name}]"]
        if chance.random() < 0.7 or name in "ab":
            lines.append("build_flags = " + "\n  ".join(chance.sample(flags, 2)))
        if others and chance.random() < 0.7:
            lines.append(
                "extends = "
                + chance.choice([", ", ",", "\n  "]).join(chance.sample(others, len(others)))
            )
        return "\n".join(lines) + "\n"

    for _ in range(ROUNDS * 2):
        top = "[platformio]\nextra_configs = one.ini, two.ini\n" + section(
            "env", []
        ) * chance.randrange(2)
        files = {
            "platformio.ini": top
            + section("a", [])
            + section("b", ["a"])
            + section("env:x", ["a", "b"]),
            "one.ini": "[platformio]\nextra_configs = three.ini\n" * chance.randrange(2),
            "two.ini": section("env:x", ["b"]) * chance.randrange(2),
            "three.ini": section("a", []) + section("env:x", []),
        }
        value, _ = ours(folder, files, ["platformio.ini"], "P", ", section = 'env:x'")
        flags = ProjectConfig("platformio.ini").get("env:x", "build_flags")
        theirs = {
            int(one) for one in re.findall(r"-D ?P=(\d+)", " ".join(shlex.split(" ".join(flags))))
        }
        assert value == (min(theirs) if len(theirs) == 1 else None), files
        read += value is not None
    assert read > ROUNDS // 2
