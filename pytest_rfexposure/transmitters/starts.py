"""The switches and calls that start a protocol. A prototype, or a chip's ability, starts none."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

from ..catalogue.chips import Chip, chips
from ..catalogue.tables import table
from ..text.languages import without_comments
from ..watch.files.index import File, Index
from ..watch.parse.code import Code
from ..watch.parse.lines import numbered
from ..watch.parse.mentions import is_off
from .evidence import Evidence
from .libraries import Libraries

_MANIFESTS = ("Cargo.toml", "idf_component.yml", ".slcp")


class StartRule(NamedTuple):
    #: "calls", "switches" or "uses".
    kind: str
    receiver: str
    pattern: str
    link: str
    sdk: str | None
    #: What to take if the firmware names no chip that can send it.
    chip: Chip | None


class Start(NamedTuple):
    rule: StartRule
    evidence: Evidence


@cache
def start_rules() -> list[StartRule]:
    return [
        StartRule(
            kind,
            name.rpartition(".")[0],
            name.rpartition(".")[2],
            row["sends"],
            row.get("sdk"),
            chips()[row["chip"]] if "chip" in row else None,
        )
        for row in table("starts")["start"]
        for kind in ("calls", "switches", "uses")
        for name in row.get(kind, ())
    ]


def stems() -> set[str]:
    """A part of each rule that stands in any file that has it."""
    return {_plain_part(rule.pattern) for rule in start_rules() if not rule.receiver}


def receivers() -> set[str]:
    """The objects of the calls whose own names are as common as `begin`."""
    return {rule.receiver for rule in start_rules() if rule.receiver}


def _plain_part(pattern: str) -> str:
    return max(re.split(r"\W", pattern), key=len)


def starts_in(index: Index, libraries: Libraries) -> Iterator[Start]:
    for file in index.files:
        if file.noted and file.kind not in ("other", "patch") and libraries.is_built(file):
            is_own = not libraries.is_in_one(file)
            if file.is_program:
                yield from _calls(file)
            if is_own:
                yield from _switches(file)
            if is_own and file.name.endswith(_MANIFESTS):
                yield from _uses(file)


def _calls(file: File) -> Iterator[Start]:
    """The calls in a file that start a protocol."""
    noted = set(file.noted)
    for rule in (rule for rule in start_rules() if rule.kind == "calls"):
        names = (
            [name for name in file.noted if fnmatchcase(name, rule.pattern)]
            if "*" in rule.pattern
            else []
        )
        has_the_word = b" %s " % rule.pattern.encode() in file.words
        if (rule.receiver or rule.pattern) in noted and has_the_word:
            names = [rule.pattern]
        if names == ["new"] and isinstance(file.parsed, Code):
            made = file.parsed.objects_of(rule.receiver)
            yield from (
                Start(rule, Evidence.of(file.name, mention, f"{rule.receiver}::new()"))
                for mention in made
            )
        for name in (name for name in names if any(file.uses(name, r"\s*\("))):
            for mention in file.parsed.mentioning(name):
                is_its = not rule.receiver or mention.path[-1:] == (rule.receiver,)
                is_run = mention.function or file.kind == "python"
                if mention.kind == "call" and mention.name == name and is_its and is_run:
                    text = ".".join(filter(None, (rule.receiver, name)))
                    yield Start(rule, Evidence.of(file.name, mention, f"{text}()"))


def _switches(file: File) -> Iterator[Start]:
    for rule in start_rules():
        if rule.kind == "switches" and rule.pattern in file.noted:
            for mention in file.parsed.mentioning(rule.pattern):
                is_given = mention.operator in ("=", "defaults to") and not is_off(mention.value)
                if (mention.kind, mention.name) == ("define", rule.pattern) and is_given:
                    yield Start(rule, Evidence.of(file.name, mention))


def _uses(file: File) -> Iterator[Start]:
    rules = {rule.pattern: rule for rule in start_rules() if rule.kind == "uses"}
    for number, line in numbered(without_comments(file.text, file.language)):
        named = re.match(r"\W*(?:id:\s*|[\w-]+/)?([\w-]+)", line)
        if named and named[1] in rules and "optional" not in line:
            yield Start(rules[named[1]], Evidence(file.name, number, named[1]))
