"""The sites of files that are no code: configuration, build scripts and tables."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from ...text.tree import LineCounter
from .. import syntax
from . import kconfig_definitions, key_trees
from .sites import Kind, Site, is_name, spelled, tokens_of

_VALUE = (
    r"(?:\$\{\{[^}]*\}\}|\$?\((?:[^()]|\([^()]*\))*\)"
    r"""|\\?"[^"\n]{0,80}"(?![\w-])|[^\s"',;&)\]])*"""
)
_FLAG = re.compile(
    rf"(?<![\w-])(?:-([DU])\s*|(?=[A-Z_]\w*=(?!=)))([A-Za-z_]\w*)(?::[A-Z]+(?==))?(?:=({_VALUE}))?"
)
_PAIR = re.compile(
    r"\s*(?:(?:export|override|local|set|ARG|ENV|uci set)\s+)?([\w.@\[\]\"-]+)\s*(?:[:?+!]?=|"
    r":\s)\s*(.*)"
)
_UCI = re.compile(r"\s*(?:option|list)\s+(\w+)\s+(.*)")
_CMAKE_SET = re.compile(r"(?i)\s*(?:set|option)\s*\(\s*(\w+)\s+(.*?)(?:\s+CACHE\s.*|\)\s*)?$")
_DEFINITIONS = re.compile(
    r"(?i)\s*\w*(?:compile_definitions|compile_options|add_definitions)\w*\s*\(\s*([^\s)]*)"
)
_NOT_SET = re.compile(r"(?m)^# (CONFIG_\w+) is not set")
_IF = re.compile(r"(?i)\s*(?:(else\s*if\w*|elif|else)|if(?:n?eq|n?def)?|(endif|fi))\b(.*)")
_SECTION = re.compile(r"\s*\[+([^\[\]=,]+)\]+\s*$")
_LONGEST_LINE = 20_000
_MOST_LINES = 100_000
Lines = Iterable[tuple[int, str]]


class SettingsFile:
    def __init__(self, text: str, kind: str) -> None:
        if kind == "build":
            text = _NOT_SET.sub(r"\1=n", text)
        elif kind == "patch":  # only what it adds and removes; a directive is no comment there
            text = re.sub(r"(?m)^(?:[^+\n-].*|\+\+\+ .*|--- .*|[+-]\s*\* .*)", "", text)
        if kind in ("patch", "other"):
            text, kind = re.sub(r"#\s*(define|undef)\b", r"\1", text), "other"
        self._kind = kind
        self._text = text if kind == "table" else syntax.without_comments(text, kind)
        self._by_word: dict[str, list[Site]] = {}
        for site in () if kind == "other" else _READERS[kind](self._text):
            for word in {site.name, *re.findall(r"\w+", " ".join((site.name, *site.path[-2:])))}:
                self._by_word.setdefault(word, []).append(site)

    def mentioning(self, name: str) -> Iterable[Site]:
        return (
            _lines_with(name, self._text) if self._kind == "other" else self._by_word.get(name, ())
        )

    def commands(self, patterns: Sequence[re.Pattern[str]]) -> Iterator[Site]:
        for pattern in () if self._kind in ("kconfig", "text") else patterns:
            for found in pattern.finditer(self._text):
                text = re.split(
                    r"\\[rn]|[\n;\"'&|]", self._text[found.start() :][:200], maxsplit=1
                )[0]
                line = self._text.count("\n", 0, found.start()) + 1
                yield Site(
                    "line",
                    found[0].rstrip("="),
                    [[" ".join(text.split()), *re.findall(r"\$\W?(\w+)", text)]],
                    line,
                )


def numbered(text: str) -> Lines:
    """The lines that are not blank. A very long one comes in pieces."""
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > _LONGEST_LINE:
            yield from (
                (number, piece) for piece in re.findall(r".{1,2000}(?:[\s,;]|$)|.{2000}", line)
            )
        elif line.strip():
            yield number, line


def flags_in(line: str, number: int) -> Iterator[Site]:
    """`-DNAME=1`, `-U NAME`, and `NAME=1` as make and the shell take it."""
    for sign, name, value in _FLAG.findall(line):
        operator = "is undefined" if sign == "U" else "="
        yield Site(
            "define", name, [tokens_of(value.replace('\\"', '"'))], number, operator=operator
        )


def _pair(found: re.Match[str], number: int) -> Site:
    *path, name = found[1].replace('"', "").split(".")
    kind: Kind = "define" if name.isupper() or name.startswith("CONFIG_") else "key"
    return Site(
        kind,
        name,
        [tokens_of(found[2].rstrip("\\ "))],
        number,
        path=tuple(path),
        conditions=(".".join(path),) * bool(path),
    )


def _on_line(line: str, number: int) -> list[Site]:
    found = _PAIR.match(line) or _UCI.match(line) or _CMAKE_SET.match(line)
    if found and line.lstrip()[0] != "-":
        if found.re is _CMAKE_SET and line.lstrip().lower().startswith("option"):
            return [Site("define", found[1], [tokens_of(found[2])[-1:]], number)]
        inner = [*flags_in(found[2], number), *_inline(found, number)]
        if not inner:
            return [_pair(found, number)]
        return [
            *(
                one
                for one in flags_in(line, number)
                if one.name == found[1] and "-D" not in "".join(one.value)
            ),
            *inner,
        ]
    return list(flags_in(line, number))


