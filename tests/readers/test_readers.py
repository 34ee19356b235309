"""The readers other than C: what each reads, and what it will not guess."""

import subprocess
import sys

import pytest
from conftest import radio_table

PIO, ENV = "platformio.ini", "section = 'env:a'"
REGEX, KEYVALUE = "format = 'regex'", "format = 'keyvalue'"
ROW = "where = { f = '{mhz}' }"

# fmt: off
# file name, content, key, more of the source, dBm, line
READ = [
    ("prj.conf", 'CONFIG_P="0x10" # why', "CONFIG_P", "", 16, 1),
    ("prj.conf", "CONFIG_P_0=y\nCONFIG_P_PLUS_8=n", "CONFIG_P_*", "", 0, 1),
    ("sdkconfig.ci", "CONFIG_P_N12=y\nCONFIG_P_EFF=4", "CONFIG_P_*", "", -12, 1),
    ("sdkconfig.h", "#define CONFIG_P 9", "CONFIG_P", "", 9, 1),
    ("a.json", "{p: +0x10, 'q': [1,],\n}", "p", "", 16, 1),
    ("a.json", '{"u": "http://x", "c": 1, "c": 2,\n"p": "7.5"}', "p", "", 7.5, 2),
    ("a.json", '{"a.b": {"2440.0": [1,\n9]}}', '"a.b".{mhz}', "", 9, 2),
    ("a.json", '{"x": {"p": 1},\n"y": {"p": 4}}', "*.p", "", 4, 2),
    ("a.toml", "[[r]]\np = 1\n[[r]]\np = 1_0", "r[*].p", "", 10, 4),
    ("a.yaml", "b: &b {p: 20, q: 3}\nr:\n  <<: *b\n  p: 5", "r.*", "", 5, 4),
    ("a.yml", "---\n- p: 3 # 30\n- p: '4'", "[*].p", "", 4, 3),
    ("a.csv", "sep=|\nf|p\n2440|3,5", "p", ROW, 3.5, 3),
    ("a.tsv", "F\t P \n2 440\t−3\n", "p", ROW, -3, 2),
    ("a.csv", 'p\nf,p,note\n2440,"3,5","a\nb"\n2440.0,4,', "p", ROW, 4, 5),
    ("a.csv", "f,p\n# 2440,30\n2440,3", "p", ROW, 3, 3),
    ("a.csv", "p\n3,5\n", "p", "", 3.5, 2),
    ("a.csv", "f;p\n1;2,5\n2440;17,125", "p", ROW, 17.125, 3),
    ("a.ini", "[a]\np = 20\n[B]\nP: 3 ; 30", "p", "section = 'b'", 3, 4),
    (".env", "export P='3' # 30", "P", "", 3, 1),
    ("a.cfg", "p = 1, 2,\n  9", "p", "", 9, 2),
    ("nv.txt", "pa0=1\0pa1=8\0", "pa*", KEYVALUE, 8, 1),
    (PIO, "[env:a]\nbuild_flags = -DQ=4 '-D P=(Q + 1)'", "P", "", 5, 2),
    (PIO, "[c]\np = 7\n[env:a]\nbuild_flags = -D P=${c.p}", "P", ENV, 7, 4),
    (PIO, "[x]\nbuild_flags=-DP=1\n[y]\nbuild_flags=-DP=2\n[env:a]\nextends=x, y", "P", ENV, 2, 4),
    (PIO, "[env]\nbuild_flags=-DP=${this.p}\n[env:a]\np=6", "P", ENV, 6, 2),
    (PIO, "[env]\nbuild_flags=-DP=20\n[env:a]\nbuild_unflags=-DP=20\n"
          "build_flags=${env.build_flags} -DP=3", "P", ENV, 3, 5),
    (PIO, "[env:a]\nbuild_flags=\n !echo\n -DP=3", "P", "ignore = ['!echo']", 3, 4),
    ("a.dtsi", "#address-cells = <1>;\np = <(2 + 3)>;", "p", "", 5, 2),
    ("a.dts", "/ { l: n@1 { p = <20>; }; };\n&l { p = <3>; };", "n/p", "", 3, 2),
    ("a.dts", "#define G 4\n&a { p = <1 G>,\n<2>; }; &b { p = <9>; };", "a/p", "", 4, 2),
    ("a.dts", "&a { p = /bits/ 8 <3>; p-x = <9>; /delete-property/ p-x; };", "a/p*", "", 3, 1),
    ("a.dts", "&a {\n#if HI\np = <20>;\n#else\np = [0a];\n#endif\n};", "p",
     "defines = { HI = false }", 10, 5),
    ("a.overlay", "/ { m { KEYS(a, wait = <1>; ) }; f { p = <3>; }; };", "p", "", 3, 1),
    ("a.ino", "// set(30)\n/* set(29)\n*/ set(3);", r"set\((\d+)\)", REGEX, 3, 3),
    ("a.py", 'u = "#"; set(3)  # set(30)', r"set\((\d+)\)", REGEX, 3, 1),
    ("a.txt", "# p 30\np 3", r"p (\d+)", REGEX, 3, 2),
]
# file name, content, key, more of the source, what the error says
REFUSED = [
    ("prj.conf", "CONFIG_P_0=y\nCONFIG_P_PLUS_8=y", "CONFIG_P_*", "", "prj.conf:2: CONFIG_P_PLUS"),
    ("prj.conf", "CONFIG_P=1\nCONFIG_P=2", "CONFIG_P", "", "conflicts"),
    ("prj.conf", "CONFIG_P = 1", "CONFIG_P", "", "spaces"),
    ("prj.conf", "CONFIG_P=y", "CONFIG_P", "", "not a number"),
    ("prj.conf", "CONFIG_P=017", "CONFIG_P", "", "octal"),
    ("a.json", '{"p": NaN}', "p", "", "not a number"),
    ("a.json", '{"p": true}', "p", "", "not a number"),
    ("a.json", '{"p": []}', "p", "", "empty"),
    ("a.json", '{"r": [{"p": 1},\n{"q": 30}]}', "r[*].p", "", "a.json:2: this entry has no"),
    ("a.json", '{"p": 1\n"q": 2}', "p", "", "a.json:2: this is not valid JSON"),
    ("a.json", "[" * 10_000, "p", "", "200 levels"),
    ("a.toml", "p = inf", "p", "", "not a number"),
    ("a.yaml", "p: 1\np: 2", "p", "", "duplicate"),
    ("a.yaml", "p: !secret 3", "p", "", "not a number"),
    ("a.yaml", "p: 1\n---\np: 2", "p", "", "second YAML document"),
    ("a.yaml", "p: [1\n", "p", "", "not valid YAML"),
    ("a.yaml", "&a [*a]", "p", "", "200 levels"),
    ("a.csv", "f,p\n2440,17,5", "p", ROW, "a.csv:2: this row has more cells"),
    ("a.csv", "f;p\n2440;1,000", "p", ROW, "ambiguous"),
    ("a.csv", "f;p\n2.440;1,5", "p", ROW, "ambiguous"),
    ("a.csv", "f,p\n2440,1\n,30", "p", ROW, "a.csv:3: the cell"),
    ("a.csv", "p,f\n#N/A,2440", "p", ROW, "#N/A"),
    ("a.csv", b"f;St\xe4rke\n2440;1", "Stärke", ROW, "legacy encoding"),
    ("a.csv", b"St\xe4rke;p\n2440;1", "p", ROW, "only St\ufffdrke, p"),
    ("a.csv", "f,p,P\n2440,1,2", "p", ROW, "twice"),
    ("a.csv", "mhz,p\n2440,1", "p", ROW, 'no column "f"'),
    ("a.csv", "f,p\n2412,1", "p", ROW, 'f is "2440"'),
    ("a.csv", 'f,p,n\n2440,1,"x\n2440,30,y', "p", ROW, "a.csv:2: a quotation mark"),
    ("a.ini", "[a]\np=1\n[b]\np=2", "p", "", "Choose one with `section`"),
    ("a.ini", "; p=1\n#p=2", "p", "", "does not set p"),
    (PIO, "[env:a]\nbuild_flags=-DP=1 -DP=2", "P", ENV, "conflicts"),
    (PIO, "[env:a]\nbuild_flags=-DP=1 -UP", "P", ENV, "does not set P"),
    (PIO, "[env]\nbuild_flags=-DP=1\n[env:a]\nbuild_flags=-DQ", "P", ENV, "does not set P"),
    (PIO, "[env:a]\nbuild_flags=-DP=1 ${sysenv.F}", "P", ENV, "cannot be seen"),
    (PIO, "[env:a]\nbuild_flags=-DP=${sysenv.F}", "P", ENV, "not a constant"),
    (PIO, "[env:a]\nbuild_flags=\n !python x.py\n -DP=1", "P", ENV, "nothing is executed"),
    (PIO, "[env:a]\nbuild_flags=${gone.flags}", "P", ENV, "is not set anywhere"),
    (PIO, "[env:a]\nbuild_flags=${env:a.build_flags}", "P", ENV, "refer to itself"),
    (PIO, "[env:a]\n[env:b]", "P", "", "Set `section` to one of env:a, env:b"),
    ("a.dts", "&a { p = <3>;\n#ifdef X\np = <9>;\n#endif\n};", "p", "", "defines X"),
    ("a.dts", "&a { p = <3>; }; /delete-node/ &a;", "p", "", "does not set p"),
    ("a.dts", "&a { p = <MAX>; };", "p", "", "MAX is not defined"),
    ("a.dts", "&a { p; };", "p", "", "no value"),
    ("a.dts", "&a { p = <3>; q = <1>\n p = <9>; };", "p", "", "a ; is missing"),
    ("a.dts", "#define SET p = <9>\n&a { p = <3>; SET; };", "p", "", "the macro SET"),
    ("a.ino", "set(17.5)", r"set\((\d+)", REGEX, "longer number"),
    ("a.ino", "p = -4;", r"(\d+);", REGEX, "longer number"),
    ("a.ino", "set(MAX)", r"set\((\w+)", REGEX, "not a number"),
    ("a.ino", "set(1)", r"set", REGEX, "one group"),
    ("a.ino", "set(1)", r"set(", REGEX, "not a valid pattern"),
]
# fmt: on


