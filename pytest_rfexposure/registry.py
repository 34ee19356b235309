"""The rules and readers that plugins offer, by name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypeVar

import pluggy

from .errors import RegistrationError
from .readers.base import Reader
from .rules.base import Citation, Rule
from .text.files import relative_name

#: Checks and methods of the plugin's own, which a rule's name would be mistaken for.
_RESERVED = ("measured", "power-limit", "baseline", "sum", "none")
_Offer = TypeVar("_Offer", Rule, Reader)


class Registry:
    """Names are matched in any letter case."""

    def __init__(self, hooks: Any, root: Path) -> None:
        """`hooks` is a pluggy relay that has the plugin's two hooks."""
        self.rules = _by_name(Rule, _offers(hooks.pytest_rfexposure_rules, root))
        self.readers = _by_name(Reader, _offers(hooks.pytest_rfexposure_readers, root))

    def rule(self, name: str) -> Rule:
        return self.rules[name.lower()]

    def readers_of(self, file_name: str) -> list[Reader]:
        """The readers that claim a file name: by the whole name, else its end, else its start."""
        name = file_name.lower()
        claims = [
            (("*" in pattern) + pattern.endswith("*"), reader)
            for reader in self.readers.values()
            for pattern in reader.patterns
            if fnmatchcase(name, pattern.lower())
        ]
        best = min((rank for rank, _ in claims), default=0)
        return list(dict.fromkeys(reader for rank, reader in claims if rank == best))


def _offers(hook: pluggy.HookCaller, root: Path) -> Iterator[tuple[str, object]]:
    """Each thing offered, with the name of the plugin that offers it."""
    for implementation in hook.get_hookimpls():
        plugin = implementation.plugin_name
        if plugin.endswith(".py"):
            plugin = relative_name(Path(plugin), root)
        elif plugin.isdigit():  # pluggy's name for an object that has none
            plugin = type(implementation.plugin).__name__
        offered = implementation.function()
        for offer in offered if isinstance(offered, Iterable) else filter(None, [offered]):
            yield plugin, offer


def _by_name(kind: type[_Offer], offers: Iterable[tuple[str, object]]) -> dict[str, _Offer]:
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
