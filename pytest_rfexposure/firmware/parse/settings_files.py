"""The mentions of files that are no code: configuration, build scripts and tables."""

from __future__ import annotations

import csv
import html
import re
from collections.abc import Container, Iterable, Iterator
from functools import cached_property
from itertools import islice

from ...readers.kconfig.symbols import Property, properties
from ...text.c_tokens import is_name
from ...text.languages import Language, without_comments
from ...text.tree import LineCounter
from . import build_scripts, key_trees
from .lines import PAIR, flags_in, mentions_on_line, numbered
from .mentions import (
    DEFAULTS_TO,
    HAS_THE_RANGE,
    Condition,
    Flag,
    Mention,
    Reference,
    occurrences,
    references_in,
    spelled,
    tokens_of,
    under,
    whole_command,
)

_NOT_SET = re.compile(r"(?m)^# (CONFIG_\w+) is not set")
_DEFINE = re.compile(r"(?m)^[ \t]*#define[ \t]+(\w+)(.*)")
_SECTION = re.compile(r"\s*\[+([^\[\]=,]+)\]+\s*$")
_MOST_LINES = 100_000


class SettingsFile:
    """A file that is no code, whose mentions are found by name."""

    def __init__(self, text: str, language: Language, rules: Container[str]) -> None:
        """Prepare the text.

        `rules` are the ids of the edition's rules, some of which say how to read.
        """
        kind, self._rules = language.kind, rules
        self._embedded = list(_defines_in(text)) if self._has_embedded_code(kind) else []
        if kind == "build":
            text = _NOT_SET.sub(r"\1=n", text)
        elif kind == "patch":  # only what it adds and removes; a directive is no comment there
            text = re.sub(r"(?m)^(?:[^+\n-].*|\+\+\+ .*|--- .*|[+-]\s*\* .*)", "", text)
        if kind in ("patch", "other"):
            text, kind = re.sub(r"#\s*(define|undef)\b", r"\1", text), "other"
        self._kind = kind
        self._text = text if kind == "table" else without_comments(text, language)

    def _has_embedded_code(self, kind: str) -> bool:
        return kind in ("build", "yaml", "ini") and "setting-in-a-string" in self._rules

    @cached_property
    def mentions(self) -> list[Mention]:
        """Its mentions.

        A file of no known kind has none, as its lines are only found by their words.
        """
        return [*self._mentions(), *self._embedded]

    def _mentions(self) -> Iterable[Mention]:
        text, joins = self._text, "continued-line" in self._rules
        match self._kind:
            case "ini":
                return _of_ini(text, joins)
            case "build":
                return build_scripts.mentions(numbered(text), joins)
            case "json":
                return key_trees.of_json(text, flags_in, "setting-in-a-string" in self._rules)
            case "yaml":
                return key_trees.of_yaml(numbered(text), flags_in)
            case "kconfig":
                return _of_kconfig(numbered(text))
            case "project":
                return _of_project(text)
            case "text":
                return _of_text(text)
            case "table":
                return _of_table(text)
        return ()

    @cached_property
    def _by_word(self) -> dict[str, list[Mention]]:
        found: dict[str, list[Mention]] = {}
        for mention in self.mentions:
            is_a_choice = len(mention.value) == 1 and "choice-in-a-value" in self._rules
            for word in {
                mention.name,
                *(mention.value if is_a_choice else ()),
                *re.findall(r"\w+", " ".join((mention.name, *mention.path[-2:]))),
            }:
                found.setdefault(word, []).append(mention)
        return found

    def mentioning(self, name: str) -> list[Mention]:
        if self._kind == "other":
            return list(islice(_lines_with(name, self._text), _MOST_LINES))
        return self._by_word.get(name, [])

    def commands(self, pattern: str) -> Iterator[Mention]:
        lines = LineCounter(self._text)
        for found in () if self._kind in ("kconfig", "text") else re.finditer(pattern, self._text):
            rest = self._text[found.start() : found.start() + 200]
            text = re.split(r"\\[rn]|[\n;\"'&|]", rest, maxsplit=1)[0]
            if "whole-command" in self._rules and text.endswith(("\\", "=", ",")):
                text = whole_command(rest)
            tokens = [" ".join(text.split()), *re.findall(r"\$\W?(\w+)", text)]
            yield Mention("line", found[0].rstrip("="), [tokens], lines.at(found.start()))

    def references_to(self, file_name: str) -> Iterator[Reference]:
        """Where it names a file, under which `if` or section."""
        if self._kind == "build":
            script = build_scripts.statements(numbered(self._text), joins=True)
            for statement, tests in build_scripts.under_conditions(script):
                for path in references_in(statement.text, file_name):
                    yield Reference(statement.line_of(file_name), path, under("script", *tests))
            return
        section: tuple[Condition, ...] = ()
        for number, line in numbered(self._text):
            if self._kind == "ini" and (header := _SECTION.match(line)):
                section = under("section", f"[{header[1].strip()}]")
            yield from (Reference(number, path, section) for path in references_in(line, file_name))


def _defines_in(text: str) -> Iterator[Mention]:
    """The macros of a header that a script writes."""
    lines = LineCounter(text)
    for found in _DEFINE.finditer(text):
        value = tokens_of(re.split(r"//|/\*", found[2])[0])
        yield Mention("define", found[1], [value], lines.at(found.start(1)))