@pytest.mark.parametrize(("name", "content", "key", "more", "dbm", "line"), READ)
def test_read(folder, name, content, key, more, dbm, line):
    result = folder.read(name, content, key, more)
    assert (result.power_dbm, result.source) == (dbm, {"file": name, "line": line})


@pytest.mark.parametrize(
    ("name", "content", "key", "more", "said"), REFUSED, ids=lambda one: ascii(one)[:40]
)
def test_refused(folder, name, content, key, more, said):
    error = folder.unread(name, content, key, more)
    assert error.startswith("device.rf.toml:5: tune_up: ")
    assert said in error


@pytest.mark.parametrize(
    ("key", "first", "second", "dbm"),
    [
        ("CONFIG_P_*", "CONFIG_P_PLUS_8=y", "CONFIG_Q=y", 8),
        ("CONFIG_P_*", "CONFIG_P_PLUS_8=y", "CONFIG_P_PLUS_8=n\nCONFIG_P_0=y", 0),
        ("CONFIG_P_*", "CONFIG_P_0=y", "# CONFIG_P_0 is not set", None),
        ("CONFIG_P", "CONFIG_P=3", "# CONFIG_P is not set", None),
    ],
)
def test_kconfig_fragments(folder, key, first, second, dbm):
    source = f"{{ file = ['a.conf', 'b.conf'], key = '{key}', unit = 'dBm', tolerance = '0 dB' }}"
    files = {"a.conf": first, "b.conf": second}
    if dbm is None:
        assert "b.conf:1" in str(folder.refusal(radio_table(tune_up=source), files))
    else:
        assert folder.one(files, tune_up=source).power_dbm == dbm


