"""Read each file once for its words, so that only those with a name of interest are parsed."""

from __future__ import annotations

import re
import stat
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property, lru_cache
from pathlib import Path

from ... import limits
from ...errors import InputError
from ...text.files import is_binary, read_text
from .. import syntax
from ..decide.names import SHORT_STEMS, STEMS, Names
from ..parse.code import Code
from ..parse.settings_files import SettingsFile
from .listing import too_large

Progress = Callable[[int, int], None]
Reading = Callable[[Path, str, int], str]

_SPACED = bytes(
    one if (chr(one).isalnum() and one < 128) or one == 95 else 32 for one in range(256)
)
_TESTS = re.compile(r"(?i)(?:^|/)(?:tests?|unittests?|mocks?)/|(?:^|/)test_[^/]*$")
_MOCKS = re.compile(r"(?i)mock[^/]*\.(?:js|ts|lua|py)$")
#: What this plugin writes, and a file that a declaration extends.
_OURS = re.compile(
    rb'\{\s*"format": 1,\s*"(?:verdict|partial)"|\{\s*"hits"|(?:\xef\xbb\xbf)?id,file,device,|'
    rb"<\?xml[^>]*>\s*<testsuite"
)
_ASSERTS = re.compile(
    rb" (?:TEST_ASSERT|TEST_CASE|RUN_TEST|EXPECT_|ASSERT_[ETN]|zassert|BOOST_CHECK|REQUIRE |pytest "
    rb"|unittest |LLVMFuzzer)"
)
_IN_COMMENT = re.compile(r"^\s*(?://|\* |# )|\s//\s[^\"]*$|/\*(?!.*\*/)[^\"]*$")
_DEFINE = re.compile(r"#\s*(?:define|undef)\s+$")
_GIVEN = re.compile(
    r"""["']?\]?(?:\s*\[[^\]]*\])*\s*(?:[A-Z_]+\s*)?(?:[-+|&*/]?=(?!=)|[:{(}]|\+\+|--)"""
)
_COMMAND_WORDS = frozenset([b"AT", b"at", b"iw", b"iwconfig", b"qtxpower", b"pwr", b"pwridx"])
#: A file's words are looked up one by one up to this many.
_FEW = 12
_MOST_WORDS = 400_000


class File:
    def __init__(
        self, name: str, path: Path, kind: str, words: Collection[bytes], read: Reading
    ) -> None:
        self._read = read
        self.name = name
        self.path = path
        self.kind = kind
        self.words = b" %s " % b" ".join(words)
        #: Its words that may speak of power.
        self.telling: list[str] = []
        self.may_have_commands = not _COMMAND_WORDS.isdisjoint(words)
        self.is_test = bool(_TESTS.search(name))
        #: It is a radio's driver or settings, so that a plain `power` in it is a radio's.
        self.is_radio = False

    @property
    def text(self) -> str:
        return self._read(self.path, self.name, limits.FIRMWARE_MB)

    @cached_property
    def parsed(self) -> Code | SettingsFile:
        return (Code if self.kind in syntax.CODE else SettingsFile)(self.text, self.kind)

    def uses(self, word: str, after: str = "") -> Iterator[tuple[str, str]]:
        """A line's text before and from the word, where `after` follows; but not in comments."""
        text, word = self.text, re.escape(word)
        for found in re.finditer(rf"{word}(?<!\w{word})(?!\w){after}", text):
            before = text[max(0, found.start() - 100) : found.start()].rpartition("\n")[2]
            if not _IN_COMMENT.search(before) or _DEFINE.search(before):
                yield before, text[found.start() : found.end() + 60].partition("\n")[0]

    def settings_of(self, word: str) -> Iterator[tuple[str, str]]:
        """The same where it may be given a value. This spares parsing a file that only uses it."""
        for before, rest in self.uses(word):
            is_enumerator = (
                self.kind != "python" and word[0].isupper() and before.strip()[-1:] in "{,"
            )
            if _GIVEN.match(rest, len(word)) or _DEFINE.search(before) or is_enumerator:
                yield before, rest


