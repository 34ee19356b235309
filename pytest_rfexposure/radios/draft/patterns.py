"""A few patterns that match some of a family's names, and none of the others."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from glob import escape


class Patterns:
    """Finds patterns with one `*` among a family's names."""

    def __init__(self, names: Collection[str]) -> None:
        self._matching: dict[str, set[str]] = defaultdict(set)
        for name in names:
            for pattern in _candidates(name):
                self._matching[pattern].add(name)
        self._names = names

    def covering(self, wanted: Collection[str]) -> list[str]:
        """A short list of patterns and names that matches the wanted names, and no other."""
        left, found = set(wanted), []
        usable = {
            pattern: names
            for pattern, names in self._matching.items()
            if len(names) > 1 and names <= left
        }
        while usable:
            best = max(
                usable, key=lambda pattern: (len(usable[pattern] & left), -len(pattern), pattern)
            )
            if len(usable[best] & left) < 2:
                break
            matched = usable.pop(best)
            start, _, end = best.partition("*")
            # The candidates break only at the ends of words, and a pattern matches anywhere.
            if all(
                name in wanted
                for name in self._names
                if name.startswith(start) and name.endswith(end)
            ):
                found.append(f"{escape(start)}*{escape(end)}")
                left -= matched
        return sorted((*found, *left), key=str.lower)


def _candidates(name: str) -> Iterator[str]:
    breaks = [found.start() for found in re.finditer(r"[_.-]", name)][:12]
    for start in (0, *breaks, len(name)):
        ends = (end for end in (*breaks, len(name)) if end >= start)
        yield from (f"{name[:start]}*{name[end:]}" for end in ends)
