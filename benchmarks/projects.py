"""The projects that the benchmark runs pytest in: each is its files, for a number of channels."""

from __future__ import annotations

import json
import subprocess
from functools import partial
from pathlib import Path

Files = dict[str, str]

_SOURCE = 'unit = "dBm", tolerance = "1 dB"'


def _frequencies(count: int) -> list[str]:
    return [f"{2400 + place / 1000:.3f}" for place in range(count)]


def _declaration(channels: str, tune_up: str = '"0 ± 1 dBm"', rule: str = "fcc") -> Files:
    settings = f'rules = ["{rule}"]\ndistance = "5 mm"\ngain = "0 dBi"\ntune_up = {tune_up}'
    return {"device.rf.toml": f"[radio.r]\n{settings}\nchannels = {channels}\n"}


def _list(count: int, end: str = "") -> str:
    return "[\n" + "".join(f'"{mhz}{end} MHz",\n' for mhz in _frequencies(count)) + "]"


def idle(count: int) -> Files:
    """Items that do nothing: pytest's floor."""
    conftest = f"""
import pytest

class Idle(pytest.Item):
    def runtest(self):
        pass

class Idles(pytest.File):
    def collect(self):
        return [Idle.from_parent(self, name=f"item{{n}}") for n in range({count})]

def pytest_collect_file(file_path, parent):
    if file_path.suffix == ".idle":
        return Idles.from_parent(parent, path=file_path)
"""
    return {"conftest.py": conftest, "items.idle": ""}


def by_hand(count: int, dbm: float = 1.0) -> Files:
    """The same check with `pytest.mark.parametrize`."""
    test = f"""
import math, pytest

@pytest.mark.parametrize("mhz", [2400 + n / 1000 for n in range({count})])
def test_exclusion(mhz):
    milliwatts = math.floor(10 ** ({dbm} / 10) + 0.5)
    assert math.floor(milliwatts / 5 * math.sqrt(mhz / 1000) * 10 + 0.5) / 10 <= 3.0
"""
    return {"test_by_hand.py": test}


def listed(count: int) -> Files:
    return _declaration(_list(count))


def bands(count: int) -> Files:
    """The slowest rule set, which tries three methods, with a band for every item."""
    return _declaration(_list(count, "-2600"), rule="fcc-2021")


