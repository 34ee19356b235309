"""The keys of JSON and YAML, each with the keys above it. The files need not be valid."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from ...text.languages import STRING
from ...text.tree import LineCounter
from .sites import Kind, Site, tokens_of

FlagsIn = Callable[[str, int], Iterable[Site]]

_JSON_TOKEN = re.compile(rf"{STRING}|[{{}}\[\]:=,]|[^\s{{}}\[\]:=,\"']+")
_YAML_KEY = re.compile(rf"(\s*(?:- +)*)({STRING}|[^\s:#\[{{][^:]{{0,200}}?)\s*:(?:\s+(.*)|$)")
_PROSE = frozenset(["description", "help", "summary", "title", "comment", "label", "body", "note"])
_MACRO = re.compile(r"""["'][A-Z_][A-Z\d_]+=(?!=)""")
_LISTS_OF_MACROS = ("macros", "macros_add", "defines", "definitions", "target.macros_add")
_DEEPEST = 12


def _site(path: list[str], name: str, value: list[str], line: int) -> Site:
    above = tuple(filter(None, path[-_DEEPEST:]))
    kind: Kind = "define" if name.isupper() else "key"
    return Site(kind, name, [value], line, (".".join(above),) * bool(above), path=above)


def of_json(
    text: str, flags_in: FlagsIn = lambda line, number: (), with_macros: bool = False
) -> Iterator[Site]:
    """Also TOML's inline tables and YAML's flow style. `with_macros` takes `"NAME=1"` too."""
    lines = LineCounter(text)
    path: list[str] = []
    #: The list that is open at each level, to which its plain values are added.
    lists: list[Site | None] = []
    key, before, key_line = "", "", 1
    for found in _JSON_TOKEN.finditer(text):
        token = found[0]
        if token in (":", "="):
            key, key_line = before.strip("\"'"), lines.at(found.start())
        elif token in ("{", "["):
            outer = lists[-1] if lists else None
            own = _site(path, key, [], key_line) if key and token == "[" else None
            lists.append(own or (outer if token == "[" else None))
            path.append(key)
            key = ""
        elif token in ("}", "]") and path:
            if (closed := lists.pop()) and path.pop() and closed.value:
                yield closed
            del path[len(lists) :]
        elif token != ",":
            is_listed = with_macros and not key and bool(path)
            if is_listed and path[-1] in _LISTS_OF_MACROS and token[1:2] != "-":
                token = f'"-D{token[1:]}'
            has_macro = "-D" in token or (with_macros and _MACRO.match(token))
            if has_macro and key not in _PROSE:
                for flag in flags_in(token[1:-1], lines.at(found.start())):
                    flag.conditions = _site(path, "", [], 0).conditions
                    yield flag
            elif key:
                yield _site(path, key, [token], key_line)
            elif lists and (open_list := lists[-1]) and isinstance(open_list.value, list):
                open_list.value.extend([",", token] if open_list.value else [token])
            key = ""
        before = token


def of_yaml(lines: Iterable[tuple[int, str]], flags_in: FlagsIn) -> Iterator[Site]:
    above: list[tuple[int, Site]] = []
    named: Site | None = None
    sites = []
    for number, line in lines:
        found = _YAML_KEY.match(line)
        indent = len(found[1]) if found else len(line) - len(line.lstrip(" -")) + 1
        while above and above[-1][0] >= indent:
            above.pop()
        path = [site.name for _, site in above[-_DEEPEST:]]
        if not _PROSE.isdisjoint(path) or (
            found and found[2] in _PROSE and (found[3] or "")[:1] not in "|>"
        ):
            continue
        for flag in flags_in(line, number) if not found or found[2] != "name" else ():
            flag.conditions = _site(path, "", [], 0).conditions
            sites.append(flag)
        if not found:
            if above and isinstance(value := above[-1][1].value, list):
                value += [",", *tokens_of(line.lstrip(" -"))][not value :]
            continue
        text = (found[3] or "").strip()
        site = _site(path, found[2].strip("\"'"), tokens_of(text), number)
        if "{" in text and "{{" not in text and "${" not in text:
            for inner in of_json(text):
                sites.append(
                    _site([*path, site.name, *inner.path], inner.name, list(inner.value), number)
                )
            continue
        if site.name == "value" and named and named.path == site.path:  # as in a .slcp
            site = _site(path, "".join(named.value).strip("\"'"), list(site.value), number)
        named = site if site.name == "name" else None if "-" in found[1] else named
        if anchor := re.match(r"&(\w+)\s+(.+)", text):
            sites.append(_site([], anchor[1], tokens_of(anchor[2]), number))
        above.append((indent, site))
        sites.append(site)
    return (site for site in sites if site.value or site.kind == "define")
