"""Read each file once for its words, so that only those with a name of interest are parsed."""

from __future__ import annotations

import os
import re
import stat
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from fnmatch import translate
from functools import lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import Protocol, TypeVar

from ... import limits
from ...catalogue.watch_rules import WatchRule, WatchRules
from ...errors import InputError
from ...text.files import decoded, read_bytes
from ...text.languages import C, Language, without_comments
from ..parse.code import Code
from ..parse.mentions import Function, Mention, occurrences
from ..parse.settings_files import SettingsFile
from . import contents
from .contents import CODE, NOT_SETTINGS, PROGRAMS
from .listing import too_large
from .store import Learnt, Store, digest_of

Found = TypeVar("Found")
Progress = Callable[[int, int], None]
#: Picks from a vocabulary the names that some other reader of the files cares for.
Noted = Callable[[bytes], set[str]]
#: Given the sizes of the files that a store has never seen, it may learn them ahead of the scan.
Ahead = Callable[[dict[str, int]], dict[str, Learnt]]

_TESTS = re.compile(r"(?i)(?:^|/)(?:tests?|unittests?|mocks?)/|(?:^|/)test_[^/]*$")
_IN_COMMENT = re.compile(r"^\s*(?://|\* |# )|\s//\s[^\"]*$|/\*(?!.*\*/)[^\"]*$")
_DEFINE = re.compile(r"#\s*(?:define|undef)\s+$")
_GIVEN = re.compile(
    r"""["']?\]?(?:\s*\[[^\]]*\])*\s*(?:[A-Z_]+\s*)?(?:[-+|&*/]?=(?!=)|[:{(}]|\+\+|--)"""
)
_NUMBERED = re.compile(
    r"\b(\w+)(?:\s*=\s*|[ \t]+)(?:const)?[( ]*(?:\w+_t\) ?)?(0[xX][\da-fA-F]{1,8}|\d{1,8})[uUlL]*"
    r"\)*(?=[ \t]*(?:[,;}\r\n]|$))"
)
_STRING_BREAK = re.compile(rb'"[ \t]*\\?\r?\n\s*"')
#: So many names are looked up in a file's words one by one; more, all at once.
_FEW = 12
#: New words are judged together, once the files that wait for that have so many.
_WORDS_IN_A_BATCH = 150_000


def is_after_define(start_of_line: str) -> bool:
    return bool(_DEFINE.search(start_of_line))


class Sieve(Protocol):
    """What an edition of the rules says of files and words."""

    rules: WatchRules

    def language_of(self, file_name: str) -> Language: ...

    def matchable_among(self, vocabulary: bytes) -> set[str]: ...

    def is_sure(self, name: str) -> bool: ...


