"""Which files are a library's or an SDK's, and which code the product is not built from."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Container, Iterator
from functools import cache, cached_property

from ..catalogue.tables import table
from ..text.words import words
from .compiled.reach import Reach
from .files.index import File, Index

_INCLUDED = re.compile(r'include[ \t]*["<]([^">\n]+)')


class Libraries:
    """Tells the product's own files from those of the libraries that it carries."""

    def __init__(self, index: Index, outside: Container[str] = ()) -> None:
        """`outside` are the compiled files that are not the repository's."""
        self._outside = outside
        self.reach = Reach(index, self.is_in_one)
        self._index, self._rules = index, index.rules
        self._facts = facts = table("projects", index.rules.edition)
        sdk, library, samples, pages = (
            facts.pattern(f"{kind}_folders").pattern
            for kind in ("sdk", "library", "sample", "page")
        )
        self._library = re.compile(rf"(?i)(?:^|/)(?:(?P<sdk>{sdk})/|(?:{library})/[^/]+/)")
        self._samples = re.compile(rf"(?i)(?:^|/)(?:{samples})/")
        self._pages = re.compile(rf"(?i)(?:^|/)(?:{pages})/")
        self._used: dict[str, bool] = {}
        self._called = cache(self._is_called)

    def is_in_one(self, file: File) -> bool:
        return file.name in self._outside or bool(self._library.search(file.name))

    def is_built(self, file: File) -> bool:
        return self.left_out_by(file) is None

    def may_be_run(self, file: File) -> bool:
        """Whether it is built, or is a library's code that the product may call."""
        is_asked = "called-by-the-product" in self._rules and file.kind == "c"
        return self.left_out_by(file) in (None, *(("sdk-file", "unused-library") * is_asked))

    def may_run(self, file: File, function: str) -> bool:
        """Whether a function is in a file that is built, or in a library and called from one."""
        if file.name in self._index.given and function and self.is_in_one(file):
            return self.reach.is_reached(function)
        return self.is_built(file) or (
            self.may_be_run(file) and self._called(function, file.name.endswith(".c"))
        )

    def left_out_by(self, file: File) -> str | None:
        """The id of the rule by which the product is not built from a file, if there is one."""
        if file.name in self._index.given:
            return None
        is_compiled = file.kind in ("c", "rust")
        is_among_pages = bool(self._pages.search(file.name))
        reasons = {
            "test-folder": file.is_test,
            "beside-unit-tests": file.is_test and (not is_compiled or self._is_beside_tests(file)),
            "web-script": file.kind == "script" and not file.name.endswith(".syscfg"),
            "page-folder": is_among_pages,
            "among-pages": is_among_pages and not is_compiled,
        }
        holding = (rule for rule, holds in reasons.items() if holds and rule in self._rules)
        return next(holding, None) or self._left_out_of_a_library(file)

    def _is_beside_tests(self, file: File) -> bool:
        return file.test_folder in self._folders_that_assert

    @cached_property
    def _folders_that_assert(self) -> set[str | None]:
        ignored = self._index.left_out.items()
        return {file.test_folder for file, rule in ignored if rule == "unit-test"}

    def _left_out_of_a_library(self, file: File) -> str | None:
        if not (library := self._library.search(file.name)):
            return None
        root, inside = file.name[: library.end()], file.name[library.end() :]
        if self._samples.search(inside):
            return "sample-of-a-library"
        if library["sdk"] or self._library.search(inside):  # a product takes only some of its files
            is_taken = file.kind == "c" and f"{_stem(file.name)}.h" in self._own_includes
            return None if is_taken or self._has_an_entry_point(file) else "sdk-file"
        is_taken = file.kind != "c" or self._is_used(root) or self._has_an_entry_point(file)
        return None if is_taken else "unused-library"

    def _has_an_entry_point(self, file: File) -> bool:
        """Whether it is a program, in a repository that has none outside its libraries."""
        is_asked = "called-by-the-product" in self._rules and not self._has_its_own_program
        return is_asked and self._is_a_program(file)

    def _is_a_program(self, file: File) -> bool:
        names = (name for name in self._facts.words("entry_points") if file.has_word(name))
        return file.kind == "c" and any(
            any(file.uses(name, r"\s*\([^;()]*\)\s*\{")) for name in names
        )

    @cached_property
    def _has_its_own_program(self) -> bool:
        return any(self._is_a_program(file) for file in self._own_files if not file.is_test)

    def _is_called(self, function: str, is_in_c: bool) -> bool:
        """Whether the product's own code names a function, which is then built wherever it is."""
        is_no_method = is_in_c or "_" in function  # many classes have a `beginPacket`
        is_distinct = len(words(function)) > 1 and function not in self._facts.words("entry_points")
        return (
            is_no_method
            and is_distinct
            and any(
                file.has_word(function) and self.is_built(file) and any(file.uses(function))
                for file in self._own_files
            )
        )

    def _is_used(self, root: str) -> bool:
        """Whether a header of the library is included by the product, or by a library that is."""
        if root not in self._used:
            self._used[root] = False
            headers = {
                posixpath.basename(file.name)
                for file in self._index.files
                if file.name.startswith(root) and file.name.endswith((".h", ".hpp"))
            }
            self._used[root] = (
                not headers
                or not headers.isdisjoint(self._own_includes)
                or any(self._includes_any(root, headers))
            )
        return self._used[root]

    def _includes_any(self, root: str, headers: set[str]) -> list[bool]:
        stems = {_stem(header) for header in headers}
        return [
            self.is_built(file)
            for file, _ in self._index.mentioning(stems)
            if file.kind == "c" and not file.name.startswith(root) and headers & _includes(file)
        ]

    @cached_property
    def _own_files(self) -> list[File]:
        return [file for file in self._index.files if file.kind == "c" and not self.is_in_one(file)]

    @cached_property
    def _own_includes(self) -> set[str]:
        including = (file for file in self._own_files if file.has_word("include"))
        return {name for file in including for name in _includes(file)}


def _includes(file: File) -> set[str]:
    return set(file.findings("includes", lambda: _included_in(file.text)))


def _included_in(text: str) -> Iterator[str]:
    for found in _INCLUDED.finditer(text):  # a pattern that starts at `^` is ten times as slow
        before = text[text.rfind("\n", 0, found.start()) + 1 : found.start()]
        if before.strip(" \t") == "#":
            yield posixpath.basename(found[1])


def _stem(name: str) -> str:
    return posixpath.basename(name).partition(".")[0]
