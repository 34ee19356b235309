"""The keys of JSON and YAML, each with the keys above it. The files need not be valid."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from ...text.languages import STRING
from ...text.tree import LineCounter
from .mentions import Kind, Mention, tokens_of, under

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
    return Mention(kind, name, [value], line, under("keys", ".".join(above)), path=above)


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
            token = _as_a_flag(token, path) if with_macros and not key else token
            has_macro = "-D" in token or (with_macros and _MACRO.match(token))
            if has_macro and key not in _PROSE:
                yield from _under(path, flags_in(token[1:-1], lines.at(found.start())))
            elif key:
                yield _mention(path, key, [token], key_line)
            elif lists and (open_list := lists[-1]) and isinstance(open_list.value, list):
                open_list.value.extend([",", token] if open_list.value else [token])
            key = ""
        before = token


def _as_a_flag(token: str, path: list[str]) -> str:
    """An entry of a list of macros needs no -D."""
    is_a_macro = bool(path) and path[-1] in _LISTS_OF_MACROS and token[1:2] != "-"
    return f'"-D{token[1:]}' if is_a_macro else token


def _under(path: list[str], flags: Iterable[Mention]) -> Iterator[Mention]:
    for flag in flags:
        flag.conditions = _mention(path, "", [], 0).conditions
        yield flag


def of_yaml(lines: Iterable[tuple[int, str]], flags_in: FlagsIn) -> Iterator[Mention]:
    """The keys of YAML by its indentation, and the flags in its strings."""
    tree = _YamlTree()
    for number, line in lines:
        entry = _YAML_KEY.match(line)
        indent = len(entry[1]) if entry else len(line) - len(line.lstrip(" -")) + 1
        path = tree.path_at(indent)
        if _is_prose(path, entry):
            continue
        if not entry or entry[2] != "name":
            tree.mentions += _under(path, flags_in(line, number))
        if entry:
            tree.add_key(path, entry, number)
        else:
            tree.add_item(line)
    return (mention for mention in tree.mentions if mention.value or mention.kind == "define")


def _is_prose(path: list[str], entry: re.Match[str] | None) -> bool:
    is_one_line = entry and entry[2] in _PROSE and (entry[3] or "")[:1] not in "|>"
    return bool(is_one_line) or not _PROSE.isdisjoint(path)


class _YamlTree:
    """The keys so far, and those that the next line may stand under."""

    def __init__(self) -> None:
        self.mentions: list[Mention] = []
        #: Each with its indent.
        self._above: list[tuple[int, Mention]] = []
        #: A `name`, which a `value` beside it is for, as in a .slcp file.
        self._named: Mention | None = None

    def path_at(self, indent: int) -> list[str]:
        while self._above and self._above[-1][0] >= indent:
            self._above.pop()
        return [mention.name for _, mention in self._above[-_DEEPEST:]]

    def add_item(self, line: str) -> None:
        if self._above and isinstance(value := self._above[-1][1].value, list):
            value += [*([","] if value else []), *tokens_of(line.lstrip(" -"))]

    def add_key(self, path: list[str], entry: re.Match[str], number: int) -> None:
        text, named = (entry[3] or "").strip(), self._named
        mention = _mention(path, entry[2].strip("\"'"), tokens_of(text), number)
        if "{" in text and "{{" not in text and "${" not in text:
            self.mentions += (
                _mention([*path, mention.name, *inner.path], inner.name, list(inner.value), number)
                for inner in of_json(text)
            )
            return
        if mention.name == "value" and named and named.path == mention.path:
            mention = _mention(path, "".join(named.value).strip("\"'"), list(mention.value), number)
        self._named = mention if mention.name == "name" else None if "-" in entry[1] else named
        if anchor := re.match(r"&(\w+)\s+(.+)", text):
            self.mentions.append(_mention([], anchor[1], tokens_of(anchor[2]), number))
        self._above.append((len(entry[1]), mention))
        self.mentions.append(mention)
