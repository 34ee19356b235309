"""The C reader: what it reads, and what it will not guess."""

import pytest

# fmt: off
READ = [
    ("#define P 1\\\n4", "P", 14),
    ("// a comment \\\n#define P 20\n#define P 3", "P", 3),
    ('#define URL "http://x/*"\n#define P 3 /* a\n b */ + 1', "P", 4),
    ("#if 0\nit's not C\n#define P 20\n#endif\n#define P 3", "P", 3),
    ('auto s = R"x(\n#define P 20\n)x";\n#define P 3', "P", 3),
    ("#define P 20\n#undef P\n#define P 3", "P", 3),
    ("#ifdef P\n#undef P\n#endif\n#define P 3", "P", 3),
    ("#define P 3\n#define P  3", "P", 3),
    ("#ifdef X\n#define P 3\n#else\n#define P 3\n#endif", "P", 3),
    ("#if 0 && X\n#define P 20\n#elif X || 1\n#define P 3\n#endif", "P", 3),
    ("#define P Q\n#define Q 20\n#undef Q\n#define Q 3", "P", 3),
    ("#define Q 3\nconst int P = Q;\n#undef Q\n#define Q 20", "P", 3),
    ("#define CAT(a, b) a##b\n#define L_2 3\n#define P CAT(L_, 2)", "P", 3),
    ("#define FIRST(a, ...) a\n#define P FIRST(3, 4, 5)", "P", 3),
    ("#define P ((int8_t)0xFC)", "P", -4),
    ("#define P ((int)(3.9) + (uint8_t)257)", "P", 4),
    ("#define P (-1 < 1u ? 20 : 3)", "P", 3),
    ("#define P (1'000 / 100) // it's ten", "P", 10),
    ("#define P 14.1f", "P", 14.1),
    ("typedef int8_t dbm_t;\n#define P ((dbm_t)3.7)", "P", 3),
    ("const int8_t P = 3.7;", "P", 3),
    ("constexpr auto P{static_cast<int>(7.9) / 2};", "P", 3),
    ("static const int a = 1, P = a + 2;", "P", 3),
    ("enum { A = -4, B, P = B + 6, C };", "C", 4),
    ("enum class Lo { P = 1 }; enum class Hi : int8_t { P = 8 };", "Hi::P", 8),
    ("namespace eu { const int P = 14; } namespace us { const int P = 30; }", "eu::P", 14),
    ("enum { P = 3 };\n#define P P", "P", 3),
    ("extern const int P;\nvoid f(int P = 20);\nconst int P = 3;", "P", 3),
    ("#define P 7, 9, 8", "P", 9),
    ("#define P {7, 9, 8}", "P[2]", 8),
    ("const s8 t[] PROGMEM = {1, 5, 3, 20};", "t[0:3]", 5),
    ("const u8 t[] = {FCC, 1, 7, ETSI, 2, 9};", "t[2::3]", 9),
    ("const int8_t t[3] = {-4, -8};", "t[*]", 0),
    ("const int t[] = {[2] = 7, 8, [0] = 1};", "t[3]", 8),
    ("const std::array<int, 2> t = {3, 4};", "t[*]", 4),
    ("const struct { int p; } t[] = {{.p = 3, .r = 99}, {.p = 5}};", "t[*].p", 5),
    ("static cfg_t c = {.n = 2, .ch[0] = {.p = 3}, .ch[1].p = 6};", "c.ch[*].p", 6),
    ("#define ROW(p) {p, 0xFF}\nentry t[] = {ROW(3), ROW(5)};", "t[*][0]", 5),
    ("const int t[] = {3,\n#ifdef X\n20,\n#endif\n};", "t[0]", 3),
    ("int t[] __attribute__((aligned(4))) = {3};", "t[0]", 3),
]
REFUSED = [
    ("#ifdef A\n#define P 1\n#endif\n#if B > 1\n#define P 2\n#endif", "P", "B = false, A = false"),
    ("#define P 3\n#ifdef X\n#undef P\n#define P 20\n#endif", "P", "defines X"),
    ("#ifdef X\n#define P 20\n#endif\n#ifndef P\n#define P 3\n#endif", "P", "defines X"),
    ("#ifndef X\n#define P 3\n#endif", "P", "defines X"),
    ("#ifdef X\n#define Q 1\n#endif\n#define P (Q + 1)", "P", "defines X"),
    ("#if IS_ENABLED(X)\n#define P 3\n#endif", "P", "IS_ENABLED(...)"),
    ("#ifdef X\nconst int P = 3;\n#endif", "P", "defines X"),
    ("const int t[] = {3,\n#ifdef X\n20,\n#endif\n4};", "t[1]", "defines X"),
    ("const int t[] = {3,\n#ifdef X\n20,\n#endif\n};", "t[*]", "defines X"),
    ("enum { A,\n#ifdef X\nB,\n#endif\nP };", "P", "defines X"),
    ("const int P = 3\n#ifdef X\n;\n#else\n+ 9;\n#endif", "P", "defines X"),
    ("const int t[] = {3\n#ifdef X\n};\n#else\n, 20};\n#endif", "t[*]", "defines X"),
    ("enum { LEVELS(X), P };", "P", "cannot be counted"),
    ('const int t[] = {3,\n#include "more.inc"\n};', "t[*]", "more.inc"),
    ("#define P 3\n#undef P", "P", "does not set P"),
    ("#define P 3\n#error no board", "P", "#error no board"),
    ("#define P", "P", "no value"),
    ("#define P", "P[0]", "no braces"),
    ("#define P (P + 1)", "P", "P is not defined"),
    ("#define P (1 / 0)", "P", "undefined in C"),
    ("#define P (2147483647 + 1)", "P", "overflows"),
    ("#define P (-1L < 1u)", "P", "how wide `long` is"),
    ("#define P ((char)200)", "P", "depends on the compiler"),
    ("#define P ((power_t)3)", "P", "power_t"),
    ("#define P 09", "P", "not a number"),
    ("#define P sizeof(int)", "P", "sizeof"),
    ("int P = 3;\nvoid boost(void) { P = 20; }", "P", "a.h:2: P is changed here"),
    ("int t[] = {3};\nvoid boost(void) { t[0] += 9; }", "t[*]", "t is changed here"),
    ("namespace a { const int P = 1; } namespace b { const int P = 2; }", "P", "conflicts"),
    ("const int t[] = {1, 2};", "t[2]", "only 2"),
    ("const int t[] = {1, 2};", "t[0:3]", "only 2"),
    ("const int t[] = {1, 2};", "t", "Add [*]"),
    ("const int t[9999][9999] = {{1}};", "t[*][*]", "over a million elements"),
    ("const int t[2][2] = {1, 2, 3, 4};", "t[1][0]", "no braces"),
    ("entry t[] = {{.r = 99, .p = 3}};", "t[*][0]", "use .NAME"),
    ("entry t[] = {{3, 0}, END};", "t[*][0]", "`ignore`"),
    ("#if 1\n#define P 3", "P", "no #endif"),
    ("#define P 3\n/* open", "P", "never closed"),
    (b"// \x95\x5c\n#define P 3", "P", "Save the file as UTF-8"),
]
# fmt: on
BOMBS = {
    "macro P passes the limit of a million tokens": "#define A0 1\n"
    + "".join(f"#define A{n + 1} A{n} + A{n}\n" for n in range(40))
    + "#define P A40",
    "200 levels": "#define A0 1\n"
    + "".join(f"#define A{n + 1} A{n}\n" for n in range(300))
    + "#define P A300",
    "levels of nesting": "#define P " + "(" * 5000 + "1" + ")" * 5000,
    "#if, #include": '#include "a.h"\n#define P 1',
    "chain of #if": "#if 1\n" * 300 + "#define P 1\n" + "#endif\n" * 300,
}


