"""The `elf` format, on images that are built here."""

import random
import shutil
import subprocess

import pytest

from pytest_rfexposure import DeclarationError

SOURCE = """
typedef signed char s8;
enum level { LOW = -4, HIGH = 8 };
struct step { unsigned short mhz; s8 dbm; int trim : 4; unsigned boost : 5; float db; };
const s8 table[2][3] = {{1, -2, 3}, {4, 17, 6}};
const struct step plan[] = {{2402, -3, -5, 19, 14.1f}, {2480, 9, 6, 3, 2.5f}};
const enum level chosen = HIGH;
const long long wide = -12;
short writable = 11;
const s8 *const pointer = table[0];
static const s8 folded = 7;
static volatile const s8 twin = 1;
int other(void);
int start(void) { static volatile const s8 inner = 13; return folded + twin + inner + other(); }
"""
OTHER = "static volatile const signed char twin = 2;\nint other(void) { return twin; }\n"
ARM = ["arm-none-eabi-gcc", "-mcpu=cortex-m4", "-mthumb"]
BUILDS = {
    "host-dwarf-4": ["gcc", "-gdwarf-4"],
    "host-dwarf-5": ["gcc", "-gdwarf-5", "-gz"],
    "cortex-m-dwarf-4": [*ARM, "-gdwarf-4"],
    "cortex-m-dwarf-5": [*ARM, "-gdwarf-5"],
    "big-endian-dwarf-4": [*ARM, "-mbig-endian", "-gdwarf-4"],
    "big-endian-dwarf-5": [*ARM, "-mbig-endian", "-gdwarf-5"],
    "clang-dwarf-5": ["clang", "-gdwarf-5"],
}


def build(folder, command, files=None):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not on PATH")
    files = files or {"a.c": SOURCE, "b.c": OTHER}
    folder.save(files)
    flags = ["-O2", "-nostdlib", "-static", "-Wl,-e,start", "-o", "fw.elf"]
    subprocess.run([*command, *flags, *files], cwd=folder.path, check=True, capture_output=True)
    return (folder.path / "fw.elf").read_bytes()


@pytest.mark.parametrize("name", BUILDS)
def test_values(folder, name):
    image = build(folder, BUILDS[name])
    wanted = {
        "table[*][*]": 17, "table[0][1]": -2, "table[0][0:2]": 1, "plan[*].dbm": 9,
        "plan[0][1]": -3,
        "plan[0].trim": -5, "plan[0].boost": 19, "plan[0].db": 14.1, "chosen": 8, "wide": -12,
        "writable": 11, "inner": 13, '"b.c::twin"': 2,
    }  # fmt: skip
    found = {key: folder.read("fw.elf", image, key) for key in wanted}
    assert {key: result.power_dbm for key, result in found.items()} == wanted
    assert (found["table[*][*]"].source, found["wide"].notes) == ({"file": "a.c", "line": 5}, [])
    assert "writable" in found["writable"].notes[0]
    for key, said in {
        "folded": "optimised away",
        "twin": "2 variables called twin, in a.c, b.c",
        "pointer": "selects a pointer",
        "table[2][0]": "there are only 2",
        "plan[0].dBm": 'Did you mean "dbm"',
        "tabel": 'Did you mean "table"',
    }.items():
        assert said in folder.unread("fw.elf", image, key)


def test_cpp(folder):
    source = (
        "#include <array>\nnamespace lora { extern const std::array<signed char, 2> levels{{4, "
        "17}}; }\n"
        "struct Radio { static const int most; };\nconst int Radio::most = 9;\n"
        'extern "C" int start() { return 0; }'
    )
    image = build(folder, ["g++", "-g"], {"a.cpp": source})
    assert folder.read("fw.elf", image, "lora::levels[*]").power_dbm == 17
    assert folder.read("fw.elf", image, "Radio::most").power_dbm == 9


@pytest.mark.parametrize("flags", [["-g", "-s"], ["-g0"]])
def test_a_stripped_image(folder, flags):
    assert "Build with -g" in folder.unread("fw.elf", build(folder, ["gcc", *flags]), "wide")


def test_no_default_stands_in_for_a_variable_that_is_not_there(folder):
    image = build(folder, ["gcc", "-g"])
    assert "no `default` applies" in folder.unread("fw.elf", image, "GONE", "default = '0 dBm'")


def test_a_damaged_image_gives_an_error_and_no_traceback(folder):
    image, chance = build(folder, ["gcc", "-g"]), random.Random(0)
    for cut in (0, 3, 60, len(image) // 2, len(image) - 9):
        assert "damaged, cut short, or no ELF image" in folder.unread("fw.elf", image[:cut], "wide")
    for _ in range(60):
        broken = bytearray(image)
        broken[chance.randrange(len(image) - 4000, len(image))] ^= 0xFF
        try:
            folder.read("fw.elf", bytes(broken), "plan[*].dbm")
        except DeclarationError as error:
            assert "Mend the reader" not in str(error)  # noqa: PT017
