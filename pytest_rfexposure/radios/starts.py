"""The switches and calls that start a protocol. A prototype, or a chip's ability, starts none."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase, translate
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

from ..catalogue.chips import Chip, chips
from ..catalogue.tables import table
from ..firmware.evidence import Evidence
from ..firmware.files.index import File, Index
from ..firmware.libraries import Libraries
from ..firmware.parse.code import Code
from ..firmware.parse.lines import numbered
from ..firmware.parse.mentions import DEFAULTS_TO, Mention, hands_on, is_off
from ..text.groups import grouped
from ..text.languages import without_comments

_MANIFESTS = ("Cargo.toml", "idf_component.yml", ".slcp")


class StartRule(NamedTuple):
    #: "calls", "switches", "uses", "types" or "lines".
    kind: str
    receiver: str
    pattern: str
    link: str
    sdk: str | None
    #: What to take if the firmware names no chip that can send it.
    chip: Chip | None
    #: The rest is as starts.toml says.
    unless: str = ""
    files: str = ""
    beside: str = ""
    is_beside: bool = False

    @property
    def name(self) -> str:
        return ".".join(filter(None, (self.receiver, self.pattern)))

    @property
    def stem(self) -> str:
        """A part of it that stands in any file that has it."""
        return max(re.split(r"\W", self.pattern), key=len)


class Start(NamedTuple):
    rule: StartRule
    evidence: Evidence
    call: Mention | None = None

    @property
    def function(self) -> str:
        return self.call.function.name if self.call and self.call.function else ""


@cache
def start_rules(edition: int) -> list[StartRule]:
    return [
        StartRule(
            kind,
            "" if kind == "lines" else name.rpartition(".")[0],
            name if kind == "lines" else name.rpartition(".")[2],
            row["sends"],
            row.get("sdk"),
            chips(edition)[row["chip"]] if "chip" in row else None,
            **{key: row[key] for key in StartRule._field_defaults if key in row},
        )
        for row in table("starts", edition)["start"]
        for kind in ("calls", "switches", "uses", "types", "lines")
        for name in row.get(kind, ())
    ]


def starts_in(index: Index, libraries: Libraries) -> Iterator[Start]:
    for file in index.files:
        if file.noted and libraries.may_be_run(file):
            is_own = not libraries.is_in_one(file)
            found = file.findings(f"starts, own: {is_own}", partial(starts_of, file, is_own))
            yield from (start for start in found if libraries.may_run(file, start.function))
    # A library's headers have the commands of all that it could drive.
    built = filter(libraries.is_built, index.files)
    own = [
        file
        for file in built
        if not libraries.is_in_one(file) or file.name.endswith((".c", ".cpp"))
    ]
    by_lines = [rule for rule in start_rules(index.rules.edition) if rule.kind == "lines"]
    for patterns, rules in grouped(by_lines, lambda rule: rule.files).items():
        is_named_so = re.compile("|".join(map(translate, patterns.split()))).match
        files = [file for file in own if is_named_so(file.base_name)]
        each = (
            file.findings(f"lines in {patterns}", partial(_lines, file, rules)) for file in files
        )
        yield from _with_what_they_need(list(chain.from_iterable(each)), files)


def _lines(file: File, rules: list[StartRule]) -> Iterator[Start]:
    """For each rule, the first line of the file that configures a radio."""
    for rule in (rule for rule in rules if re.search(rule.pattern, file.text, re.MULTILINE)):
        if file.is_program and file.kind != "script":
            commands = file.parsed.commands(rule.pattern)
            yield from [Start(rule, Evidence.of(file.name, one)) for one in commands][:1]
            continue
        lines = numbered(without_comments(file.text, file.language))
        matches = ((number, re.search(rule.pattern, line)) for number, line in lines)
        yield from [Start(rule, Evidence(file.name, n, hit[0][:60])) for n, hit in matches if hit][
            :1
        ]


def _with_what_they_need(found: list[Start], files: list[File]) -> Iterator[Start]:
    """Those whose rule's `beside` is in one of the files."""
    wanted = {start.rule.beside for start in found}
    besides = {one for one in wanted if any(re.search(one, file.text) for file in files)}
    return (start for start in found if start.rule.beside in besides)


