"""YAML. Nothing is constructed, so `NO` stays a country and no tag runs any code."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from .. import limits
from ..errors import InputError, Location, TooDeep
from ..text.display import excerpt
from ..text.files import UNDECODED
from ..text.tree import Node
from .interface import FirmwareFile, Query, RawValue
from .raw_values import raw_value
from .trees import Tree, TreeReader, add_entry

_STANDARD_TAG = "tag:yaml.org,2002:"
_VARIABLE = re.compile(r"\$\{\s*(\w+)\s*\}|\$(\w+)")
_DECIBELS = re.compile(r"(?i)([+-]?[0-9.]+) ?dbm?")
#: Marks a file of ESPHome's, whose loader keeps the first of two merged keys.
_ESPHOME = re.compile(
    r"(?m)^(?:esphome|esp32|esp8266|substitutions|packages):|!(?:secret|include)\b"
)


class YamlReader(TreeReader):
    def parse(self, file: FirmwareFile) -> Tree:
        root, doubt = _with_packages(_Converter(file, (), {}).document(), file)
        return Tree(file, root, doubt)

    def select_last(self, fragments: Sequence[Tree], query: Query) -> Sequence[RawValue]:
        tables = (_table(_table(fragment.root).get("substitutions")) for fragment in fragments)
        known = {
            name: (node, tree)
            for tree, table in zip(fragments, tables, strict=True)
            for name, node in table.items()
        }
        return [_substituted(raw, known) for raw in super().select_last(fragments, query)]


def _table(node: Node | None) -> dict[str, Node]:
    return node.value if node and isinstance(node.value, dict) else {}


def _substituted(raw: RawValue, known: dict[str, tuple[Node, Tree]]) -> RawValue:
    """A value with ESPHome's `substitutions` put in, and its unit of dB taken off."""
    text, lines = raw.text, [raw.location]
    for _ in range(20):
        found = next(
            (match for match in _VARIABLE.finditer(text) if (match[1] or match[2]) in known), None
        )
        if not found or len(text) > 200:
            break
        node, tree = known[found[1] or found[2]]
        text = f"{text[: found.start()]}{node.value}{text[found.end() :]}"
        lines.insert(0, tree.at(node))
    with_unit = _DECIBELS.fullmatch(text)
    if text == raw.text and not with_unit:
        return raw
    return raw_value(with_unit[1] if with_unit else text, lines[0])._replace(
        text=text, via=tuple(lines[1:])
    )


def _with_packages(root: Node, file: FirmwareFile) -> tuple[Node, InputError | None]:
    """ESPHome lays each package over the one before, and the file's own keys over all."""
    packages, doubt = _table(root).get("packages"), None
    if not packages or not isinstance(packages.value, (dict, list)):
        return root, None
    merged = Node({}, 1)
    for package in packages.value.values() if isinstance(packages.value, dict) else packages.value:
        if isinstance(package.value, dict) and "url" not in package.value:
            inner, its_doubt = _with_packages(package, file)
            merged, doubt = _laid_over(merged, inner), doubt or its_doubt
        else:
            location = Location(package.file or file.name, package.line)
            doubt = InputError(
                "this package is not in the project. Read what `esphome config` prints", location
            )
    return _laid_over(merged, root), doubt


def _laid_over(under: Node | None, over: Node) -> Node:
    if not _table(under) or not (isinstance(over.value, dict) or over.value == ""):
        return over
    overlaid = {key: _laid_over(_table(under).get(key), node) for key, node in _table(over).items()}
    return Node(_table(under) | overlaid, over.line, over.file)


