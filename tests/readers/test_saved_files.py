"""However a file was saved, it gives the result of a clean one."""

import codecs

import pytest
from conftest import Folder
from test_cases import CASES, files_of

FIRMWARE = {name: case for name, case in CASES.items() if "files" in case and "expect" in case}
COMMENTS = {
    ".h": "// ",
    ".c": "// ",
    ".cpp": "// ",
    ".dts": "// ",
    ".overlay": "// ",
    ".json": "// ",
}
COMMENTS |= {".ino": "// ", ".US915": "// "}


def with_legacy_comment(name, text):
    if "compile_commands" in name:
        return text  # a build writes these, with no comments
    mark = next((mark for ending, mark in COMMENTS.items() if name.endswith(ending)), "# ")
    return text.encode() + f"{mark}Größe ±2 µW\n".encode("cp1252")


SAVED = {
    "utf-8 with a mark": lambda name, text: text.encode("utf-8-sig"),
    "utf-16": lambda name, text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda name, text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 with no mark": lambda name, text: text.encode("utf-16-le"),
    "crlf": lambda name, text: text.replace("\n", "\r\n"),
    "cr": lambda name, text: text.replace("\n", "\r"),
    "no last line end": lambda name, text: text.rstrip("\n"),
    "trailing spaces": lambda name, text: text.replace("\n", "  \n"),
    "legacy comment": with_legacy_comment,
}


@pytest.mark.parametrize("how", SAVED)
def test_every_format(tmp_path, how):
    for number, case in enumerate(FIRMWARE.values()):
        folder = Folder(tmp_path / str(number))
        files = files_of(case, folder)
        clean = folder.check(case["declaration"], files)
        files = {name: SAVED[how](name, text) for name, text in files.items()}
        assert folder.check(SAVED[how]("device.rf.toml", case["declaration"]), files) == clean


def test_damaged_utf_16_names_the_encoding_and_line(folder):
    error = folder.refusal("[device]\n".encode("utf-16") + b"\x00\xd8x\x00")
    assert str(error).startswith("device.rf.toml:2: the file starts as UTF-16")
