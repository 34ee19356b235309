"""Whether anything that is compiled names a function, and whether the product leads to it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from ...catalogue.tables import table
from ..files.index import File, Index
from ..parse.code import Code


class Reach:
    """Follows the uses of names backwards, from an SDK's function to the product's own code."""

    def __init__(self, index: Index, is_a_librarys: Callable[[File], bool]) -> None:
        self._index, self._is_a_librarys = index, is_a_librarys
        self._is_an_entry = (
            table("projects", index.rules.edition).pattern("entered_unnamed").fullmatch
        )
        self._users: dict[str, set[tuple[str, bool]]] = {}
        self._reached: dict[str, bool] = {}

    def is_named(self, function: str) -> bool:
        return bool(self._is_an_entry(function) or self._users_of(function))

    def is_reached(self, function: str) -> bool:
        """Whether uses lead to it from the product, an entry point or a linker's list."""
        if function not in self._reached:
            seen, pending = {function}, [function]
            while pending and not self._is_a_root(pending[-1]):
                users = {name for name, _ in self._users_of(pending.pop())} - seen
                seen |= users
                pending += sorted(users)
            self._reached |= {function: True} if pending else dict.fromkeys(seen, False)
        return self._reached[function]

    def _is_a_root(self, name: str) -> bool:
        is_known = self._reached.get(name) or self._is_an_entry(name)
        return bool(is_known) or any(is_sure for _, is_sure in self._users_of(name))

    def _users_of(self, name: str) -> set[tuple[str, bool]]:
        """Each function or variable that names it, and whether that is surely in the image."""
        if name not in self._users:
            files = (file for file in self._index.files if file.kind == "c" and file.has_word(name))
            self._users[name] = {user for file in files for user in self._users_in(file, name)}
        return self._users[name]

    def _users_in(self, file: File, name: str) -> Iterator[tuple[str, bool]]:
        for user, text in file.parsed.users_of(name) if isinstance(file.parsed, Code) else ():
            is_kept_by_the_linker = re.search(r"\b_*(?:section|used|constructor)_*\b", text)
            if user != name:
                yield user, not user or bool(is_kept_by_the_linker) or not self._is_a_librarys(file)