def _composed(file: FirmwareFile) -> Any:
    """The library's nodes of the file's one document. Raises `InputError`."""
    text = UNDECODED.sub("\ufffd", file.text)
    # The library is slow to reach its own limit on brackets.
    steps = (1 if mark in "[{" else -1 for mark in re.findall(r"[\[\]{}]", text))
    if any(depth > 2 * limits.NESTING_LEVELS for depth in accumulate(steps)):
        raise TooDeep("the file", file.at(1))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # such as of an anchor that is used again
            documents = list(YAML(typ="safe", pure=True).compose_all(text))
    except RecursionError:
        raise TooDeep("the file", file.at(1)) from None
    except (YAMLError, ValueError, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = excerpt(str(getattr(error, "problem", None) or error))
        line = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
        raise InputError(
            f"this is not valid YAML: {cause}. Correct it", file.at(line + 1)
        ) from None
    documents = [document for document in documents if document.value]
    if len(documents) > 1:
        cause = "a second YAML document starts here, and either could count. Keep one in the file"
        raise InputError(cause, file.at(documents[1].start_mark.line + 1))
    return documents[0] if documents else None


class _Converter:
    """Turns the YAML library's nodes into a tree of `Node`."""

    def __init__(
        self, file: FirmwareFile, outer: tuple[str, ...], variables: dict[str, str]
    ) -> None:
        """Start on a file. `outer` are those that include it, and `variables` what they hand it."""
        self._file = file
        self._outer = outer
        self._variables = variables
        self._keeps_first = bool(outer or _ESPHOME.search(file.text))
        self._done: dict[object, Node] = {}  # so that aliases cannot multiply the work

    def document(self) -> Node:
        source = self._file.kept("yaml", lambda: _composed(self._file))
        return self.node(source, 0) if source else Node({}, 1)

    def node(self, source: Any, depth: int) -> Node:
        line = source.start_mark.line + 1
        if depth > limits.NESTING_LEVELS:
            raise TooDeep("the file", self._file.at(line))
        if source not in self._done:
            is_include = str(source.tag) == "!include"
            self._done[source] = (
                self._included(source, depth)
                if is_include
                else Node(self._value(source, depth), line, self._file.name)
            )
        return self._done[source]

    def _included(self, source: Any, depth: int) -> Node:
        line = source.start_mark.line + 1
        fields = (
            self._mapping(source, depth) if source.id == "mapping" else {"file": Node(source.value)}
        )
        variables = {name: str(node.value) for name, node in _table(fields.get("vars")).items()}
        try:
            file = self._file.beside(str(fields.get("file", Node("")).value))
            if file.name in (outer := (*self._outer, self._file.name)) or len(outer) > 8:
                raise TooDeep("the chain of !include")
            key = ("included", *variables.items())
            return file.kept(key, _Converter(file, outer, self._variables | variables).document)
        except InputError as error:
            return Node(error, line, self._file.name)

    def _value(self, source: Any, depth: int) -> Any:
        if not str(source.tag).startswith(_STANDARD_TAG):  # only the project knows what it does
            return f"{source.tag} {source.value if source.id == 'scalar' else '...'}"
        if source.id == "scalar":
            return _VARIABLE.sub(
                lambda match: self._variables.get(match[1] or match[2], match[0]), source.value
            )
        if source.id == "sequence":
            return [self.node(item, depth + 1) for item in source.value]
        return self._mapping(source, depth)

    def _mapping(self, source: Any, depth: int) -> dict[str, Node]:
        written: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, value in source.value:
            child, line = self.node(value, depth + 1), key.start_mark.line + 1
            if str(key.tag) == f"{_STANDARD_TAG}merge":
                for name, node in self._merged(child, line).items():
                    if merged.setdefault(name, node).value != node.value and not self._keeps_first:
                        cause = (
                            f"two `<<` give {name}, and loaders differ on which counts. Write <<: "
                            "[*first, *second]"
                        )
                        merged[name] = Node(InputError(cause), line, self._file.name)
            elif key.id == "scalar":
                add_entry(written, key.value, child)
        return merged | written

    def _merged(self, node: Node, line: int) -> dict[str, Node]:
        """Merge the tables after `<<`. The first that has a key gives it."""
        merged: dict[str, Node] = {}
        for table in node.value if isinstance(node.value, list) else [node]:
            if not isinstance(table.value, dict):
                cause = "`<<` merges something that is no table in this file. Write its keys out"
                raise InputError(cause, self._file.at(line))
            merged = table.value | merged
        return merged
