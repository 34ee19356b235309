"""Input that could take without end is read, or is refused with its cause."""

import json

from conftest import radio_table

from pytest_rfexposure import limits


def guarded(number, body):
    return f"#ifndef H{number}\n#define H{number}\n{body}\nint f{number}(void);\n#endif\n"


def test_a_header_that_was_perhaps_read_is_read_only_once_more(folder):
    headers = {
        f"h{n}.h": guarded(n, f'#include "h{n + 1}.h"\n#include "h{n + 2}.h"') for n in range(40)
    }
    unit = '#ifdef __SOME_COMPILER\n#include "h0.h"\n#endif\n#include "h0.h"\n#define LEVEL 4\n'
    files = headers | {"h40.h": "", "h41.h": ""}
    assert folder.read("a.c", unit, "LEVEL", files=files).power_dbm == 4


def test_too_many_ways_through_the_headers_are_refused(folder, monkeypatch):
    monkeypatch.setattr(limits, "PREPROCESSOR_STEPS", 5_000)
    twice = '#ifdef __U{0}\n#include "h{1}.h"\n#endif\n#include "h{1}.h"'
    files = {f"h{n}.h": guarded(n, twice.format(n, n + 1)) for n in range(40)} | {"h40.h": ""}
    cause = folder.unread("a.c", '#include "h0.h"\n#define LEVEL 4\n', "LEVEL", files=files)
    assert "limit of 5,000 steps" in cause


def test_gcc_is_no_assembler_and_no_other_compiler(folder):
    unit = (
        "#if defined(_ASMLANGUAGE) || defined(__ICCARM__) || !defined(__GNUC__)\n"
        '#include "gone.h"\n'
        "#endif\n#ifdef FAR\n#define LEVEL 8\n#else\n#define LEVEL 4\n#endif\n"
    )
    entry = {"directory": str(folder.path), "file": "a.c", "command": "arm-none-eabi-gcc -c a.c"}
    files = {"compile_commands.json": json.dumps([entry])}
    more = "compile_commands = 'compile_commands.json'"
    assert folder.read("a.c", unit, "LEVEL", more, files).power_dbm == 4


def test_each_market_counts_towards_the_limit_on_tests(folder):
    channels = '{ first = "2402 MHz", step = "100 Hz", count = 190000 }'
    declaration = radio_table(channels=channels, markets='["us", "ca"]', tune_up="0 dBm")
    assert "limit of 200,000 tests" in str(folder.refusal(declaration))
