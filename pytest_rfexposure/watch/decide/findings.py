"""All that a judge finds in one file, before anything is followed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...catalogue.watch_rules import Rank, WatchRule
from ...firmware.files.index import File
from ...firmware.parse.mentions import Function, Mention
from .decisions import Reason
from .judge import Judge
from .names import Names

#: Compilers for the 8051 put one of these before `struct`, where it looks like the type's name.
_MEMORY_SPACES = ("__code", "__data", "__idata", "__pdata", "__xdata")


class Match(NamedTuple):
    mention: Mention
    reason: Reason
    ignored_by: WatchRule | None = None


class Declared(NamedTuple):
    """A function, a macro or a struct that may be given a power."""

    mention: Mention
    #: The function whose body follows, if one does.
    function: Function | None
    #: The positions of the parameters or fields that are called a power.
    powers: list[int]


def findings_in(file: File, judge: Judge) -> Sequence[Match | Declared]:
    """Only a thorough judge's have the matches that are ignored."""

    def find() -> list[Match | Declared]:
        found = [
            finding
            for finding in (*_of_names(file, judge), *_of_strings(file, judge))
            if judge.is_thorough or isinstance(finding, Declared) or not finding.ignored_by
        ]
        if not found:
            file.release()  # an SDK's headers would fill the memory
        return found

    return file.findings("matches", find)


def _of_names(file: File, judge: Judge) -> Iterator[Match | Declared]:
    for mention in judge.candidates(file):
        function = mention.function if mention.kind == "signature" else None
        function = function if function and function.name == mention.name else None
        if (powers := list(_powers_of(mention, file, judge.names))) or function:
            yield Declared(mention, function, powers)
        if decision := judge.decide(mention, file):
            yield Match(mention, decision.reason, decision.ignored_by)


def _of_strings(file: File, judge: Judge) -> Iterator[Match]:
    #: By line: the name of the command that it has.
    commanded: dict[int, str] = {}
    for rule in judge.commands_in(file):
        reason = Reason(rule.id, "it is a command that sets the power or the region")
        if rule.only_for:
            reason = Reason(rule.id, "it is a command that sets the modem up", is_level=False)
        for mention in file.parsed.commands(rule.pattern):
            if not (rule.only_for and mention.line in commanded):
                yield Match(mention, reason, judge.ignore_for_command(mention, rule))
            commanded.setdefault(mention.line, mention.name)
    for mention, reason in judge.pairs_in_strings(file):
        if mention.name not in commanded.get(mention.line, ""):
            yield Match(mention, reason)


def _powers_of(mention: Mention, file: File, names: Names) -> Iterator[int]:
    for position, (name, is_scalar) in enumerate(mention.parameters):
        is_sure, is_power = names.rank(name) >= Rank.SURE, names.has(name, "power")
        is_radios = names.is_radios(file) and is_power and bool(names.rank(name))
        if mention.kind == "type":
            is_nameless = "nameless-struct" in names.rules and mention.name in _MEMORY_SPACES
            takes_a_power = (is_sure or is_radios) and not is_nameless
        elif mention.kind == "signature":
            takes_a_power = is_scalar and is_sure and is_power
        else:
            is_a_column = is_sure or (is_radios and names.rank(name) > Rank.BARE)
            takes_a_power = is_a_column and "column-of-a-macro" in names.rules
        if takes_a_power and (mention.kind == "type" or names.may_take_a_power(mention.name)):
            yield position