class Index:
    def __init__(self, files: Mapping[str, Path], names: Names, progress: Progress | None) -> None:
        self.files: list[File] = []
        #: Why each file that could not be read could not.
        self.unreadable: list[str] = []
        self._names = names
        self._reading = lru_cache(maxsize=8)(read_text)
        self._seen: set[bytes] = set()
        self._telling: set[bytes] = set()
        wanted = [
            (name, path, kind)
            for name, path in sorted(files.items())
            if (kind := syntax.kind_of(name))
        ]
        sizes = [self._size(*one) for one in wanted]
        if (
            sum(size for size, (_, _, kind) in zip(sizes, wanted, strict=True) if kind != "other")
            > limits.WATCHED_MB << 20
        ):
            raise too_large(f"{limits.WATCHED_MB:,} MB")
        for done, (size, one) in enumerate(zip(sizes, wanted, strict=True)):
            if progress:
                progress(done, 2 * len(wanted))  # as much again is left for the scan
            try:
                self.files += filter(None, [self._read(*one)]) if size else ()
            except OSError as error:
                self.unreadable.append(f"{one[0]} cannot be read: {error.strerror}")
            except InputError as error:
                self.unreadable.append(str(error).partition(". ")[0])
        self._learn()
        for file in self.files:
            file.telling = sorted(map(bytes.decode, self._telling.intersection(file.words.split())))

    def _size(self, name: str, path: Path, kind: str) -> int:
        try:
            status = path.stat()
            if stat.S_ISREG(status.st_mode):
                return status.st_size
            cause: str | None = "it is no regular file"
        except OSError as error:
            cause = error.strerror
        if kind != "other":  # a loose link or a socket, whose name promises no settings
            self.unreadable.append(f"{name} cannot be read: {cause}")
        return 0

    def _read(self, name: str, path: Path, kind: str) -> File | None:
        with path.open("rb") as stream:
            data = stream.read(4096)
            if (is_binary(data) and kind == "other") or _OURS.match(data):
                return None
            data += stream.read(limits.FIRMWARE_MB << 20)
        if b"\0" in data[:4096] or len(data) > limits.FIRMWARE_MB << 20:
            data = read_text(path, name, limits.FIRMWARE_MB).encode("utf-8", "replace")
        if kind == "other" and data.startswith(b"#!"):
            kind = "python" if b"python" in data[:60] else "build"
        spaced = (
            data if kind in syntax.CODE else data.replace(b"-D", b" ").replace(b"-U", b" ")
        ).translate(_SPACED)
        words = set(spaced.split())
        if kind == "kconfig":
            words |= {b"CONFIG_" + word for word in words if word.isupper()}
        if name.endswith(".toml") and b"radio" in words and words & {b"tune_up", b"power_rules"}:
            return None
        file = File(name, path, kind, words, self._reading)
        if _MOCKS.search(name):
            return None
        if file.is_test and _ASSERTS.search(file.words):  # a unit test, which no product runs
            return None
        self._seen |= words
        if len(self._seen) > _MOST_WORDS:
            self._learn()
        return file

    def _learn(self) -> None:
        """Judge the words seen so far. Most are ruled out by a search of them all at once."""
        names, joined = self._names, b" %s " % b" ".join(self._seen)
        stems = {
            *STEMS,
            *(
                part.lower()
                for part in names.listed_parts
                if not any(one in part.lower() for one in STEMS)
            ),
        }
        lower = joined.lower()
        hits = [
            found.start()
            for stem in stems
            for found in re.finditer(re.escape(stem.encode()) or rb"\b", lower)
        ]
        for stem in SHORT_STEMS:
            up, title = stem.upper(), stem.title()
            for pattern in (
                rf"{up}(?<![A-Z]{up})(?![A-Z\d])",
                rf"{title}(?![a-z\d])",
                rf"{stem}(?<![A-Za-z]{stem})(?![a-z\d])",
            ):
                hits += (found.start() for found in re.finditer(pattern.encode(), joined))
        for word in {
            joined[joined.rfind(b" ", 0, at + 1) + 1 : joined.find(b" ", at + 1)].decode()
            for at in hits
        }:
            if (
                names.rank(word)
                or names.is_switch(word)
                or names.catalogue.entries(word)
                or word == "gain"
            ):
                self._telling.add(word.encode())
        self._seen.clear()

    def mentioning(self, names: Collection[str]) -> Iterator[tuple[File, list[str]]]:
        """Each file that has any of the names, with those that it has."""
        wanted = {re.split(r"\W", name)[-1].encode(): name for name in names}
        for file in self.files:
            if len(wanted) <= _FEW:
                found = [word for word in wanted if b" %s " % word in file.words]
            else:
                found = list(wanted.keys() & file.words.split())
            if found:
                yield file, sorted(wanted[word] for word in found)
