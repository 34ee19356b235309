"""Which kind a file is, and what a comment is in each kind."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from pathlib import PurePosixPath

from .parse.sites import STRING

_SUFFIXES = {
    "c": "c cc cpp cxx c++ h hh hpp hxx h++ inc inl ino ipp pde tpp def java cs go zig swift kt",
    "rust": "rs",
    "script": "js mjs cjs ts syscfg",
    "python": "py pyi",
    "devicetree": "dts dtsi dtso overlay keymap",
    "json": "json jsonc json5",
    "yaml": "yaml yml slcp slcc slce",
    "ini": "ini toml cfg properties",
    "build": "cmake mk mak make sh bash zsh bat cmd ps1 env conf config defaults gn gni bb "
    "bbappend",
    "table": "csv tsv",
    "text": "txt",
    "patch": "patch diff",
    # Prose, pages, drawings, schemas and what a build leaves behind.
    "": """md mdx markdown rst adoc asciidoc org tex rtf dox po pot html htm css scss vue jsx tsx
        svelte svg ipynb proto options lock log map lst hex srec elf bin uf2 o a so pyc zip gz png
        jpg jpeg gif ico pdf ttf woff woff2 mp3 wav stl step stp dxf gbr drl sch brd kicad_sch
        kicad_pcb kicad_sym kicad_mod kicad_pro net svd ld pem crt""",
}
_BY_SUFFIX = {suffix: kind for kind, text in _SUFFIXES.items() for suffix in text.split()}
_BY_NAME = (
    (r"readme|licen[cs]e|copying|changes|changelog|news|notice|authors|release.?notes|todo", ""),
    (r"(compile_commands|package-lock)\.json$|.*\.min\.js$|(.*\.)?rf\.toml$|doxyfile", ""),
    (r"kconfig(?!.*\.(py|cmake|c|h|md|rst)$)", "kconfig"),
    (
        r"cmakelists\.txt$|(gnu)?makefile|dockerfile|justfile|sdkconfig(?!.*\.h$)|.*defconfig$",
        "build",
    ),
    (r"\.config$|\.env|meson\.build$|(boards|platform)(\.local)?\.txt$|build_opt\.h$", "build"),
)
PROGRAMS = ("c", "rust", "script", "python")
CODE = (*PROGRAMS, "devicetree")

_SLASHES = r"//[^\n\\]*(?:\\.[^\n\\]*)*|/\*.*?(?:\*/|\Z)"
_DOUBLE = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?'
_CHARACTER = r"'(?:[^'\\\n]|\\[^\n][^'\n]{0,8})'"
_HASH = r"\#(?<![^\s]\#)[^\n]*"
#: What is a string, and what is a comment.
_LEXICON = {
    "c": (
        rf'R"(?P<mark>[^\s()\\"]{{0,16}})\(.*?(?:\)(?P=mark)"|\Z)|{_DOUBLE}|{_CHARACTER}',
        _SLASHES,
    ),
    "rust": (rf'"[^"\\]*(?:\\.[^"\\]*)*"?|{_CHARACTER}', _SLASHES),
    "script": (rf"{STRING}|`[^`]*`", _SLASHES),
    "python": (r'""".*?(?:"""|\Z)|' + rf"'''.*?(?:'''|\Z)|{STRING}", r"\#[^\n]*"),
    "devicetree": (_DOUBLE, _SLASHES),
    "json": (_DOUBLE, _SLASHES),
    "ini": (STRING, rf"{_HASH}|;(?<![^\s];)[^\n]*"),
    "other": (STRING, rf"{_HASH}|//(?<![^\s]//)[^\n]*|/\*\s.*?(?:\*/|\Z)|<!--.*?(?:-->|\Z)"),
}


def kind_of(path: str) -> str:
    """Empty for a file that sets nothing."""
    name = PurePosixPath(path.lower())
    if name.suffix in (".in", ".template", ".tmpl", ".j2", ".jinja", ".example", ".sample", ".tpl"):
        name = name.with_suffix("")
    by_suffix = _BY_SUFFIX.get(name.suffix[1:], "json" if ".json." in name.name else "other")
    for pattern, kind in _BY_NAME:
        if re.match(pattern, name.name) and (kind or by_suffix not in CODE or ".min." in name.name):
            return kind
    return by_suffix


@cache
def _scanner(kind: str) -> re.Pattern[str]:
    strings, comments = _LEXICON.get(kind, (STRING, _HASH))
    return re.compile(f"{strings}|{comments}", re.DOTALL)


def blank(text: str) -> str:
    return "\n".join([" " * len(line) for line in text.split("\n")])


def _replaced(text: str, kind: str, string: Callable[[str], str]) -> str:
    return _scanner(kind).sub(
        lambda one: blank(one[0]) if one[0][0] in "/#;<" else string(one[0]), text
    )


def without_comments(text: str, kind: str) -> str:
    """Every other character keeps its place."""
    return _replaced(text, kind, str)


def skeleton(text: str, kind: str) -> str:
    """The same with each string's text blanked too, so that only the code's own marks are left."""
    return _replaced(text, kind, lambda string: f'"{" " * (len(string) - 2)}"'[: len(string)])
