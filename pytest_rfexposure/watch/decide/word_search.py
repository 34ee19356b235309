"""Find, among many names at once, those that may hold one of some words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ...text.words import GLUED_ENDINGS


class WordSearch:
    """Finds every name that has one of the words, and a few more."""

    def __init__(self, wanted: Iterable[str]) -> None:
        lower = {word.lower() for word in wanted}
        short = {word for word in lower if _is_part_of_many_names(word)}
        parts = lower - short
        needed = (part for part in parts if not any(other in part for other in parts - {part}))
        self._in_any_case = [re.compile(_with_optional_gaps(part).encode()) for part in needed]
        self._at_a_words_end = [
            re.compile(pattern.encode()) for word in short for pattern in _ends(word)
        ]

    def names_in(self, vocabulary: bytes) -> set[str]:
        """The names that it finds in a vocabulary, which has a space before and after each."""
        lower = vocabulary.lower()
        hits = [found.start() for pattern in self._in_any_case for found in pattern.finditer(lower)]
        hits += (
            found.start()
            for pattern in self._at_a_words_end
            for found in pattern.finditer(vocabulary)
        )
        return {name_at(vocabulary, position) for position in hits}


def name_at(vocabulary: bytes, position: int) -> str:
    start = vocabulary.rfind(b" ", 0, position + 1) + 1
    return vocabulary[start : vocabulary.find(b" ", position + 1)].decode()


def _is_part_of_many_names(word: str) -> bool:
    """Whether it stands in names by chance, as `pa` does in `param`. `pwr` hardly does."""
    return 0 < len(word) <= 2 or (len(word) == 3 and bool(re.search("[aeiu]", word)))


def _with_optional_gaps(part: str) -> str:
    """A pattern for the part, in which `eu868` may be `EU_868`. An empty part is in every name."""
    return re.sub(r"(?<=[a-z])(?=\d)", "_?", re.escape(part)) or r"\b"


def _ends(word: str) -> Iterator[str]:
    """Patterns for the word where a name has a break after it, in each letter case."""
    yield rf"{word.upper()}(?:(?![A-Z])|{GLUED_ENDINGS.upper()}|[A-Z][a-z])"
    yield from (rf"{spelling}(?:(?![a-z])|{GLUED_ENDINGS})" for spelling in (word, word.title()))
