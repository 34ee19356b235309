"""Decide on a file or a mention: first match, then ignore, each by a rule with an id."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from ...catalogue.watch_rules import Rank, WatchRule, WatchRules
from ...firmware.files.index import File
from ...firmware.files.listing import spec_of
from ...firmware.parse.mentions import Mention
from ...text import languages, secrets
from ...text.languages import Language
from . import file_rules, ignores
from .candidates import is_worth_parsing_for, mentions_of
from .decisions import Candidate, Decision, Reason
from .matches import matches, sets
from .name_ignores import is_other_command
from .names import Names

_SCRIPTS = ("build", "yaml", "ini")
#: What follows the name in `tx_power=20`, `txpower 20`, and JSON's `"tx_power": 20`.
_GIVEN_IN_A_STRING = r"""(?:=\\?["']?[-\w$]|(?:\\": ?| )-?\d)"""


def is_listed_in(patterns: Sequence[str], file: str, name: str) -> bool:
    """Whether a pattern of `ignore`, which is `NAME` or `FILE:NAME`, matches."""
    pairs = (pattern.replace("\\", "/").rpartition(":") for pattern in patterns)
    return any(
        fnmatchcase(name, of_name) and (not of_file or spec_of([of_file]).match_file(file))
        for of_file, _, of_name in pairs
    )


class Judge:
    """Decides by one edition's rules."""

    def __init__(
        self, rules: WatchRules, listed: Sequence[str] = (), is_thorough: bool = False
    ) -> None:
        """`listed` is `names`. A thorough judge also looks at what it ignores."""
        self.rules = rules
        self.names = Names(self.rules, listed)
        self.is_thorough = is_thorough

    def language_of(self, file_name: str) -> Language:
        return languages.language_of(file_name)

    def matchable_among(self, vocabulary: bytes) -> set[str]:
        return self.names.matchable_among(vocabulary, self.is_thorough)

    def is_sure(self, name: str) -> bool:
        return self.names.rank(name) >= Rank.SURE

    def ignore_for(self, file: File) -> WatchRule | None:
        known = (rule_id for rule_id in file_rules.IGNORES if rule_id in self.rules)
        ignoring = (rule_id for rule_id in known if file_rules.IGNORES[rule_id](file))
        return next((self.rules.by_id[rule_id] for rule_id in ignoring), None)

    def candidates(self, file: File) -> Iterable[Mention]:
        names = self.names
        worth = [
            name
            for name in file.matchable
            if self.is_thorough or is_worth_parsing_for(name, file, names)
        ]
        if worth and file.kind == "devicetree":  # the properties of an amplifier's node
            worth += ("status", "compatible", "output", "gpios")
        yield from mentions_of(file, worth)
        limits = {name for name in worth if names.has(name, "bound") and names.rank(name)}
        if file.is_program and any(any(file.uses(name, r"\s*\(")) for name in limits):
            yield from (
                mention for mention in file.parsed.mentioning("return") if mention.name in limits
            )

    def commands_in(self, file: File) -> Sequence[WatchRule]:
        return file.commands

    def ignore_for_command(self, command: Mention, rule: WatchRule) -> WatchRule | None:
        ignore, name = self.rules.by_id.get("other-command"), self.names.of(command.name)
        is_quiet = rule.only_for and name.letters[2:].startswith(
            tuple(name.lists["quiet_commands"])
        )
        return ignore if ignore and (is_quiet or is_other_command(name)) else None

    def pairs_in_strings(self, file: File) -> Iterator[tuple[Mention, Reason]]:
        """Each `tx_power=20` in a string or among a command's arguments, and each listed name."""
        rule, names = self.rules.by_id.get("pair-in-a-string"), self.names
        for name in file.matchable if rule and (file.is_program or file.kind in _SCRIPTS) else ():
            after = r"\b" if names.is_listed(name) else _GIVEN_IN_A_STRING
            if rule and self.is_sure(name) and file.has_word_before(name, after):
                parsed = {one.line for one in file.parsed.mentioning(name) if one.name == name}
                reason = sets(name, names, rule)
                found = file.parsed.commands(rf"\b{name}{after}")
                yield from (
                    (replace(one, name=name), reason) for one in found if one.line not in parsed
                )

    def is_a_vendors(self, reason: Reason) -> bool:
        rule = self.rules.by_id.get(reason.rule)
        return bool(rule and rule.step == "setter")

    def decide(self, mention: Mention, file: File) -> Decision | None:
        """The first match that nothing ignores; or else the first that is ignored."""
        candidate, first_ignored = Candidate(mention, file, self.names), None
        for reason, ignored_by in matches(candidate):
            decision = Decision(reason, ignored_by or self._ignore_for(candidate, reason))
            if not decision.ignored_by:
                return decision
            first_ignored = first_ignored or decision
        return first_ignored

    def _ignore_for(self, candidate: Candidate, reason: Reason) -> WatchRule | None:
        for rule_id, holds in ignores.IGNORES.items():
            ignore = self.rules.by_id.get(rule_id)
            if ignore and ignore.rank >= reason.rank and holds(candidate, reason):
                return ignore
        return None

    def masked(self, text: str, own_name: str = "") -> str:
        """A place's text or condition with no secret. The value of `own_name` is its level."""
        return secrets.masked(text, keep=own_name)
