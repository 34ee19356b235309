"""Keep what a scan has learnt of each file's content, so that the next scan need not.

A store's file has only words, and the questions that found nothing. Whatever a question does find
is worked out afresh by each run.
"""

from __future__ import annotations

import hashlib
import json
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...text.files import write_whole
from .git import git, top_of

#: A store that no scan has used for so long is deleted.
_MOST_IDLE_SECONDS = 30 * 24 * 3600


@dataclass
class Learnt:
    """What follows from one file's name and content alone."""

    #: Empty once the file has changed under the scan.
    digest: str
    #: Each of its words once, with a space before and after.
    words: bytes
    #: The positions, among the rules for commands, of those that match somewhere in it.
    commands: list[int]
    #: The words that a rule may match, and those that may show a transmitter.
    matchable: list[str] = field(default_factory=list)
    noted: list[str] = field(default_factory=list)
    #: The questions that found nothing in it.
    fruitless: set[str] = field(default_factory=set)
    #: What was parsed, and what the other questions found. It never leaves this process.
    at_hand: dict[str, Any] = field(default_factory=dict)


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def as_json(files: dict[str, Learnt]) -> bytes:
    rows = {
        name: [
            one.digest,
            one.words.decode(),
            one.commands,
            one.matchable,
            one.noted,
            sorted(one.fruitless),
        ]
        for name, one in files.items()
        if one.digest
    }
    return json.dumps(rows).encode()


def from_json(data: bytes) -> dict[str, Learnt]:
    rows = json.loads(data).items()
    return {
        name: Learnt(digest, words.encode(), commands, matchable, noted, set(fruitless))
        for name, (digest, words, commands, matchable, noted, fruitless) in rows
    }


class Store:
    """What is known of a watch's files, by name. With no `path` it lasts for one run."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self.files = _read(path) if path else {}
        self._as_read = self._outline()

    def _outline(self) -> dict[str, tuple[str, int]]:
        return {name: (one.digest, len(one.fruitless)) for name, one in self.files.items()}

    def save(self) -> None:
        """Write it if it has changed. Where nothing can be written, the next scan is slower."""
        if not self._path:
            return
        with suppress(OSError):
            if self._outline() == self._as_read:
                self._path.touch()
                return
            body = as_json(self.files)
            write_whole(self._path, b"%s\n%s" % (_seal(self._path, body), body))
            for other in self._path.parent.glob("*.store"):
                if other.stat().st_mtime < time.time() - _MOST_IDLE_SECONDS:
                    other.unlink()


class Stores:
    """The stores of one run: those in git's own folder, or else in memory alone."""

    def __init__(self, in_git: bool) -> None:
        self._in_git = in_git
        self._in_memory: dict[str, Store] = {}

    def of(self, folder: Path, settings: object) -> Store:
        """`settings` must spell all else that decides what is learnt, the same in every run."""
        key = digest_of(ascii((str(folder), settings)).encode())[:32]
        if not self._in_git:
            return self._in_memory.setdefault(key, Store())
        with suppress(InputError):
            if top_of(folder):
                gits_own = git(folder, "rev-parse", "--absolute-git-dir").removesuffix("\n")
                return Store(Path(gits_own, "rfexposure", f"{key}.store"))
        return Store()


def _read(path: Path) -> dict[str, Learnt]:
    """Nothing if it is absent or damaged, or is another version's."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        seal, _, body = (path.read_bytes() if path.is_file() else b"").partition(b"\n")
        if body and seal == _seal(path, body):
            return from_json(body)
    return {}


def _seal(path: Path, body: bytes) -> bytes:
    return digest_of(f"{_version()} {path.name} {digest_of(body)}".encode()).encode()


@cache
def _version() -> str:
    """A digest of the plugin's code and catalogue, since two commits may share a version number."""
    files = sorted(Path(__file__).parents[2].rglob("*"))
    digests = (digest_of(file.read_bytes()) for file in files if file.suffix in (".py", ".toml"))
    return digest_of(" ".join((sys.version, *digests)).encode())
