"""YAML. Nothing is constructed, so `NO` stays a country and no tag runs any code."""

from __future__ import annotations

import re
import warnings
from itertools import accumulate
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from .. import limits
from ..errors import InputError, TooDeep
from ..text.display import excerpt
from ..text.files import UNDECODED
from ..text.tree import Node
from .interface import FirmwareFile
from .trees import Tree, TreeReader, add_entry

_STANDARD_TAG = "tag:yaml.org,2002:"


class YamlReader(TreeReader):
    def parse(self, file: FirmwareFile) -> Tree:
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
        documents = [one for one in documents if one.value]
        if len(documents) > 1:
            cause = (
                "a second YAML document starts here, and either could count. Keep one in the file"
            )
            raise InputError(cause, file.at(documents[1].start_mark.line + 1))
        return Tree(file, _Converter(file).node(documents[0], 0) if documents else Node({}, 1))


class _Converter:
    def __init__(self, file: FirmwareFile) -> None:
        self._file = file
        self._done: dict[object, Node] = {}  # so that aliases cannot multiply the work

    def node(self, source: Any, depth: int) -> Node:
        line = source.start_mark.line + 1
        if depth > limits.NESTING_LEVELS:
            raise TooDeep("the file", self._file.at(line))
        if source not in self._done:
            self._done[source] = Node(self._value(source, depth), line)
        return self._done[source]

    def _value(self, source: Any, depth: int) -> Any:
        if not str(source.tag).startswith(_STANDARD_TAG):  # only the project knows what it does
            return f"{source.tag} {source.value if source.id == 'scalar' else '...'}"
        if source.id == "scalar":
            return source.value
        if source.id == "sequence":
            return [self.node(item, depth + 1) for item in source.value]
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, value in source.value:
            child = self.node(value, depth + 1)
            if str(key.tag) == f"{_STANDARD_TAG}merge":
                merged = self._merged(child, key.start_mark.line + 1) | merged
            elif key.id == "scalar":
                add_entry(own, key.value, child)
        return merged | own

    def _merged(self, node: Node, line: int) -> dict[str, Node]:
        """Of the tables after `<<`, the first that has a key gives it."""
        merged: dict[str, Node] = {}
        for table in node.value if isinstance(node.value, list) else [node]:
            if not isinstance(table.value, dict):
                cause = "`<<` merges something that is no table in this file. Write its keys out"
                raise InputError(cause, self._file.at(line))
            merged = table.value | merged
        return merged
