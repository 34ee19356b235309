"""Seeded fuzzing: every parser gives a value or a clean error, never anything else."""

import math
import os
import random
import re

import pytest
from test_cases import CASES
from test_reader_c import READ as C_SAMPLES
from test_readers import READ

from pytest_rfexposure import DeclarationError, check, load
from pytest_rfexposure.baseline import lockfile
from pytest_rfexposure.baseline.snapshot import FiledRecord, Snapshot, take

ROUNDS = int(os.environ.get("RFEXPOSURE_FUZZ_ROUNDS", 60))
PIECES = [
    *"\"'\\()[]{}<>,;:=#*/-+.&|!?$%@ \t\n\0é²٣",
    *["##", "/*", "*/", "//", "${", "\n#if ", "\n#else\n", "\n#endif\n", "\n#define ", "defined"],
    *["0", "-1", "0x", "1e999", "1e-320", "9" * 30, "9" * 5000, "nan", "true", "[]", "{}", '""'],
    *["enum ", "const ", "::", "{mode}", "{mhz}", "{index}", "[*]", " dBm", " mm", "\udcff"],
]


def mutated(chance, text):
    words = re.findall(r"\w+|\W", text) or [""]
    for _ in range(chance.choice([1, 1, 2, 4])):
        place = chance.randrange(len(words))
        new = chance.choice([chance.choice(PIECES), chance.choice(words), ""])
        words[place] = chance.choice([new, words[place] + new])
    return "".join(words).encode("utf-8", "surrogateescape")


def outcome(attempt, *arguments):
    try:
        results = attempt(*arguments)
    except DeclarationError as error:
        # The plugin turns a rule's exception into this fault, which is meant for added rules.
        return "crash" if "could not judge" in str(error) else "error"
    for result in results if isinstance(results, list) else [results]:
        assert all(math.isfinite(field) for field in result if isinstance(field, float))
        assert result.passed == (result.message is None)
    return "value"


SAMPLES = [("a.h", text, key, "") for text, key, _ in C_SAMPLES] + [sample[:4] for sample in READ]


@pytest.mark.parametrize("name", sorted({sample[0] for sample in SAMPLES}))
def test_firmware_files_and_keys(folder, name):
    chance, own = random.Random(name), [sample for sample in SAMPLES if sample[0] == name]
    seen = set()
    for _ in range(ROUNDS * min(len(own), 8)):
        _, text, key, more = chance.choice(own)
        if chance.random() < 0.15:
            key = mutated(chance, key).decode("utf-8", "replace")
        seen.add(outcome(folder.read, name, mutated(chance, text), key, more))
    assert seen == {"value", "error"}


@pytest.mark.parametrize("seed", range(4))
def test_declarations(folder, seed):
    chance, seen = random.Random(seed), set()
    values = [
        "1",
        "true",
        "[]",
        "{}",
        '[[""]]',
        "[{}]",
        '"0 mm"',
        '"1e-20 mm"',
        "{ a = 1 }",
        "1979-05-27",
    ]
    for _ in range(ROUNDS * 6):
        case = chance.choice(list(CASES.values()))
        text = case["declaration"]
        if chance.random() < 0.5:
            text = mutated(chance, text)
        elif spots := list(re.finditer(r'"[^"\n]*"|\[".*\]|\{[^{}]*\}', text)):
            spot = chance.choice(spots)
            text = text[: spot.start()] + chance.choice(values) + text[spot.end() :]
        seen.add(outcome(folder.check, text, case.get("files")))
    assert seen == {"value", "error"}


def test_lock_files(folder):
    chance, seen = random.Random(0), set()
    folder.check(CASES["markets/sum-with-measured-and-estimated-sar"]["declaration"])
    products = {None: take(load(folder.declaration))}
    filings = {"device.filed.toml": FiledRecord({"id": "TR-1"}, products)}
    sound = lockfile.render(folder.declaration, Snapshot(products, filings, [{"tests": "*"}]), None)
    for _ in range(ROUNDS * 6):
        folder.save({"device.rf.lock": mutated(chance, sound)})
        seen.add(outcome(check, folder.declaration))
    assert seen == {"value", "error"}
