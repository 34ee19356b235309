"""Select by path from a tree of tables and lists, as JSON, TOML and YAML have them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..errors import InputError, KeyMissing, Location
from ..text.toml import parse_toml
from ..text.tree import Node
from .interface import FirmwareFile, Query, RawValue, Reader
from .raw_values import number_of, raw_value
from .selectors import Span, Step, fills_in, indexes_in, steps_of, template_steps


class Tree(NamedTuple):
    file: FirmwareFile
    root: Node
    #: Why the build may see more than the tree has.
    doubt: InputError | None = None

    def at(self, node: Node) -> Location:
        return Location(node.file or self.file.name, node.line)


class Duplicate(NamedTuple):
    """The value of a key that one table has twice. It is a fault once a path leads to it."""

    first_line: int


def add_entry(table: dict[str, Node], key: str, node: Node) -> None:
    table[key] = Node(Duplicate(table[key].line), node.line) if key in table else node


class TreeReader(Reader):
    """Selects by path, for any format that parses into a `Tree`."""

    def select(self, parsed: Tree, query: Query) -> list[RawValue]:
        found = []
        for node in _follow(parsed, steps_of(query), query.key):
            for item in node.value if isinstance(node.value, list) else [node]:
                if isinstance(item.value, (dict, list)):
                    raise InputError(
                        f"{query.key} leads to a table, not to values. Go on with .NAME or [*]",
                        parsed.at(item),
                    )
                text = str(item.value).lower() if isinstance(item.value, bool) else str(item.value)
                found.append(raw_value(text.strip(), parsed.at(item)))
            if node.value == []:
                raise InputError(f"{query.key} is empty. Fill it in", parsed.at(node))
        return found

    def modes(self, parsed: Tree, query: Query) -> Iterator[RawValue]:
        steps = template_steps(query.template)
        depth, template = next((n, step) for n, step in enumerate(steps) if "{mode}" in str(step))
        above = [Span() if "{" in str(step) else step for step in steps[:depth]]
        for node in _follow(parsed, above, query.template):
            names = node.value if isinstance(node.value, dict) else {}
            for name, child in names.items():
                # A scalar beside the modes' tables is some other setting.
                is_like = depth == len(steps) - 1 or isinstance(child.value, (dict, list))
                if is_like and (mode := fills_in(str(template), name).get("mode")):
                    yield RawValue(mode, None, parsed.at(child))


def _follow(tree: Tree, steps: Sequence[Step], key: str) -> list[Node]:
    """The nodes that a path leads to. Raises `KeyMissing` or `InputError`."""
    nodes, is_single = [tree.root], True
    for step in steps:
        children: dict[Node, None] = {}  # YAML's aliases lead to one node many times
        for node in nodes:
            try:
                children.update(dict.fromkeys(_children(node, step, key)))
            except KeyMissing as missing:
                if is_single:
                    missing.doubt = tree.doubt
                    raise
                cause = f'this entry has no "{step}", which {key} asks of each. Add it'
                raise InputError(cause, tree.at(node)) from None
            except InputError as error:
                raise error.placed(tree.at(node)) from None
        nodes, is_single = list(children), is_single and isinstance(step, str)
        for node in nodes:
            if isinstance(node.value, InputError):  # a fault, once a path leads to it
                raise node.value.placed(tree.at(node))
            if isinstance(node.value, Duplicate):
                cause = (
                    f"a duplicate key on the path {key}: line {node.value.first_line} has it too. "
                    "Keep one"
                )
                raise InputError(cause, tree.at(node))
    return nodes


def _children(node: Node, step: Step, key: str) -> list[Node]:
    if isinstance(node.value, list):
        if (chosen := indexes_in(step, len(node.value), key)) is None:
            raise InputError(f'{key} asks a list for "{step}". Put [*] or an index before it')
        return [node.value[place] for place in chosen]
    if not isinstance(node.value, dict):
        if node.value in ("", "null", "~"):
            raise KeyMissing(key)
        raise InputError(f"{key} goes on past a single value. Shorten the path")
    if isinstance(step, Span):
        if step != Span():
            raise InputError(f"{key} asks a table for a range. Use a name or *")
        return list(node.value.values())
    if step in node.value:
        return [node.value[step]]
    if (number := number_of(step)) is not None and (
        same := [child for name, child in node.value.items() if number_of(name) == number]
    ):
        return same
    raise KeyMissing(key, [key.replace(step, name) for name in list(node.value)[:500]])


class TomlReader(TreeReader):
    def parse(self, file: FirmwareFile) -> Tree:
        return Tree(file, parse_toml(file.text, file.name))