def _of_ini(text: str, joins: bool) -> Iterator[Mention]:
    """The keys and flags of an INI or TOML file, each under its section."""
    section = option = ""
    open_list: Mention | None = None
    #: A key whose value may follow on the next line.
    empty: Mention | None = None
    for number, line in numbered(text):
        if open_list:
            open_list.parts = [[*open_list.value, *tokens_of(line)]]
            open_list = open_list if _is_open(open_list) and len(open_list.value) < 5000 else None
        elif header := _SECTION.match(line):
            section, empty = header[1].strip(), None
            continue
        if not line[0].isspace() and (pair := PAIR.match(line)):
            option, empty = pair[1], None
        found = mentions_on_line(line, number)
        if empty and not found:
            empty.parts = [[*empty.value, *tokens_of(line)]]
        for mention in found:
            in_section = under("section", f"[{section}]") if section else ()
            unflags = under("unflags", option) if option == "build_unflags" else ()
            mention.conditions = (*in_section, *unflags, *mention.conditions)
            mention.path = (
                (*section.split(".")[-1:], *mention.path) if mention.kind == "key" else ()
            )
            open_list = open_list or (mention if _is_open(mention) else None)
            empty = mention if joins and mention.name == option and not mention.value else None
            yield mention


def _is_open(mention: Mention) -> bool:
    return mention.value[:1] == ["["] and mention.value.count("[") > mention.value.count("]")


def _of_text(text: str) -> Iterator[Mention]:
    """The settings of a text file.

    It may be prose, so only a line that is all one setting counts.
    """
    for number, line in numbered(text):
        if re.fullmatch(r"#?[\w.-]+ ?= ?\S+|-D\S+", line.strip()):
            yield from mentions_on_line(line, number)


def _lines_with(word: str, text: str) -> Iterator[Mention]:
    lines = LineCounter(text)
    for start, end in occurrences(word, text):
        before = text[max(0, start - 120) : start].rpartition("\n")[2]
        after = text[end : end + 120].partition("\n")[0]
        name = re.split(r"[^\w-]", before)[-1].lstrip("-") + word + re.split(r"[^\w-]", after)[0]
        is_path = before.endswith("/") and re.match(r"[\w-]*(?:/|\.[a-z]{1,3}\b)", after)
        if not is_path and not before.lstrip().startswith("-- "):  # as a comment in SQL or VHDL
            yield Mention("line", name, [tokens_of(before + word + after)], lines.at(start))


def _of_table(text: str) -> Iterator[Mention]:
    lines = [(number, line) for number, line in numbered(text.replace("\0", "")) if line[0] != "#"]
    delimiter = max(",;\t|", key=text[:2000].count)
    header: list[str] = []
    for number, line in lines:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
        if not header:
            header = cells if sum(map(is_name, cells)) > 1 else []
            continue
        for name, cell in zip(header, cells, strict=False):
            yield Mention(
                "key", name, [[cell]], number, conditions=under("keys", f"row {cells[0]}")
            )
        if len(cells) > 1 and is_name(cells[0]):  # a key on each row, as in a table for NVS
            yield Mention("key", cells[0], [cells[1:]], number)


# The XML that Keil, IAR, Eclipse and Segger's IDE keep a project in.
_CONFIGURATION = (
    r"<TargetName>(?P<keil>[^<]*)|<configuration>\s*<name>(?P<iar>[^<]*)"
    r'|<configuration\b(?=[^>]*?\b[nN]ame="(?P<named>[^"]*))'
)
#: An element's text, or an attribute's value.
_PART = re.compile(rf'{_CONFIGURATION}|>(?P<text>[^<]+)|="(?P<value>[^"]*)"')
_BARE_MACRO = re.compile(r"(?:^|(?<=[\s,;]))[A-Z_][A-Z\d]*[_\d][A-Z\d_x]*(?=[\s,;]|$)")


def _of_project(text: str) -> Iterator[Mention]:
    lines, configuration = LineCounter(text), ""
    for part in _PART.finditer(text):
        content = html.unescape(part[part.lastgroup or 0])
        if part.lastgroup in ("keil", "iar", "named"):
            configuration = content.strip()
        elif content.strip():
            line = lines.at(part.start())
            bare = (Mention("define", name, [[]], line) for name in _BARE_MACRO.findall(content))
            for mention in (*flags_in(content, line), *bare):
                mention.conditions = (
                    under("target", f"target {configuration}") if configuration else ()
                )
                yield mention


_SYMBOL = re.compile(r"[A-Z_][A-Z\d_]*")


def _of_kconfig(lines: Iterable[tuple[int, str]]) -> Iterator[Mention]:
    return filter(None, map(_of_property, properties(lines)))


def _of_property(found: Property) -> Mention | None:
    value = [
        f"CONFIG_{token}" if _SYMBOL.fullmatch(token) else token for token in tokens_of(found.value)
    ]
    name, operator = f"CONFIG_{found.symbol}", DEFAULTS_TO
    tests = list(found.conditions)
    if found.keyword in ("select", "imply") or (found.is_choice and found.keyword == "default"):
        name, operator, value = (
            value[0] if value else name,
            "is chosen by",
            [found.symbol or "its choice"],
        )
        tests += [] if found.is_choice else [found.symbol]
    elif found.keyword == "range":
        operator = HAS_THE_RANGE
    elif not found.keyword.startswith("def"):
        return None
    conditions = under("script", *(f"if {spelled(tokens_of(test))}" for test in tests))
    inherited = len(found.conditions) - (1 if found.own_condition else 0)
    own_tests = " ".join(tests[inherited:])
    flags = tuple(Flag(f"CONFIG_{symbol}") for symbol in _SYMBOL.findall(own_tests))
    return Mention("define", name, [value], found.line, conditions, flags, operator=operator)
