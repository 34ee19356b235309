"""The mentions of files that are no code: configuration, build scripts and tables."""

from __future__ import annotations

import csv
import re
from collections.abc import Container, Iterable, Iterator
from functools import cached_property
from itertools import islice

from ...text.c_tokens import is_name
from ...text.languages import Language, without_comments
from ...text.tree import LineCounter
from . import build_scripts, kconfig_definitions, key_trees, project_files
from .lines import PAIR, flags_in, mentions_on_line, numbered
from .mentions import Mention, Reference, occurrences, references_in, tokens_of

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
                return kconfig_definitions.mentions(numbered(text))
            case "project":
                return project_files.mentions(text)
            case "text":
                return _of_text(text)
            case "table":
                return _of_table(text)
        return ()

    @cached_property
    def _by_word(self) -> dict[str, list[Mention]]:
        found: dict[str, list[Mention]] = {}
        for mention in self.mentions:
            for word in {
                mention.name,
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
            tokens = [" ".join(text.split()), *re.findall(r"\$\W?(\w+)", text)]
            yield Mention("line", found[0].rstrip("="), [tokens], lines.at(found.start()))

    def references_to(self, file_name: str) -> Iterator[Reference]:
        """Where it names a file, under which `if` or section."""
        if self._kind == "build":
            script = build_scripts.statements(numbered(self._text), joins=True)
            for statement, tests in build_scripts.under_conditions(script):
                for path in references_in(statement.text, file_name):
                    yield Reference(statement.line_of(file_name), path, tests)
            return
        section: tuple[str, ...] = ()
        for number, line in numbered(self._text):
            if self._kind == "ini" and (header := _SECTION.match(line)):
                section = (f"[{header[1].strip()}]",)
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
            in_section = [f"[{section}]"] if section else []
            unflags = ["build_unflags"] if option == "build_unflags" else []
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
            yield Mention("key", name, [[cell]], number, conditions=(f"row {cells[0]}",))
        if len(cells) > 1 and is_name(cells[0]):  # a key on each row, as in a table for NVS
            yield Mention("key", cells[0], [cells[1:]], number)
