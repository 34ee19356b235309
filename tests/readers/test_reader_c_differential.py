"""The C reader agrees with the system's C compiler on generated expressions and conditionals."""

import random
import re
import shutil
import subprocess

import pytest

from pytest_rfexposure import InputError, Query
from pytest_rfexposure.readers.c.reader import CReader
from pytest_rfexposure.readers.interface import FirmwareFiles

COMPILER = shutil.which("cc") or shutil.which("gcc") or shutil.which("clang")
pytestmark = pytest.mark.skipif(not COMPILER, reason="no C compiler (cc, gcc or clang) on PATH")

OPERATORS = [*"+-*/%&|^<>", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||"]
TYPES = ["int8_t", "uint8_t", "int16_t", "uint32_t", "int64_t", "unsigned", "float", "double"]
PRELUDE = "#include <stdint.h>\n#define MIN(a, b) ((a) < (b) ? (a) : (b))\n#define BARE(a) a - 1\n"


def expression(chance, names, depth, in_code):
    def inner():
        return expression(chance, names, depth - 1, in_code)

    if depth == 0 or chance.random() < 0.15:
        number = chance.choice([0, 1, 2, 3, 7, 31, 200, 255, 2**31 - 1, 2**31, 2**32 - 1])
        forms = [f"{number}", f"{number:#x} ", f"0{number:o}", f"{number}u", f"{number}LL", "'A'"]
        floats = [f"{number % 99}.25", f"{number % 99}.1f"] if in_code else []
        return chance.choice([*forms, *floats, str(number % 9), *names[-4:]])
    forms = [
        *[lambda: f"{inner()} {chance.choice(OPERATORS)} {inner()}"] * 4,
        lambda: f"({inner()})",
        lambda: f"{chance.choice('-+~!')} {inner()}",
        lambda: f"({inner()} ? {inner()} : {inner()})",
        lambda: f"MIN({inner()}, {inner()})",
        lambda: f"BARE({inner()})",
        lambda: f"({chance.choice(TYPES)})({inner()})" if in_code else inner(),
    ]
    return chance.choice(forms)()


def read(folder, header, names, defines):
    """The values that the reader is sure of."""
    folder.save({"a.h": header})
    parsed = CReader().parse(FirmwareFiles(folder.path).open(folder.path / "a.h"))
    values = {}
    for name in names:
        try:
            (raw,) = CReader().select_last([parsed], Query(name, defines=defines))
        except InputError:
            continue
        if raw.number is not None:
            values[name] = raw.number
    return values


def compiled(folder, names, *flags):
    lines = "".join(f'printf("%.17Lg\\n", (long double)({name}));\n' for name in names)
    folder.save({"m.c": f'#include <stdio.h>\n#include "a.h"\nint main(void) {{\n{lines}}}\n'})
    subprocess.run([COMPILER, "-w", *flags, "m.c", "-o", "m"], cwd=folder.path, check=True)
    printed = subprocess.run([folder.path / "m"], capture_output=True, text=True, check=True)
    return dict(zip(names, map(float, printed.stdout.split()), strict=True))


@pytest.mark.parametrize("seed", range(3))
def test_expressions(folder, seed):
    chance, bodies = random.Random(seed), []
    while len(bodies) < 400:
        is_building_block = len(bodies) < 4
        body = expression(chance, [] if is_building_block else ["E0", "E1", "E2", "E3"], 3, True)
        has_float = re.search(r"\.|float|double", body)
        # C has no % or bit operators for floats, even in an operand that is never evaluated.
        if not (has_float and (is_building_block or re.search(r"[%&|^~]|<<|>>", body))):
            bodies.append(body)
    names = [f"E{number}" for number in range(len(bodies))]
    header = PRELUDE + "".join(f"#define E{n} ({body})\n" for n, body in enumerate(bodies))
    ours = read(folder, header, names, {})
    assert len(ours) > 150
    theirs = compiled(folder, ours)
    assert {name: ours[name] for name in ours if ours[name] != pytest.approx(theirs[name])} == {}


@pytest.mark.parametrize("seed", range(3))
def test_conditionals(folder, seed):
    """Where it is sure with U0 undeclared, it must be right whichever way U0 goes."""
    chance, header = random.Random(seed), PRELUDE

    def condition():
        text = expression(chance, ["U0", "U1", "U2"], 2, in_code=False)
        text += chance.choice(["", " && defined(U0)", " || !defined U2", " && defined U1"])
        return text.replace("/", "+").replace("%", "-")  # a division by zero stops the compiler

    names = [f"C{number}" for number in range(300)]
    for name in names:
        header += (
            f"#if {condition()}\n#define {name} 1\n#elif {condition()}\n#define {name} 2\n"
            f"#ifdef U{chance.randrange(3)}\n#undef {name}\n#define {name} 3\n#endif\n"
            f"#else\n#define {name} {chance.choice('14')}\n#endif\n"
        )
    ours = read(folder, header, names, {"U1": "5", "U2": None})
    assert 100 < len(ours) < len(names)
    for flags in ([], ["-DU0=0"], ["-DU0=7"]):
        assert ours == compiled(folder, ours, "-DU1=5", *flags)