def _inline(found: re.Match[str], number: int) -> Iterator[Site]:
    """TOML's `radio = { power = 20 }`."""
    if found[2].startswith("{"):
        for site in key_trees.of_json(found[2]):
            yield replace(
                site,
                line=number,
                path=(found[1], *site.path),
                conditions=(found[1], *site.conditions),
            )


def _of_ini(text: str) -> Iterator[Site]:
    section = option = ""
    open_list: Site | None = None
    for number, line in numbered(text):
        if open_list:
            open_list.parts = [[*open_list.value, *tokens_of(line)]]
            open_list = open_list if _is_open(open_list) and len(open_list.value) < 5000 else None
        elif header := _SECTION.match(line):
            section = header[1].strip()
            continue
        if not line[0].isspace() and (pair := _PAIR.match(line)):
            option = pair[1]
        for site in _on_line(line, number):
            unflags = ("build_unflags",) if option == "build_unflags" else ()
            site.conditions = (*(f"[{section}]",) * bool(section), *unflags, *site.conditions)
            site.path = (*section.split(".")[-1:], *site.path) if site.kind == "key" else ()
            open_list = open_list or (site if _is_open(site) else None)
            yield site


def _is_open(site: Site) -> bool:
    return site.value[:1] == ["["] and site.value.count("[") > site.value.count("]")


def _of_build(text: str) -> Iterator[Site]:
    tests: list[str] = []
    target: str | None = None
    for number, line in numbered(text):
        if control := _IF.match(line):
            test = spelled(tokens_of(re.split(r";\s*then\b", line)[0]))
            if control[1] and tests:
                tests[-1] = f"else of {tests[-1]}" if control[1].lower() == "else" else test
            elif control[2]:
                tests = tests[:-1]
            elif not re.search(r"\bfi\b", line):
                tests = [*tests[-50:], test]
            if "then" not in line:
                continue
        found = _on_line(line, number)
        if command := _DEFINITIONS.match(line):
            target = command[1] if "target_" in command[0].lower() else ""
        if target is not None:  # a definition needs no -D here
            bare = re.findall(
                r"(?<![\w=${-])[A-Z_][A-Z\d_]+(?![\w=])",
                line.partition("(")[2] if command else line,
            )
            found += [Site("define", name, [[]], number) for name in bare]
        for site in found:
            site.conditions = (*tests, *(f"target {target}",) * bool(target), *site.conditions)
            site.flags = tuple(
                word for test in tests for word in re.findall(r"\b[A-Z_][A-Z\d_]+\b", test)
            )
            yield site
        target = None if line.rstrip().endswith(")") else target


def _of_yaml(text: str) -> Iterator[Site]:
    return key_trees.of_yaml(numbered(text), flags_in)


def _of_text(text: str) -> Iterator[Site]:
    """It may be prose, so only a line that is all one setting counts."""
    for number, line in numbered(text):
        if re.fullmatch(r"#?[\w.-]+ ?= ?\S+|-D\S+", line.strip()):
            yield from _on_line(line, number)


def _lines_with(word: str, text: str) -> Iterator[Site]:
    lines = LineCounter(text)
    for found in islice(
        re.finditer(rf"{re.escape(word)}(?<!\w{re.escape(word)})\b", text), _MOST_LINES
    ):
        before = text[max(0, found.start() - 120) : found.start()].rpartition("\n")[2]
        after = text[found.end() : found.end() + 120].partition("\n")[0]
        name = re.split(r"[^\w-]", before)[-1].lstrip("-") + word + re.split(r"[^\w-]", after)[0]
        is_path = before.endswith("/") and re.match(r"[\w-]*(?:/|\.[a-z]{1,3}\b)", after)
        if is_path or before.lstrip().startswith("-- "):  # or a comment in Lua
            continue
        yield Site("line", name, [tokens_of(before + word + after)], lines.at(found.start()))


def _of_table(text: str) -> Iterator[Site]:
    lines = [(number, line) for number, line in numbered(text.replace("\0", "")) if line[0] != "#"]
    delimiter = max(",;\t|", key=text[:2000].count)
    header: list[str] = []
    for number, line in lines:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
        if not header:
            header = cells if sum(map(is_name, cells)) > 1 else []
            continue
        for name, cell in zip(header, cells, strict=False):
            yield Site("key", name, [[cell]], number, conditions=(f"row {cells[0]}",))
        if len(cells) > 1 and is_name(cells[0]):  # a key on each row, as in a table for NVS
            yield Site("key", cells[0], [cells[1:]], number)


_READERS: dict[str, Callable[[str], Iterator[Site]]] = {
    "ini": _of_ini,
    "build": _of_build,
    "json": lambda text: key_trees.of_json(text, flags_in),
    "yaml": _of_yaml,
    "kconfig": lambda text: kconfig_definitions.sites(numbered(text)),
    "text": _of_text,
    "table": _of_table,
}
