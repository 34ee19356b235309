"""Which language a file is in, and what a comment and a string are in each."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from . import c_tokens

#: In either kind of quotes.
STRING = r""""[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*'"""
_CHARACTER = r"'(?:[^'\\\n]|\\[^\n][^'\n]{0,8})'"
_RAW_STRING = r'R"(?P<mark>[^\s()\\"]{0,16})\(.*?(?:\)(?P=mark)"|\Z)'
_C_STRINGS = f"{_RAW_STRING}|{c_tokens.STRING}|{_CHARACTER}"
_RUST_STRINGS = rf'"[^"\\]*(?:\\.[^"\\]*)*"?|{_CHARACTER}'
_PYTHON_STRINGS = r'""".*?(?:"""|\Z)|' + rf"'''.*?(?:'''|\Z)|{STRING}"

_BLOCK_COMMENT = r"/\*[^*]*(?:\*+[^*/][^*]*)*\**(?:/|\Z)"
SLASHES = rf"//[^\n]*|{_BLOCK_COMMENT}"
#: A backslash at the end of its line carries C's `//` on to the next.
_SPLICED_SLASHES = rf"//[^\n\\]*(?:\\.[^\n\\]*)*|{_BLOCK_COMMENT}"
_ANY_HASH = r"\#[^\n]*"
_HASH = r"\#(?<![^\s;)]\#)[^\n]*"
_SEMICOLON = r";(?<![^\s];)[^\n]*"
_DASHES = r"--\[\[.*?(?:\]\]|\Z)|--[^\n]*"
_MARKUP = r"<!--.*?(?:-->|\Z)"
#: Whatever can hardly be anything but a comment.
_ANY_COMMENT = (
    r"(?<![^\s;)])(?://[^\n]*|/\*\s.*?(?:\*/|\Z)|\#(?!\s*define\b)[^\n]*)|(?<![^\n])[ \t]*;[^\n]*"
)


class Language(NamedTuple):
    #: How the watch parses it.
    kind: str
    suffixes: str = ""
    comments: str = _ANY_COMMENT
    strings: str = STRING


C = Language(
    "c",
    "c cc cpp cxx c++ h hh hpp hxx h++ inl ino ipp pde tpp java cs dart go zig swift kt",
    _SPLICED_SLASHES,
    _C_STRINGS,
)
PYTHON = Language("python", "py pyi", _ANY_HASH, _PYTHON_STRINGS)
JSON = Language("json", "json jsonc json5", SLASHES, c_tokens.STRING)
BUILD = Language(
    "build", "cmake mk mak make sh bash zsh ps1 env conf defaults gn gni bb bbappend", _HASH
)
KCONFIG = Language("kconfig", "", _ANY_HASH)
PROSE = Language("prose", "md mdx markdown rst adoc asciidoc org tex rtf dox po pot")
UNKNOWN = Language("other")
_LANGUAGES = (
    C,
    PYTHON,
    JSON,
    BUILD,
    PROSE,
    Language("rust", "rs", _SPLICED_SLASHES, _RUST_STRINGS),
    Language("script", "js mjs cjs ts syscfg", _SPLICED_SLASHES, rf"{STRING}|`[^`]*`"),
    Language("devicetree", "dts dtsi dtso overlay keymap", _SPLICED_SLASHES, c_tokens.STRING),
    Language("yaml", "yaml yml slcp slcc slce", _HASH),
    Language("ini", "ini cfg properties ioc", f"{_HASH}|{_SEMICOLON}"),
    Language("ini", "toml", _HASH),
    Language("build", "bat cmd config"),
    Language("table", "csv tsv"),
    Language("text", "txt"),
    Language("patch", "patch diff"),
    Language("project", "uvprojx uvproj cproject ewp emproject cproj cppproj cbp", _MARKUP, "(?!)"),
    Language("other", "rb", _HASH),
    Language("other", "lua", _DASHES),
    Language("other", "xml", _MARKUP),
    Language("prose", "html htm", _MARKUP),
    # Style sheets, drawings, schemas, and what a build leaves behind.
    Language(
        "data",
        """css scss vue jsx tsx svelte svg ipynb proto options lock log map lst hex srec elf bin uf2
        o a so pyc zip gz png jpg jpeg gif ico pdf ttf woff woff2 mp3 wav stl step stp dxf gbr drl
        sch brd kicad_sch kicad_pcb kicad_sym kicad_mod kicad_pro net svd ld pem crt""",
    ),
)
_BY_SUFFIX = {suffix: language for language in _LANGUAGES for suffix in language.suffixes.split()}
_TEMPLATES = ("in", "template", "tmpl", "j2", "jinja", "example", "sample", "tpl")
_PROSE_NAME = re.compile(
    r"(?:readme|licen[cs]e|copying|changes|changelog|news|notice|authors|release.?notes|todo)"
    r"(?![a-z])"
)
#: Where the whole name says more than the suffix.
_BY_NAME = (
    (r"(compile_commands|package-lock)\.json$|.*\.min\.js$|doxyfile", _BY_SUFFIX["map"]),
    (r"kconfig(?!.*\.(py|cmake|c|h|md|rst)$)", KCONFIG),
    (r"cmakelists\.txt$|(gnu)?makefile|dockerfile|justfile|meson\.build$", BUILD),
    (r"sdkconfig(?!.*\.h$)|.*defconfig$|\.config$|\.env", BUILD),
    (r"(boards|platform)(\.local)?\.txt$|build_opt\.h$", BUILD),
    (r".*\.(inc|def)$", C),
)


def language_of_suffix(suffix: str) -> Language:
    """The language of a suffix, which may have its dot."""
    return _BY_SUFFIX.get(suffix.lstrip(".").lower(), UNKNOWN)


def without_template_suffix(name: str) -> str:
    """The name of the file that a template becomes: `config.h` for `config.h.in`."""
    stem, _, suffix = name.rpartition(".")
    return stem if stem and suffix.lower() in _TEMPLATES else name


def language_of(path: str) -> Language:
    """A file's language, from its name alone. `path` has `/`."""
    name = without_template_suffix(path.rpartition("/")[2].lower())
    for pattern, language in _BY_NAME:
        if re.match(pattern, name):
            return language
    by_suffix = language_of_suffix(name.rpartition(".")[2] if "." in name else "")
    if by_suffix is UNKNOWN and ".json." in name:
        return JSON
    is_plain_text = by_suffix is UNKNOWN or by_suffix.kind == "text"
    return PROSE if is_plain_text and _PROSE_NAME.match(name) else by_suffix


@cache
def _scanner(strings: str, comments: str) -> re.Pattern[str]:
    return re.compile(f"{strings}|{comments}", re.DOTALL)


def blank(text: str) -> str:
    if "\n" not in text:
        return " " * len(text)
    return "\n".join([" " * len(line) for line in text.split("\n")])


def _replaced(text: str, language: Language, replace_string: Callable[[str], str]) -> str:
    def replacement(found: re.Match[str]) -> str:
        is_string = found[0][0] in "\"'`R"
        return replace_string(found[0]) if is_string else blank(found[0])

    return _scanner(language.strings, language.comments).sub(replacement, text)


def without_comments(text: str, language: Language) -> str:
    """Put spaces for the comments, so that every other character keeps its place."""
    return _replaced(text, language, str)


def skeleton(text: str, language: Language) -> str:
    """The same with each string's text blanked too, so that only the code's own marks are left."""
    return _replaced(text, language, lambda string: f'"{" " * (len(string) - 2)}"'[: len(string)])
