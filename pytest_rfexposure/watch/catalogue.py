"""The catalogue of names, as one of its editions has it."""

from __future__ import annotations

import re
from fnmatch import translate
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import tomli

KINDS = ("call", "name", "register", "level", "command")


class Entry(NamedTuple):
    kind: str
    pattern: str
    receiver: str = ""
    args: tuple[int, ...] = ()
    needs: str = ""
    unit: str = ""
    radio: str = ""
    #: The number is in the symbol's name.
    choice: bool = False
    #: What the SDK takes where nothing sets it.
    default: str = ""
    sdk: bool = False
    less: str = ""


@cache
def data() -> dict[str, Any]:
    return tomli.loads(files(__package__ or "").joinpath("catalogue.toml").read_text("utf-8"))


def newest_edition() -> int:
    return int(data()["edition"])


class Catalogue:
    def __init__(self, edition: int) -> None:
        self.words = {
            group: frozenset(
                word
                for word, _, since in (one.partition("@") for one in text.split())
                if int(since or 1) <= edition
            )
            for group, text in data()["words"].items()
        }
        self._entries = [_entry(one) for one in data()["entries"] if one.get("since", 1) <= edition]
        self._named = [one for one in self._entries if one.kind != "command"]
        self._any = re.compile("|".join(translate(one.pattern) for one in self._named))
        self._found: dict[str, list[Entry]] = {}
        self.commands = [re.compile(one.pattern) for one in self._entries if one.kind == "command"]
        self.patterns = [one.pattern for one in self._named]

    def entries(self, name: str, kind: str | None = None) -> list[Entry]:
        if name not in self._found:
            known = self._named if self._any.match(name) else ()
            self._found[name] = [one for one in known if re.match(translate(one.pattern), name)]
        return [one for one in self._found[name] if kind in (None, one.kind)]


def _entry(fields: dict[str, Any]) -> Entry:
    kind = next(kind for kind in KINDS if kind in fields)
    receiver, _, pattern = (
        fields[kind].rpartition(".") if kind == "call" else ("", "", fields[kind])
    )
    rest = {key: value for key, value in fields.items() if key not in (kind, "since", "args")}
    return Entry(kind, pattern, receiver, tuple(fields.get("args", ())), **rest)
