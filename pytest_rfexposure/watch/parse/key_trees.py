"""The keys of JSON and YAML, each with the keys above it. The files need not be valid."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from ...text.languages import STRING
from ...text.tree import LineCounter
from .mentions import Kind, Mention, tokens_of

FlagsIn = Callable[[str, int], Iterable[Mention]]

_JSON_TOKEN = re.compile(rf"{STRING}|[{{}}\[\]:=,]|[^\s{{}}\[\]:=,\"']+")
_YAML_KEY = re.compile(rf"(\s*(?:- +)*)({STRING}|[^\s:#\[{{][^:]{{0,200}}?)\s*:(?:\s+(.*)|$)")
_PROSE = frozenset(["description", "help", "summary", "title", "comment", "label", "body", "note"])
_MACRO = re.compile(r"""["'][A-Z_][A-Z\d_]+=(?!=)""")
_LISTS_OF_MACROS = ("macros", "macros_add", "defines", "definitions", "target.macros_add")
_DEEPEST = 12


def _mention(path: list[str], name: str, value: list[str], line: int) -> Mention:
    above = tuple(filter(None, path[-_DEEPEST:]))
    kind: Kind = "define" if name.isupper() else "key"
    return Mention(kind, name, [value], line, (".".join(above),) if above else (), path=above)


def of_json(
    text: str, flags_in: FlagsIn = lambda line, number: (), with_macros: bool = False
) -> Iterator[Mention]:
    """The keys of JSON, inline TOML or YAML's flow style. `with_macros` takes `"NAME=1"` too."""
    lines = LineCounter(text)
    path: list[str] = []
    #: The list that is open at each level, to which its plain values are added.
    lists: list[Mention | None] = []
    key, before, key_line = "", "", 1
    for found in _JSON_TOKEN.finditer(text):
        token = found[0]
        if token in (":", "="):
            key, key_line = before.strip("\"'"), lines.at(found.start())
        elif token in ("{", "["):
            outer = lists[-1] if lists else None
            mention = _mention(path, key, [], key_line) if key and token == "[" else None
            lists.append(mention or (outer if token == "[" else None))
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
                    flag.conditions = _mention(path, "", [], 0).conditions
                    yield flag
            elif key:
                yield _mention(path, key, [token], key_line)
            elif lists and (open_list := lists[-1]) and isinstance(open_list.value, list):
                open_list.value.extend([",", token] if open_list.value else [token])
            key = ""
        before = token


def of_yaml(lines: Iterable[tuple[int, str]], flags_in: FlagsIn) -> Iterator[Mention]:
    """The keys of YAML by its indentation, and the flags in its strings."""
    above: list[tuple[int, Mention]] = []
    named: Mention | None = None
    mentions = []
    for number, line in lines:
        found = _YAML_KEY.match(line)
        indent = len(found[1]) if found else len(line) - len(line.lstrip(" -")) + 1
        while above and above[-1][0] >= indent:
            above.pop()
        path = [mention.name for _, mention in above[-_DEEPEST:]]
        if not _PROSE.isdisjoint(path) or (
            found and found[2] in _PROSE and (found[3] or "")[:1] not in "|>"
        ):
            continue
        for flag in flags_in(line, number) if not found or found[2] != "name" else ():
            flag.conditions = _mention(path, "", [], 0).conditions
            mentions.append(flag)
        if not found:
            if above and isinstance(value := above[-1][1].value, list):
                value += [*([","] if value else []), *tokens_of(line.lstrip(" -"))]
            continue
        text = (found[3] or "").strip()
        mention = _mention(path, found[2].strip("\"'"), tokens_of(text), number)
        if "{" in text and "{{" not in text and "${" not in text:
            for inner in of_json(text):
                mentions.append(
                    _mention(
                        [*path, mention.name, *inner.path], inner.name, list(inner.value), number
                    )
                )
            continue
        if mention.name == "value" and named and named.path == mention.path:  # as in a .slcp
            mention = _mention(path, "".join(named.value).strip("\"'"), list(mention.value), number)
        named = mention if mention.name == "name" else None if "-" in found[1] else named
        if anchor := re.match(r"&(\w+)\s+(.+)", text):
            mentions.append(_mention([], anchor[1], tokens_of(anchor[2]), number))
        above.append((indent, mention))
        mentions.append(mention)
    return (mention for mention in mentions if mention.value or mention.kind == "define")
