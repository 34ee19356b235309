"""The settings on one line of a file that is no code: `NAME = 1`, `set(NAME 1)`, `-DNAME=1`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from . import key_trees
from .mentions import IS_UNDEFINED, Kind, Mention, tokens_of, under

_VALUE = (
    r"(?:\$\{\{[^}]*\}\}|\$?\((?:[^()]|\([^()]*\))*\)"
    r"""|\\?"[^"\n]{0,80}"(?![\w-])|[^\s"',;&)\]])*"""
)
_FLAG = re.compile(
    rf"(?<![\w-])(?:-([DU])\s*|(?=[A-Z_]\w*=(?!=)))([A-Za-z_]\w*)(?::[A-Z]+(?==))?(?:=({_VALUE}))?"
)
PAIR = re.compile(
    r"\s*(?:(?:export|override|local|set|ARG|ENV|uci set)\s+)?([\w.@\[\]\"-]+)\s*(?:[:?+!]?=|"
    r":\s)\s*(.*)"
)
_UCI = re.compile(r"\s*(?:option|list)\s+(\w+)\s+(.*)")
_CMAKE_SET = re.compile(r"(?i)\s*(?:set|option)\s*\(\s*(\w+)\s+(.*?)(?:\s+CACHE\s.*|\)\s*)?$")
_LONGEST_LINE = 20_000
Lines = Iterable[tuple[int, str]]


def numbered(text: str) -> Lines:
    """The lines that are not blank. A very long one comes in pieces."""
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > _LONGEST_LINE:
            pieces = re.findall(r".{1,2000}(?:[\s,;]|$)|.{2000}", line)
            yield from ((number, piece) for piece in pieces)
        elif line.strip():
            yield number, line


def flags_in(line: str, number: int) -> Iterator[Mention]:
    """Find `-DNAME=1`, `-U NAME`, and `NAME=1` as make and the shell take it."""
    for sign, name, value in _FLAG.findall(line):
        operator = IS_UNDEFINED if sign == "U" else "="
        tokens = tokens_of(value.replace('\\"', '"'))
        yield Mention("define", name, [tokens], number, operator=operator)


def mentions_on_line(line: str, number: int) -> list[Mention]:
    pair = PAIR.match(line) or _UCI.match(line) or _CMAKE_SET.match(line)
    if not pair or line.lstrip()[0] == "-":
        return list(flags_in(line, number))
    if pair.re is _CMAKE_SET and line.lstrip().lower().startswith("option"):
        return [Mention("define", pair[1], [tokens_of(pair[2])[-1:]], number)]
    inner = [*flags_in(pair[2], number), *_in_inline_table(pair, number)]
    if not inner:
        return [_mention_of(pair, number)]
    first = (flag for flag in flags_in(line, number) if flag.name == pair[1])
    return [*(flag for flag in first if "-D" not in "".join(flag.value)), *inner]


def _mention_of(pair: re.Match[str], number: int) -> Mention:
    *path, name = pair[1].replace('"', "").split(".")
    kind: Kind = "define" if name.isupper() or name.startswith("CONFIG_") else "key"
    conditions = under("keys", ".".join(path))
    return Mention(
        kind, name, [tokens_of(pair[2].rstrip("\\ "))], number, conditions, path=tuple(path)
    )


def _in_inline_table(pair: re.Match[str], number: int) -> Iterator[Mention]:
    """TOML's `radio = { power = 20 }`."""
    for mention in key_trees.of_json(pair[2]) if pair[2].startswith("{") else ():
        path, conditions = (pair[1], *mention.path), (*under("keys", pair[1]), *mention.conditions)
        yield replace(mention, line=number, path=path, conditions=conditions)