class File:
    """A watched file, known by its words and parsed only on demand."""

    def __init__(self, name: str, language: Language, learnt: Learnt, index: Index) -> None:
        self._index, self._learnt = index, learnt
        self.rules = index.rules
        self.name = name
        self.language = language
        self.kind = language.kind
        self.words, self.matchable, self.noted = learnt.words, learnt.matchable, learnt.noted
        #: The rules for commands that match somewhere in it.
        self.commands = [self.rules.commands[position] for position in learnt.commands]
        #: A build has resolved its text.
        self.is_given = name in index.given
        #: By a variable's name: the functions that declare one with a value.
        self._declaring: dict[str, set[Function | None]] = {}
        #: Where each word stands that has been looked for.
        self._starts: dict[str, Sequence[int]] = {}
        self._looks_beyond = 0
        tests = None if self.is_given else _TESTS.search(name)
        self.is_test = bool(tests)
        #: The uppermost folder of tests that it is in; or its own name, if that says "test".
        self.test_folder = name[: tests.end()] if tests else None

    @property
    def index(self) -> Index:
        """The way to the other files. What a question finds by this way is never kept."""
        self._looks_beyond += 1
        return self._index

    def findings(self, question: str, find: Callable[[], Iterable[Found]]) -> Sequence[Found]:
        """What `find` gives, or gave for this same content in an earlier scan.

        It may use this file, the judge and the catalogue; and whatever `question` spells out.
        """
        learnt, looks_before = self._learnt, self._looks_beyond
        if question in learnt.fruitless:
            return ()
        if not (found := learnt.at_hand.get(question)):
            found = list(find())
            if self._looks_beyond == looks_before and found:
                learnt.at_hand[question] = found
            elif self._looks_beyond == looks_before:
                learnt.fruitless.add(question)
        return found

    def has_word(self, word: str) -> bool:
        return b" %s " % word.encode() in self.words

    @property
    def base_name(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def is_program(self) -> bool:
        return self.kind in PROGRAMS

    @property
    def is_code(self) -> bool:
        return self.kind in CODE

    @property
    def text(self) -> str:
        return self._index.text_of(self.name)

    @property
    def parsed(self) -> Code | SettingsFile:
        at_hand = self._learnt.at_hand
        if "parsed" not in at_hand:
            parse = Code if self.is_code else SettingsFile
            at_hand["parsed"] = parse(self.text, self.language, self.rules)
        parsed: Code | SettingsFile = at_hand["parsed"]
        return parsed

    def release(self) -> None:
        """Frees what was parsed. Mentions that are asked for after this are new objects."""
        self._declaring, self._starts = {}, {}
        self._learnt.at_hand.clear()

    def _starts_of(self, word: str) -> Sequence[int]:
        if word not in self._starts:
            self._starts[word] = array("L", (start for start, _ in occurrences(word, self.text)))
        return self._starts[word]

    def has_word_before(self, word: str, after: str) -> bool:
        """Whether a pattern follows the word anywhere, in a comment or a string too."""
        follows, text = re.compile(after).match, self.text
        return any(follows(text, start + len(word)) for start in self._starts_of(word))

    def lines_with(self, word: str) -> Iterator[str]:
        text = self.text
        for start in self._starts_of(word):
            end = text.find("\n", start)
            yield text[text.rfind("\n", 0, start) + 1 : end if end >= 0 else None]

    def uses(self, word: str, after: str = "") -> Iterator[tuple[str, str]]:
        """A line's text before and from the word, where `after` follows; but not in comments."""
        text = self.text
        for start in self._starts_of(word):
            end = start + len(word)
            if after and not (following := re.compile(after).match(text, end)):
                continue
            before = text[max(0, start - 100) : start].rpartition("\n")[2]
            if not _IN_COMMENT.search(before) or is_after_define(before):
                stop = (following.end() if after and following else end) + 60
                yield before, text[start:stop].partition("\n")[0]

    def settings_of(self, word: str) -> Sequence[tuple[str, str]]:
        """The same where it may be given a value. This spares parsing a file that only uses it."""
        return self.findings(f"settings of {word}", lambda: self._settings_of(word))

    def _settings_of(self, word: str) -> Iterator[tuple[str, str]]:
        if "broken-line" in self.rules:
            yield from self.uses(word, r"[ \t]*\n\s*[-+|&*/]?=(?!=)")
        for before, rest in self.uses(word):
            is_enumerator = (
                self.kind != "python" and word[0].isupper() and before.strip()[-1:] in "{,"
            )
            if _GIVEN.match(rest, len(word)) or is_after_define(before) or is_enumerator:
                yield before, rest

    @property
    def numbered(self) -> Sequence[tuple[str, str]]:
        """Each name that is given a plain whole number, with that number, in the file's order."""
        return self.findings(
            "numbered", lambda: _NUMBERED.findall(without_comments(self.text, self.language))
        )

    def declares(self, name: str, use: Mention) -> bool:
        """Whether the function that has the use declares a variable of that name."""
        if name not in self._declaring:
            mentions = self.parsed.mentioning(name)
            typed = (other for other in mentions if other.name == name and other.type_words)
            self._declaring[name] = {other.function for other in typed}
        return use.function in self._declaring[name] or (
            isinstance(self.parsed, Code) and self.parsed.declares_around(name, use)
        )

    def type_of(self, variable: str) -> str:
        """The words that stand before it where this file declares it, such as `SX1262`."""
        before = (text for text, _ in self.uses(variable, r"\s*[;=({,)]"))
        found = (re.search(r"(\w+)[\s*&]+$", text) for text in before)
        return " ".join(dict.fromkeys(match[1] for match in found if match))

    def declares_global(self, name: str) -> bool:
        return any(before.lstrip().startswith("global ") for before, _ in self.uses(name))


class Index:
    """The watched files that may set something, searchable by word."""

    def __init__(
        self,
        paths: Mapping[str, Path],
        sieve: Sieve,
        progress: Progress | None,
        noted: Noted | None = None,
        given: Mapping[str, str] = MappingProxyType({}),
        store: Store | None = None,
        ahead: Ahead | None = None,
    ) -> None:
        """`given` has the text of each file that a build has resolved."""
        self.store = store or Store()
        self.given = given
        self.rules = sieve.rules
        self.paths = paths
        self.files: list[File] = []
        #: The files that have each name which a rule may match.
        self.by_matchable: dict[str, list[File]] = {}
        #: The files that a rule knows by name, which are held whole.
        self.known_by_name = dict(_known_by_name(paths, self.rules))
        #: Why each file that could not be read could not.
        self.unreadable: list[str] = []
        #: For each data file that may set the power and is not read: why, with the fix.
        self.too_large: dict[str, str] = {}
        #: The files that are no longer among `files`, each with the id of the rule that says so.
        self.left_out: dict[File, str] = {}
        is_early = "large-data-file" in self.rules
        self._most_data_mb = limits.WATCHED_DATA_MB if is_early else limits.DECLARATION_MB
        self.text_of = lru_cache(maxsize=8)(self._text_of)
        self._builds: dict[str, list[File]] = {}
        self._sieve = sieve
        self._noted = noted
        self._commands = contents.CommandSearch(self.rules.commands)
        self._waiting: list[tuple[Learnt, set[bytes]]] = []
        #: The words of the last batch, which the next one often repeats; and what all batches gave.
        self._sifted, self._matchable_words, self._noted_words = (set[bytes]() for _ in range(3))
        self._learnt: dict[str, Learnt] = {}
        self._read_all(progress, ahead)
        self.store.files = self._learnt
        for file in self.files:
            for name in file.matchable:
                self.by_matchable.setdefault(name, []).append(file)

    def _text_of(self, name: str) -> str:
        if name in self.given:
            return self.given[name]
        data, learnt = read_bytes(self.paths[name], name, limits.FIRMWARE_MB), self._learnt[name]
        if digest_of(data) != learnt.digest:  # what is learnt from now on is of another content
            learnt.digest = ""
        return decoded(data, name)

    def _read_all(self, progress: Progress | None, ahead: Ahead | None) -> None:
        """Take every file in, and note those that cannot be read."""
        languages = {name: self._sieve.language_of(name) for name in sorted(self.paths)}
        languages |= {name: C for name in self.given if languages[name].kind in ("other", "data")}
        sizes = {
            name: self._size(name, language)
            for name, language in languages.items()
            if language.kind not in NOT_SETTINGS and name not in self.known_by_name
        }
        of_known_kinds = {name: sizes[name] for name in sizes if languages[name].kind != "other"}
        if sum(of_known_kinds.values()) > limits.WATCHED_MB << 20:
            raise too_large(f"{limits.WATCHED_MB:,} MB")
        if ahead:
            seen = self.store.files.keys() | self.given.keys()
            unseen = {name: size for name, size in of_known_kinds.items() if name not in seen}
            self.store.files |= ahead(unseen)
        waiting_words = 0
        for done, name in enumerate(name for name, size in sizes.items() if size):
            if progress:
                progress(done, 2 * len(sizes))  # as much again is left for the scan
            try:
                waiting_words += self._read(name, languages[name])
            except OSError as error:
                self.unreadable.append(f"{name} cannot be read: {error.strerror}")
            except InputError as error:
                self.unreadable.append(str(error).partition(". ")[0])
            if waiting_words > _WORDS_IN_A_BATCH:
                waiting_words = 0
                self._sift()
        self._sift()
        self._sifted = set()

    def _size(self, name: str, language: Language) -> int:
        try:
            status = os.stat(self.paths[name])
            if stat.S_ISREG(status.st_mode):
                return status.st_size
            cause: str | None = "it is no regular file"
        except OSError as error:
            cause = error.strerror
        if language.kind != "other":  # a loose link or a socket, whose name promises no settings
            self.unreadable.append(f"{name} cannot be read: {cause}")
        return 0

    def _read(self, name: str, language: Language) -> int:
        """Takes the file in, if it may set anything. Says how many words it leaves to sift."""
        if name in self.given:
            data: bytes | None = self.given[name].encode()
        else:
            data = contents.settings_text(self.paths[name], name, language, self.rules)
        if data is None:
            return 0
        language = contents.language_by_content(data, name, language, self.rules)
        if language.kind not in CODE and len(data) > self._most_data_mb << 20:
            self._refuse_if_about_power(name, data)
            return 0
        digest = digest_of(data) + " as compiled" * (name in self.given)
        learnt, words = self.store.files.get(name), set[bytes]()
        if not learnt or learnt.digest != digest:
            words = contents.words_of(data, language, self.rules)
            if contents.is_declaration(name, words):
                return 0
            spaced = b" %s " % b" ".join(words)
            joined = _STRING_BREAK.sub(b"", data) if language.kind == "c" else data
            commands = self._commands.matching(joined, spaced if joined == data else joined)
            learnt = Learnt(digest, spaced, commands)
            self._waiting.append((learnt, words))
        self._learnt[name] = learnt
        self.files.append(File(name, language, learnt, self))
        return len(words)

    def _refuse_if_about_power(self, name: str, data: bytes) -> None:
        """Refuse a large file that speaks of the power.

        It is a log, which would take minutes to parse.
        """
        for vocabulary in contents.vocabularies(data):
            for word in filter(
                self._sieve.is_sure, sorted(self._sieve.matchable_among(vocabulary))
            ):
                self.too_large[name] = (
                    f"{name} speaks of {word}, and is too large to watch by line: over "
                    f"{self._most_data_mb} MB. List it in `exclude`; and in `files` too, if the "
                    "firmware is built from it"
                )
                return

    def _sift(self) -> None:
        """Tell each waiting file which of its words a rule may match."""
        if not self._waiting:
            return
        batch = set[bytes]().union(*(words for _, words in self._waiting))
        vocabulary = b" %s " % b" ".join(batch - self._sifted)
        self._matchable_words.update(map(str.encode, self._sieve.matchable_among(vocabulary)))
        self._noted_words.update(map(str.encode, self._noted(vocabulary) if self._noted else ()))
        for learnt, words in self._waiting:
            learnt.matchable += sorted(map(bytes.decode, self._matchable_words & words))
            learnt.noted += sorted(map(bytes.decode, self._noted_words & words))
        self._waiting, self._sifted = [], batch

    def leave_out(self, files: Mapping[File, str]) -> None:
        self.left_out |= files
        self.files = [file for file in self.files if file not in files]

    def builds_with(self, word: str) -> list[File]:
        """The build scripts, project files and workflows that have a word."""
        if word not in self._builds:
            builds = (
                file for file in self.files if file.kind in ("build", "ini", "yaml", "project")
            )
            self._builds[word] = [file for file in builds if file.has_word(word)]
        return self._builds[word]

    def mentioning(self, names: Collection[str]) -> Iterator[tuple[File, list[str]]]:
        """Each file that has any of the names, with those that it has."""
        wanted = {re.split(r"\W", name)[-1].encode(): name for name in names}
        for file in self.files if wanted else ():
            if len(wanted) <= _FEW:
                found = [word for word in wanted if b" %s " % word in file.words]
            else:
                found = list(wanted.keys() & file.words.split())
            if found:
                yield file, sorted(wanted[word] for word in found)


def _known_by_name(names: Collection[str], rules: WatchRules) -> Iterator[tuple[str, WatchRule]]:
    patterns = {rule: re.compile(translate(rule.pattern)) for rule in rules.files}
    any_pattern = re.compile("|".join(pattern.pattern for pattern in patterns.values()) or "(?!)")
    for name in names:
        if any_pattern.match(base := name.rpartition("/")[2].lower()):
            yield name, next(rule for rule, pattern in patterns.items() if pattern.match(base))
