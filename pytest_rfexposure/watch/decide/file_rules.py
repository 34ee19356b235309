"""The rules by which a whole file is ignored. The catalogue has each one's reason and examples."""

from __future__ import annotations

import re
from collections.abc import Callable

from ...firmware.files.index import File, Index
from ...text.words import words

_ASSERTS = re.compile(
    rb" (?:TEST_ASSERT|TEST_CASE|RUN_TEST|EXPECT_|ASSERT_[ETN]|zassert|BOOST_CHECK|REQUIRE |pytest "
    rb"|unittest |LLVMFuzzer)"
)
_MOST_STATEMENTS_ON_A_LINE = 100
_LIBRARY = re.compile(r"(?i)(?:^|/)(?:libs?|libraries|\w*components)/.")
_SAMPLES = re.compile(r"(?i)/(examples?|demos?|extras|test_apps|\.github)/")
_LICENCES = ("LICENSE", "LICENSE.md", "LICENSE.txt", "COPYING", "library.properties")
#: Of VS Code, clangd, IAR's debugger and checker, and Keil's windows.
_EDITORS_FILES = ("c_cpp_properties.json", "compile_flags.txt", ".ewd", ".ewt", ".uvoptx", ".uvopt")
_BACKUPS = ("sdkconfig.old", ".TMP")
#: How the files of KiCad, Eagle, Fritzing, Graphviz, draw.io, Illustrator and Android start.
_DRAWING = re.compile(
    r"\s*(?:\(kicad_|\(module |\(footprint |EESchema|Cmp-Mod|PCBNEW|(?:di)?graph\b[^\n]*\{|"
    r"<\?xml[^>]*>\s*(?:<!DOCTYPE eagle|<export version|<module fritzing|"
    r"<resources|<\w[\w.]* +xmlns:android)|<resources|<mxfile|%PDF|%!PS)"
)
_SYMBOL = re.compile(r"\s*(?:PROVIDE *\( *)?\w+ *= *0x[\da-fA-F]{8} *\)? *;\s*")
_FEWEST_SYMBOLS = 10


def unit_test(file: File) -> bool:
    return file.is_test and bool(_ASSERTS.search(file.words))


def scripted_mock(file: File) -> bool:
    name = file.base_name
    is_a_mock = name.endswith((".js", ".ts", ".lua", ".py")) and {"mock", "mocks"} & {*words(name)}
    return bool(is_a_mock or re.search(r"\.(?:test|spec)\.[jt]s$|^pytest_.*\.py$", name))


def minified_script(file: File) -> bool:
    """Whether it is a bundler's output. A long string, as of an image, has no such statements."""
    lines = file.text.split("\n") if file.kind == "script" else []
    return any(line.count(";") > _MOST_STATEMENTS_ON_A_LINE for line in lines)


def library_sample(file: File) -> bool:
    """Whether it is a sample of a library, and no build outside that library names the folder.

    An SDK's samples are none, as a product is often begun in one.
    """
    if not (samples := _SAMPLES.search(file.name)):
        return False
    library = file.name[: samples.start()]
    is_licensed = "/" in library and any(
        f"{library}/{name}" in file.index.paths for name in _LICENCES
    )
    if "sdk" in library.lower() or not (is_licensed or _LIBRARY.search(library)):
        return False
    return not _is_named_by_a_build(file.index, library, samples[1])


def _is_named_by_a_build(index: Index, library: str, samples: str) -> bool:
    folder = f"{library.rpartition('/')[2]}/{samples}"
    return any(
        folder in other.text.replace("\\", "/")
        for other in index.builds_with(samples.lstrip("."))
        if not other.name.startswith(library)
    )


def editor_hints(file: File) -> bool:
    return file.name.endswith((*_EDITORS_FILES, *_BACKUPS))


def drawing(file: File) -> bool:
    return file.kind == "other" and bool(_DRAWING.match(file.text))


def symbol_table(file: File) -> bool:
    lines = file.text.split("\n", 200)[:200] if file.kind in ("other", "text") else []
    return sum(map(bool, map(_SYMBOL.fullmatch, lines))) >= _FEWEST_SYMBOLS


IGNORES: dict[str, Callable[[File], bool]] = {
    "unit-test": unit_test,
    "minified-script": minified_script,
    "scripted-mock": scripted_mock,
    "library-sample": library_sample,
    "editor-hints": editor_hints,
    "drawing": drawing,
    "symbol-table": symbol_table,
}
