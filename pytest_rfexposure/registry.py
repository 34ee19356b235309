"""The rules and readers that plugins offer, by name."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from . import own_hooks
from .errors import RegistrationError
from .readers.interface import Reader
from .rules.rule import Citation, Rule
from .rules.sets import added_later, built_in
from .text.files import relative_name

#: Checks and methods of the plugin's own, which a rule's name would be mistaken for.
_RESERVED = ("measured", "power-limit", "baseline", "sum", "none")
_Offer = TypeVar("_Offer", Rule, Reader)


class Hook(NamedTuple):
    """One plugin's implementation of one of the two hooks."""

    #: "rules" or "readers".
    gives: str
    plugin_name: str
    function: Callable[[], object]


def implementations(relay: Any) -> list[Hook]:
    return [
        # A number is pluggy's name for an object that has none.
        Hook(
            gives,
            type(implementation.plugin).__name__
            if implementation.plugin_name.isdigit()
            else implementation.plugin_name,
            implementation.function,
        )
        for gives in ("rules", "readers")
        for implementation in getattr(relay, f"pytest_rfexposure_{gives}").get_hookimpls()
    ]


class Registry:
    """Names are matched in any letter case."""

    def __init__(self, hooks: Sequence[Hook], root: Path) -> None:
        self._offered = _by_name(Rule, _less_later_namesakes(_offers(hooks, "rules", root)))
        self.rules = {name: rule for name, rule in self._offered.items() if rule.is_for_exposure}
        self.readers = _by_name(Reader, _offers(hooks, "readers", root))

    @classmethod
    def built_in(cls, root: Path) -> Registry:
        """A registry of the plugin's own rules and readers alone."""
        rules = Hook("rules", __package__, own_hooks.pytest_rfexposure_rules)
        return cls([rules, Hook("readers", __package__, own_hooks.pytest_rfexposure_readers)], root)

    @cached_property
    def power_rules(self) -> dict[str, Rule]:
        """An added rule may serve as either kind, and keeps a name that a power rule took later."""
        from .rules.power.built_in import POWER_RULES

        added = {name: rule for name, rule in self._offered.items() if rule not in built_in()}
        return {**{rule.name: rule for rule in POWER_RULES}, **added}

    def rule(self, name: str) -> Rule:
        return self.rules[name.lower()]

    def power_rule(self, name: str) -> Rule:
        return self.power_rules[name.lower()]

    def readers_of(self, file_name: str) -> list[Reader]:
        """The readers that claim a file name: by the whole name, else its end, else its start."""
        name = file_name.lower()
        claims = [
            (_looseness(pattern), reader)
            for reader in self.readers.values()
            for pattern in reader.patterns
            if fnmatchcase(name, pattern.lower())
        ]
        # A format that came later gives way to an added reader that has claimed its files.
        claims = [(rank, reader) for rank, reader in claims if reader.name != "elf"] or claims
        best = min((rank for rank, _ in claims), default=0)
        return list(dict.fromkeys(reader for rank, reader in claims if rank == best))


def _less_later_namesakes(offers: Iterable[tuple[str, object]]) -> list[tuple[str, object]]:
    """A built-in rule that came later gives way to an added rule of its name."""
    every = list(offers)
    names = Counter(str(getattr(offer, "name", "")).lower() for _, offer in every)
    taken = {id(rule) for rule in added_later() if names[rule.name] > 1}
    return [(plugin, offer) for plugin, offer in every if id(offer) not in taken]


def _looseness(pattern: str) -> int:
    """0 for a whole name, 1 for a name's end, and 2 for its start."""
    if pattern.endswith("*"):
        return 2
    return 1 if "*" in pattern else 0


def _offers(hooks: Sequence[Hook], gives: str, root: Path) -> Iterator[tuple[str, object]]:
    """Each thing offered, with the name of the plugin that offers it."""
    for hook in (hook for hook in hooks if hook.gives == gives):
        plugin = hook.plugin_name
        plugin = relative_name(Path(plugin), root) if plugin.endswith(".py") else plugin
        try:
            offered = hook.function()
            offers = list(offered if isinstance(offered, Iterable) else filter(None, [offered]))
        except Exception as error:
            raise RegistrationError(
                f"pytest_rfexposure_{gives} in {plugin} raised {type(error).__name__}: {error}. "
                "Mend it"
            ) from error
        yield from ((plugin, offer) for offer in offers)


def _by_name(kind: type[_Offer], offers: Iterable[tuple[str, object]]) -> dict[str, _Offer]:
    """The offers by name. Raises `RegistrationError` for one that cannot be used."""
    noun = kind.__name__.lower()
    found: dict[str, _Offer] = {}
    owners: dict[str, str] = {}
    for plugin, offer in offers:
        if not isinstance(offer, kind):
            raise RegistrationError(
                f"{plugin} offers {offer!r} as a {noun}. "
                f"Return a list of instances of pytest_rfexposure.{kind.__name__}"
            )
        name = str(getattr(offer, "name", "")).lower()
        if not re.fullmatch(r"[\w.+-]+", name) or name in _RESERVED:
            raise RegistrationError(
                f'{plugin} offers a {noun} named "{name}". Give {type(offer).__name__} a `name` of '
                f"letters, digits and . + - _, other than {', '.join(_RESERVED)}"
            )
        if isinstance(offer, Rule) and not isinstance(getattr(offer, "citation", None), Citation):
            raise RegistrationError(
                f'{plugin} offers the rule "{name}" with no source. '
                "Give it `citation = Citation(document, edition, clause)`"
            )
        if name in found:
            raise RegistrationError(
                f'the {noun} "{name}" is registered by both {owners[name]} and {plugin}. Rename one'
            )
        found[name], owners[name] = offer, plugin
    return found