def filed(count: int) -> Files:
    """Half of the items are `filed` tests. The filing has a wide band, and a power a channel."""
    rows = "".join(
        f'{{ frequency = "{mhz} MHz", tune_up = "{1 + place / count:.5f} ± 1 dBm" }},\n'
        for place, mhz in enumerate(_frequencies(-(-count // 2)))
    )
    filing = _declaration(f'["2400-2600 MHz",\n{rows}]', '"3 ± 1 dBm"')["device.rf.toml"]
    return listed(-(-count // 2)) | {"device.filed.toml": f'[filing]\nid = "TR-1"\n{filing}'}


def table(count: int) -> Files:
    """Every channel, and its power, is a row of a CSV file."""
    rows = "".join(f"{mhz},{place % 7}\n" for place, mhz in enumerate(_frequencies(count)))
    return {"power.csv": f"mhz,dbm\n{rows}"} | _declaration(
        '{ file = "power.csv", key = "mhz", unit = "MHz" }',
        f'{{ file = "power.csv", key = "dbm", {_SOURCE}, where = {{ mhz = "{{mhz}}" }} }}',
    )


def header(size: int) -> Files:
    """One channel, whose power is a constant at the end of a vendor's header of `size` bytes."""
    block = (
        "/* Register {0}: see the reference manual. */\n#define REG{0}_POS ({0}U % 32U)\n"
        "#define REG{0}_MASK (0x1UL << REG{0}_POS)\n#if defined(PART_{0})\n"
        "typedef struct {{ volatile uint32_t CR, SR; }} Reg{0};\n#endif\n"
    )
    text = "".join(block.format(n) for n in range(size // len(block.format(5000))))
    source = f'{{ file = "vendor.h", key = "TX_DBM", {_SOURCE} }}'
    return {"vendor.h": f"{text}const int TX_DBM = 3;\n"} | _declaration(_list(1), source)


def failing(count: int) -> Files:
    return _declaration(_list(count), '"20 dBm"')


def family(count: int) -> Files:
    """A PlatformIO environment for each variant, with twenty powers among them."""
    environments = "".join(
        f"[env:b{n}]\nextends = base\nbuild_flags = ${{base.build_flags}} -D TX={n % 20}\n"
        for n in range(count)
    )
    source = f'{{ file = "platformio.ini", section = "env:{{variant}}", key = "TX", {_SOURCE} }}'
    return {
        "platformio.ini": f"[base]\nbuild_flags = -Os -D RADIO=1\n{environments}",
        "device.rf.toml": '[device]\nvariants = { file = "platformio.ini", sections = "env:*" }\n'
        f'[radio.r]\ndistance = "20 cm"\ngain = "0 dBi"\nchannels = {_list(3)}\ntune_up = {source}',
    }


def build_commands(size: int) -> Files:
    """A compile_commands.json of `size` bytes, whose last entry sets the power."""
    flags = " ".join(f"-I/build/sdk/components/part{n}/include" for n in range(100))
    entries = [
        {"directory": ".", "file": f"sdk/{n}.c", "command": f"cc {flags} -c sdk/{n}.c"}
        for n in range(size // len(flags))
    ]
    entries.append({"directory": ".", "file": "a.c", "command": "cc -DTX=3 -c a.c"})
    source = f'{{ file = "a.c", key = "TX", compile_commands = "commands.json", {_SOURCE} }}'
    return {"a.c": "", "commands.json": json.dumps(entries)} | _declaration(_list(1), source)


def image(folder: Path, size: int) -> Files:
    """Builds an ELF image of `size` bytes in `folder`, most of it debug data. Needs `cc`."""
    fields = "".join(f"int field{n};" for n in range(40))
    types = "".join(f"static struct s{n} {{ {fields} }} v{n};\n" for n in range(500))
    (folder / "a.c").write_text(types)
    (folder / "b.c").write_text("const signed char power[] = {1, 3};\nvoid _start(void) {}")
    run = partial(subprocess.run, cwd=folder, check=True)
    run(["cc", "-g", "-c", "a.c", "b.c"])
    copies = ["a.o"] * (size // (folder / "a.o").stat().st_size * 3)
    run(["cc", "-nostdlib", "-static", "-o", "fw.elf", *copies, "b.o"])
    source = f'{{ file = "{folder}/fw.elf", key = "power[*]", {_SOURCE} }}'
    return _declaration(_list(1), source)


def firmware(count: int) -> Files:
    """C files of 8 KB. One in ten manages a supply, and one in a hundred sets the power."""

    def text(n: int) -> str:
        body = "".join(
            f"/* Step {step}. */\nstatic int part{n}_step{step}(struct device *dev, int value)\n"
            f"{{\n    if (value > PART{n}_LIMIT) {{\n        return -EINVAL;\n    }}\n"
            f"    return bus_write(dev, {step}, value);\n}}\n"
            for step in range(45)
        )
        supply = f"void part{n}_power_down(void) {{ power_state = 0; }}\n" * (n % 10 == 0)
        radio = f"#define LEVEL_{n} 4\nvoid up{n}(void) {{ radio_set_tx_power(LEVEL_{n}); }}\n"
        return body + supply + radio * (n % 100 == 0)

    return {f"part{n // 50}/{n}.c": text(n) for n in range(count)}


def built(count: int) -> Files:
    """Units that each include 200 KB of an SDK's headers, with their commands."""
    headers = {
        f"sdk/part{n}.h": "".join(
            f"#define PART{n}_FIELD{m}(x) (((x) >> {m % 32}) & 1)\nint part{n}_call{m}(int n);\n"
            for m in range(150)
        )
        for n in range(20)
    }
    includes = "".join(f'#include "{name}"\n' for name in headers) + "#include <stdio.h>\n"
    units = {name: includes + text for name, text in firmware(count).items()}
    entries = [{"directory": "..", "file": name, "command": f"gcc -I. -c {name}"} for name in units]
    return headers | units | {"build/compile_commands.json": json.dumps(entries)}