def test_a_later_fragment_that_is_faulty_is_not_passed_over(folder):
    source = "{ file = ['a.json', 'b.json'], key = 'p', unit = 'dBm', tolerance = '0 dB' }"
    assert folder.one({"a.json": '{"p": 3}', "b.json": "{}"}, tune_up=source).power_dbm == 3
    assert "b.json:1" in str(folder.refusal(radio_table(tune_up=source), {"b.json": '{"p": null}'}))


def test_run_time_control_is_noted(folder):
    result = folder.read("prj.conf", "CONFIG_P_0=y\nCONFIG_P_DYNAMIC_CONTROL=y", "CONFIG_P_*")
    assert "run time" in result.notes[0]


def test_platformio_follows_extra_configs(folder):
    result = folder.read(
        PIO,
        "[platformio]\nextra_configs = variants/*/platformio.ini\n[base]\nbuild_flags = -Wall",
        "P",
        ENV,
        {"variants/x/platformio.ini": "[env:a]\nbuild_flags = ${base.build_flags}\n  -D P=22"},
    )
    assert (result.power_dbm, result.place) == (22, "variants/x/platformio.ini:3")


def test_a_readers_library_is_imported_only_when_it_is_used(folder):
    folder.read("prj.conf", "CONFIG_P=1", "CONFIG_P")
    code = "import sys, pytest_rfexposure as rf; rf.check('device.rf.toml'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=folder.path, text=True)
    assert not {"ruamel.yaml", "jinja2", "pytest", "pytest_rfexposure.readers.c"} & {
        *loaded.split()
    }


def test_a_pattern_on_a_call_is_named_by_its_function(folder):
    source = r"file = 'a.c', format = 'regex', key = '\bset_power\s*\((\d+)', unit = 'dBm'"
    tune_up = f"{{ {source}, tolerance = '0 dB' }}"
    result = folder.one({"a.c": "set_power(20);"}, tune_up=tune_up, distance="5 mm")
    assert "in each call of set_power)" in " ".join(result.message.split())