def starts_of(file: File, is_own: bool) -> Iterator[Start]:
    """A library's settings say what it can do, so only the product's own start anything."""
    rules = start_rules(file.rules.edition)
    if file.is_program:
        yield from _calls(file, rules)
        yield from _objects(file, rules)
    if is_own and file.kind not in ("other", "patch"):
        yield from _switches(file, rules)
        yield from _uses(file, rules) if file.name.endswith(_MANIFESTS) else ()


def _calls(file: File, rules: list[StartRule]) -> Iterator[Start]:
    """The calls in a file that start a protocol."""
    noted = set(file.noted)
    for rule in (rule for rule in rules if rule.kind == "calls"):
        if "*" in rule.pattern:
            for name in (name for name in file.noted if fnmatchcase(name, rule.pattern)):
                yield from _calls_of(name, file, rule)
        elif (rule.receiver or rule.pattern) in noted and file.has_word(rule.pattern):
            if rule.pattern == "new" and isinstance(file.parsed, Code):
                for made in file.parsed.objects_of(rule.receiver):
                    yield Start(rule, Evidence.of(file.name, made, f"{rule.receiver}::new()"))
            if not rule.receiver and "handed-on" in file.rules:
                yield from _handed_on(file, rule)
            yield from _calls_of(rule.pattern, file, rule)


def _calls_of(name: str, file: File, rule: StartRule) -> Iterator[Start]:
    for mention in file.parsed.mentioning(name) if any(file.uses(name, r"\s*\(")) else ():
        is_its = not rule.receiver or mention.path[-1:] == (rule.receiver,)
        is_run = mention.function or file.kind == "python"
        turns_it_off = rule.unless and re.search(rule.unless, " ".join(mention.value))
        if (
            (mention.kind, mention.name) == ("call", name)
            and is_its
            and is_run
            and not turns_it_off
        ):
            text = ".".join(filter(None, (rule.receiver, name)))
            yield Start(rule, Evidence.of(file.name, mention, f"{text}()"), mention)


def _handed_on(file: File, rule: StartRule) -> Iterator[Start]:
    """Where a function that starts a protocol is put in a pointer, or given another name."""
    may_be_bare = any(file.uses(rule.pattern, r"\s*[^\s(]"))
    for mention in file.parsed.mentioning(rule.pattern) if may_be_bare else ():
        if hands_on(mention, rule.pattern):
            yield Start(rule, Evidence.of(file.name, mention, rule.pattern))


def _objects(file: File, rules: list[StartRule]) -> Iterator[Start]:
    """Each object that is made of a driver's class."""
    for rule in rules:
        if rule.kind == "types" and rule.pattern in file.noted and isinstance(file.parsed, Code):
            made = (
                mention
                for mention in file.parsed.mentioning(rule.pattern)
                if (mention.kind, mention.name) == ("call", rule.pattern)
                or (mention.kind == "assign" and rule.pattern in mention.type_words)
            )
            for mention in (*file.parsed.objects_of(rule.pattern), *made):
                yield Start(rule, Evidence.of(file.name, mention, rule.pattern))


def _switches(file: File, rules: list[StartRule]) -> Iterator[Start]:
    for rule in rules:
        if rule.kind == "switches" and rule.pattern in file.noted:
            for mention in file.parsed.mentioning(rule.pattern):
                is_given = mention.operator in ("=", DEFAULTS_TO) and not is_off(mention.value)
                if (mention.kind, mention.name) == ("define", rule.pattern) and is_given:
                    yield Start(rule, Evidence.of(file.name, mention))


def _uses(file: File, all_rules: list[StartRule]) -> Iterator[Start]:
    rules = {rule.pattern: rule for rule in all_rules if rule.kind == "uses"}
    for number, line in numbered(without_comments(file.text, file.language)):
        named = re.match(r"\W*(?:id:\s*|[\w-]+/)?([\w-]+)", line)
        if named and named[1] in rules and "optional" not in line:
            yield Start(rules[named[1]], Evidence(file.name, number, named[1]))
