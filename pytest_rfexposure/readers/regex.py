"""Any text file, by a pattern with one group. Its comments are blanked first."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..errors import InputError, KeyMissing
from ..text.c_tokens import TOKEN
from ..text.languages import SLASHES, C, language_of_suffix
from ..text.tree import LineCounter
from .interface import FirmwareFile, Query, RawValue, Reader
from .raw_values import raw_value

_STRING = r""""[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]{0,200}(?:\\.[^'\\\n]{0,200}){0,9}'"""
#: Files of these languages are all linked, so none overrides another.
_LINKED = re.compile(r"(?i)\.(?:c|cc|cpp|cxx|h|hh|hpp|ino|rs|py|js|ts|lua|go|zig)")
#: A minus between two figures with no space may be a range, so it alone makes no sum.
_OPERATOR = re.compile(r"[(+*]|<<| [-/] ")
_CUT_BEFORE = re.compile(r"[0-9.-]")
_CUT_AFTER = re.compile(r"\.?[0-9]|[xX][0-9a-fA-F]|[eE][+-]?[0-9]")


class Code(NamedTuple):
    file: FirmwareFile
    text: str


class RegexReader(Reader):
    """Reads each match of a pattern from a text file."""

    def parse(self, file: FirmwareFile) -> Code:
        language = language_of_suffix(file.path.suffix)
        # A line that a backslash may have joined to a comment is read all the same.
        comments = SLASHES if language.comments == C.comments else language.comments
        scanner = re.compile(f"{_STRING}|({comments})", re.DOTALL)
        text = scanner.sub(
            lambda match: " " + "\n" * match[1].count("\n") if match[1] else match[0], file.text
        )
        return Code(file, text)

    def select(self, parsed: Code, query: Query) -> list[RawValue]:
        lines, values = LineCounter(parsed.text), []
        for found in _compiled(query.fill(query.template, re.escape)).finditer(parsed.text):
            location = parsed.file.at(lines.at(max(found.start(), found.start(1))))
            value = raw_value((found[1] or "").strip(), location)
            if value.number is None and _OPERATOR.search(value.text):
                value = _worked_out(value)
            if value.number is not None and _is_cut(found):
                cause = f'the pattern takes "{value.text}" out of a longer number. Widen its group'
                raise InputError(cause, location)
            values.append(value)
        if not values:
            raise KeyMissing(f"anything, outside comments, that matches {query.key}")
        return values

    def select_last(self, fragments: Sequence[Code], query: Query) -> Sequence[RawValue]:
        values = list(super().select_last(fragments, query))
        for code in fragments:
            if (
                _LINKED.fullmatch(code.file.path.suffix)
                and code.file.name != values[0].location.file
            ):
                with suppress(KeyMissing):
                    values += [raw._replace(is_aside=True) for raw in self.select(code, query)]
        return values

    def label(self, query: Query) -> str:
        """A pattern that starts with a function's name, as a drafted one does, goes by that."""
        call = re.match(r"(?:\\b)?(\w+)(?:\\s\*)?\\\(", query.key)
        return f"each call of {call[1]}" if call else f"each match of {query.key}"


def _worked_out(value: RawValue) -> RawValue:
    """Give a sum such as `(10 + 7)` its number."""
    from .c.expressions import number_from

    number = number_from(TOKEN.findall(value.text), {})
    return value if number is None else RawValue(value.text, number, value.location)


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
