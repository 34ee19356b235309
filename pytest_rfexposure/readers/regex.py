"""Any text file, by a pattern with one group. Its comments are blanked first."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..errors import InputError, KeyMissing
from ..text.tree import LineCounter
from .interface import FirmwareFile, Query, RawValue, Reader
from .raw_values import raw_value

_STRING = r""""[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]{0,200}(?:\\.[^'\\\n]{0,200}){0,9}'"""
_SLASHES = r"//[^\n]*|/\*.*?(?:\*/|\Z)"
_HASH = r"(?<![^\s;)])\#[^\n]*"
_COMMENTS_BY_SUFFIX = {
    "c cc cpp cs cxx dart dts dtsi go h hh hpp hxx ino java js json jsonc kt overlay rs swift "
    "syscfg ts zig": _SLASHES,
    "py": r"\#[^\n]*",
    "bash cmake conf env mk rb sh toml yaml yml": _HASH,
    "cfg ini": rf"{_HASH}|(?<!\S);[^\n]*",
    "lua": r"--\[\[.*?(?:\]\]|\Z)|--[^\n]*",
    "htm html xml": r"<!--.*?(?:-->|\Z)",
}
#: In a file of any other kind: whatever can hardly be anything but a comment.
_ANY_COMMENT = r"(?<![^\s;)])(?://[^\n]*|/\*\s.*?(?:\*/|\Z)|\#(?!\s*define\b)[^\n]*)|^[ \t]*;[^\n]*"
_LINKED = (
    "c",
    "cc",
    "cpp",
    "cxx",
    "h",
    "hh",
    "hpp",
    "ino",
    "rs",
    "py",
    "js",
    "ts",
    "lua",
    "go",
    "zig",
)
_CUT_BEFORE = re.compile(r"[0-9.-]")
_CUT_AFTER = re.compile(r"\.?[0-9]|[xX][0-9a-fA-F]|[eE][+-]?[0-9]")


class Code(NamedTuple):
    file: FirmwareFile
    text: str


class RegexReader(Reader):
    def parse(self, file: FirmwareFile) -> Code:
        suffix = file.path.suffix[1:].lower()
        kinds = (
            pattern for names, pattern in _COMMENTS_BY_SUFFIX.items() if suffix in names.split()
        )
        scanner = re.compile(f"{_STRING}|({next(kinds, _ANY_COMMENT)})", re.DOTALL | re.MULTILINE)
        text = scanner.sub(
            lambda one: " " + "\n" * one[1].count("\n") if one[1] else one[0], file.text
        )
        return Code(file, text)

    def select(self, parsed: Code, query: Query) -> list[RawValue]:
        lines, values = LineCounter(parsed.text), []
        for found in _compiled(query.fill(query.template, re.escape)).finditer(parsed.text):
            location = parsed.file.at(lines.at(max(found.start(), found.start(1))))
            value = raw_value((found[1] or "").strip(), location)
            if value.number is not None and _is_cut(found):
                cause = f'the pattern takes "{value.text}" out of a longer number. Widen its group'
                raise InputError(cause, location)
            values.append(value)
        if not values:
            raise KeyMissing(f"anything, outside comments, that matches {query.key}")
        return values

    def select_last(self, fragments: Sequence[Code], query: Query) -> Sequence[RawValue]:
        """Source files are all linked, so none overrides another."""
        values = list(super().select_last(fragments, query))
        for code in fragments:
            if (
                code.file.path.suffix[1:].lower() in _LINKED
                and code.file.name != values[0].location.file
            ):
                with suppress(KeyMissing):
                    values += [raw._replace(is_aside=True) for raw in self.select(code, query)]
        return values

    def label(self, query: Query) -> str:
        return f"each match of {query.key}"


def _compiled(pattern: str) -> re.Pattern[str]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            compiled = re.compile(pattern, re.MULTILINE)
    except (re.error, RecursionError, OverflowError) as error:
        raise InputError(f"the key is not a valid pattern: {error}. Correct it") from None
    if compiled.groups != 1:
        raise InputError(
            f"the pattern has {compiled.groups} groups, and needs one group, around the value. "
            "Write any other as (?:...)"
        )
    return compiled


def _is_cut(found: re.Match[str]) -> bool:
    """Whether the group has `17` of `17.5`, or `4` of `-4`."""
    start, end = found.span(1)
    before = found.string[start - 1 : start]
    if before.isdigit() or (start == found.start() and _CUT_BEFORE.match(before)):
        return True
    return bool(_CUT_AFTER.match(found.string, end))
