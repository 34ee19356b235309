"""The watch's rules, as one edition has them. docs/code-map.md says how to add one."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Collection, Mapping, Sequence
from enum import Enum, IntEnum
from fnmatch import translate
from functools import cache, cached_property
from typing import Any

from . import tables

#: The key that holds a setter's pattern says what kind of thing it matches.
SETTER_KINDS = ("call", "name", "key", "member", "register", "level", "command", "file")
#: C source; or files by name. «old|new» marks an edit.
Example = str | Mapping[str, str]


class Rank(IntEnum):
    """How surely something is about transmit power."""

    NONE = 0
    #: `power`, `region`: only as a radio's own field.
    BARE = 1
    #: `max_power`: only with a radio nearby.
    WEAK = 2
    #: `PA_GAIN`, `ANTENNA_SELECT`.
    SURE = 3
    #: `tx_power`, or a known setter.
    STRONG = 4
    #: It is in the declaration's `names`. Nothing overrides that.
    LISTED = 5


class Subject(Enum):
    """What a name chooses. Each value is how a message says it."""

    POWER = "transmit power"
    ANTENNA = "the antenna"
    AMPLIFIER = "an amplifier"
    REGION = "the region"
    FREQUENCY = "the frequency"
    DUTY = "the duty cycle"
    BANDWIDTH = "the bandwidth"


@dataclasses.dataclass(frozen=True, eq=False)
class WatchRule:
    """One entry of the tables in catalogue/watch/."""

    id: str
    #: Its table: "setter", "name", "match", "ignore", "follow", "read" or "model".
    step: str
    #: The name of the file that it stands in.
    vendor: str = ""
    why: str = ""
    #: Of a match, how sure it is. Of an ignore, the surest match that it overrides.
    rank: Rank = Rank.STRONG
    #: Edits that the watch stops, and edits that it lets pass.
    stops: Sequence[Example] = ()
    quiet: Sequence[Example] = ()

    #: Of a rule for names: the lists of which a name must hold a word, and what it chooses.
    looks_for: Sequence[str] = ()
    about: Subject = Subject.POWER
    #: It counts only where a verdict rests on this: "duty", "bandwidth" or "modem".
    only_for: str = ""

    #: The rest is of a setter. One of `SETTER_KINDS`, and its pattern.
    kind: str = ""
    pattern: str = ""
    receiver: str = ""
    #: The arguments that hold the power, from 1, or from -1 for the last. Default: all.
    args: Sequence[int] = ()
    #: A pattern that the receiver or the file must match. Of a member: its struct's type.
    needs: str = ""
    #: The call takes a struct, whose type matches `of_type`, with the power in this field.
    field: str = ""
    of_type: str = ""
    #: What one count is worth, and of which kind of radio.
    unit: str = ""
    radio: str = ""
    #: The number is in the symbol's name.
    choice: bool = False
    #: What the SDK takes where nothing sets it.
    default: str = ""
    #: It is a ceiling that the SDK applies, and not a request of the firmware's own.
    sdk: bool = False
    #: A gain, in the same steps, that the SDK takes off the value to set the chip.
    less: str = ""
    #: Whether it can replace the default. A pattern says so of the calls whose arguments match.
    lowers: bool | str = True
    #: By a pattern for chips: the dBm that it takes, as in "-40 -20 2..8". The SDK refuses any
    #: other; or if it `clamps`, sends the next above.
    takes: Mapping[str, str] = dataclasses.field(default_factory=dict)
    clamps: bool = False
    #: It takes an SDK's constant for its number in the list that starts at this level, too.
    counts_from: int | None = None

    @property
    def is_of_any_power(self) -> bool:
        """Whether every call that has its name sets a power."""
        return not self.needs and self.about == Subject.POWER

    def positions(self, count: int) -> tuple[int, ...]:
        """The indexes, from 0, of the arguments that hold the power in a call with `count` of
        them.
        """
        return tuple(number - 1 if number > 0 else count + number for number in self.args)


@cache
def _read(edition: int) -> tuple[list[WatchRule], dict[str, frozenset[str]]]:
    """An edition's rules, and its lists of words."""
    rules: list[WatchRule] = []
    word_lists: dict[str, str] = {}
    for path in sorted(tables.FOLDER.glob("watch/*.toml")):
        steps = dict(tables.table(f"watch/{path.stem}", edition))
        word_lists |= steps.pop("words", {})
        rules += (
            _rule(step, {**fields, "vendor": path.stem})
            for step, entries in steps.items()
            for fields in entries
        )
    return rules, {title: tables.words_of(text, edition) for title, text in word_lists.items()}


def _rule(step: str, fields: dict[str, Any]) -> WatchRule:
    for kind in fields.keys() & SETTER_KINDS:
        pattern = fields.pop(kind)
        if kind in ("call", "member"):
            fields["receiver"], _, pattern = pattern.rpartition(".")
        fields |= {"kind": kind, "pattern": pattern}
    for key in fields.keys() & {"strength", "overrides"}:
        fields["rank"] = Rank[fields.pop(key).upper()]
    if step == "ignore":
        fields.setdefault("rank", Rank.WEAK)
    if "about" in fields:
        fields["about"] = Subject(fields["about"])
    return WatchRule(step=step, **fields)


class WatchRules:
    """The rules and word lists of one edition."""

    def __init__(self, edition: int, typed: Collection[str] = ()) -> None:
        self.edition = edition
        rules, self.words = _read(edition)
        self.by_id = {rule.id: rule for rule in rules if rule.only_for in ("", *typed)}
        setters = self.of_step("setter")
        self.commands = [rule for rule in setters if rule.kind == "command"]
        self.files = [rule for rule in setters if rule.kind == "file"]
        #: Those that match a name.
        self.named = [rule for rule in setters if rule.kind not in ("command", "file")]
        self._setters: dict[str, list[WatchRule]] = {}

    def __contains__(self, rule_id: object) -> bool:
        return rule_id in self.by_id

    def of_step(self, step: str) -> list[WatchRule]:
        return [rule for rule in self.by_id.values() if rule.step == step]

    @cached_property
    def _plain_names(self) -> frozenset[str]:
        return frozenset(rule.pattern for rule in self.named)

    @cached_property
    def _wildcards(self) -> re.Pattern[str]:
        patterns = (rule.pattern for rule in self.named if re.search(r"[*?\[]", rule.pattern))
        return re.compile("|".join(map(translate, patterns)))

    def setters(self, name: str, kind: str | None = None) -> list[WatchRule]:
        """The rules whose pattern matches the name, a power's and one receiver's first."""
        if name not in self._setters:
            is_known = name in self._plain_names or self._wildcards.match(name)
            found = [rule for rule in self.named if _matches(rule, name)] if is_known else []
            self._setters[name] = sorted(found, key=_generality)
        found = self._setters[name]
        return [rule for rule in found if rule.kind == kind] if kind and found else found


def _matches(rule: WatchRule, name: str) -> bool:
    return rule.pattern == name or (
        not rule.pattern.isidentifier() and bool(re.match(translate(rule.pattern), name))
    )


def _generality(rule: WatchRule) -> tuple[bool, bool, bool]:
    is_beside_a_power = rule.kind == "call" and rule.about != Subject.POWER
    return is_beside_a_power, not rule.receiver, "*" in rule.pattern
