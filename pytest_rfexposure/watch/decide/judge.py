"""Decide on a file or a mention: first match, then ignore, each by a rule with an id."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from ...catalogue.watch_rules import NEWEST_EDITION, Rank, WatchRule, WatchRules
from ...text import languages, secrets
from ...text.languages import Language
from ...text.words import words
from ..files.index import File
from ..parse.mentions import Mention
from . import file_rules, ignores
from .candidates import is_worth_parsing_for, mentions_of
from .decisions import Candidate, Decision, Reason
from .matches import matches
from .name_ignores import is_other_command
from .names import Names
from .surroundings import speaks_of


class Judge:
    """Decides by the newest edition. An earlier one overrides what it did otherwise."""

    edition = NEWEST_EDITION

    def __init__(
        self, listed: Sequence[str] = (), is_thorough: bool = False, typed: Collection[str] = ()
    ) -> None:
        """Load the rules. `listed` is `names`; a thorough judge also looks at what it ignores."""
        self.rules = WatchRules(self.edition, typed)
        self.names = Names(self.rules, listed)
        self.is_thorough = is_thorough

    def language_of(self, file_name: str) -> Language:
        return languages.language_of(file_name)

    def matchable_among(self, vocabulary: bytes) -> set[str]:
        return self.names.matchable_among(vocabulary, self.is_thorough)

    def is_sure(self, name: str) -> bool:
        return self.names.rank(name) >= Rank.SURE

    def ignore_for(self, file: File) -> WatchRule | None:
        ignoring = (rule_id for rule_id, holds in file_rules.IGNORES.items() if holds(file))
        return next((self.rules.by_id[rule_id] for rule_id in ignoring), None)

    def is_radios(self, file: File) -> bool:
        """Whether it is a radio's driver or settings, where a plain `power` is a radio's."""
        if file.is_test:
            return False
        setters = (name for name in file.matchable if self.names.has(name, "setting"))
        return self.names.is_radio(file.name.split("/")[-2:]) or any(
            self._sets_a_radio(name, file) for name in setters
        )

    def _sets_a_radio(self, setter: str, file: File) -> bool:
        rank = self.names.rank(setter)
        if rank >= Rank.STRONG or (rank == Rank.SURE and self.names.is_radio([setter])):
            return True
        is_an_output = rank == Rank.WEAK and "output" in words(setter)
        return is_an_output and speaks_of(file, self.names, "radio")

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

    def ignore_for_command(self, command: Mention) -> WatchRule | None:
        ignore = self.rules.by_id.get("other-command")
        return ignore if ignore and is_other_command(self.names.of(command.name)) else None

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