@pytest.mark.parametrize(("text", "key", "dbm"), READ)
def test_read(folder, text, key, dbm):
    assert folder.read("a.h", text, key).power_dbm == dbm


@pytest.mark.parametrize(("text", "key", "said"), REFUSED)
def test_refused(folder, text, key, said):
    assert said in folder.unread("a.h", text, key)


@pytest.mark.parametrize("said", BOMBS)
def test_limits(folder, said):
    assert said in folder.unread("a.h", BOMBS[said], "P")


def test_includes_beside_the_file_are_followed_once(folder):
    result = folder.read(
        "fw/a.h",
        '#include "sdk.h"\n#include "../b.h"\n#include "../b.h"\n#ifndef P\n#define P 3\n#endif',
        "P",
        files={"b.h": "#pragma once\nconst int base = 9;\n#define P (base + 1)"},
    )
    assert (result.power_dbm, result.place, result.notes) == (10, "b.h:3", [])


@pytest.mark.parametrize(
    ("text", "is_noted"),
    [
        ("#ifndef A_H\n#define A_H\n#define P 3\n#endif", False),
        ("#if !defined(Q)\n#define Q 3\n#endif\n#define P Q", True),
        ("#ifndef HI\n#define HI 0\n#endif\n#define P 3\n#if HI\n#undef P\n#endif", True),
        ("#ifndef Q\n#define Q 3\n#endif\nconst int P = Q;", True),
        ("#ifndef Q\n#define Q 1\n#endif\n#define P 3", False),
    ],
)
def test_a_result_that_rests_on_a_default_says_so(folder, text, is_noted):
    assert any("default" in note for note in folder.read("a.h", text, "P").notes) == is_noted


def test_defines_give_values_and_macros(folder):
    text = "#if ON(BOARD) == 2 && !LOW\n#define P (BASE + 1)\n#endif"
    defines = "defines = { BOARD = 2, LOW = false, BASE = '4', 'ON(x)' = 'x' }"
    assert folder.read("a.h", text, "P", defines).power_dbm == 5
    assert "conflicts" in folder.unread("a.h", "#define P 3", "P", "defines = { P = 4 }")


def test_fragments_are_one_unit_and_the_later_wins(folder):
    files = {"a.h": "#define B 1\n#define P 20", "b.h": "#define P (B + 1)"}
    source = "{ file = ['a.h', 'b.h'], key = 'P', unit = 'dBm', tolerance = '0 dB' }"
    assert folder.one(files, tune_up=source).power_dbm == 2


def test_a_failure_shows_the_lines_that_a_value_builds_on(folder):
    message = folder.read("a.h", "#define BOARD 60\n\n#define P (BOARD + 1)", "P").message
    assert "a.h:3   #define P (BOARD + 1)\n  a.h:1   #define BOARD 60" in message
