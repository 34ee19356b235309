"""Which files are a library's or an SDK's, and whether the product uses them."""

from __future__ import annotations

import posixpath
import re
from functools import cached_property

from ..watch.files.index import File, Index

#: A folder of libraries, with the library's own folder; or an SDK's folder.
_LIBRARY = re.compile(
    r"(?i)(?:^|/)(?:(?P<sdk>[^/]*sdk[^/]*|middlewares?|mynewt[^/]*|zephyr|softdevice)/|"
    r"(?:libs?|libraries|\w*components|vendor|third[-_]?party|externals?|ext|deps)/[^/]+/)"
)
_SAMPLES = re.compile(r"(?i)(?:^|/)(?:examples?|samples?|demos?|tests?|test_apps|extras)/")
_NO_FIRMWARE = re.compile(r"(?i)(?:^|/)(?:docs?|website|webapp|web|node_modules)/")
_INCLUDED = re.compile(r'(?m)^[ \t]*#[ \t]*include[ \t]*["<]([^">\n]+)')


class Libraries:
    """Tells the product's own files from those of the libraries that it carries."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._used: dict[str, bool] = {}

    def is_in_one(self, file: File) -> bool:
        return bool(_LIBRARY.search(file.name))

    def is_built(self, file: File) -> bool:
        """Whether the product is built from it.

        Tests, web pages, samples and unused libraries are not.
        """
        is_a_web_script = file.kind == "script" and not file.name.endswith(".syscfg")
        if file.is_test or is_a_web_script or _NO_FIRMWARE.search(file.name):
            return False
        if not (library := _LIBRARY.search(file.name)):
            return True
        root, inside = file.name[: library.end()], file.name[library.end() :]
        if _SAMPLES.search(inside):
            return False
        if library["sdk"] or _LIBRARY.search(inside):  # a product takes only some of its files
            return file.kind == "c" and f"{_stem(file.name)}.h" in self._own_includes
        return file.kind != "c" or self._is_used(root)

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
    def _own_includes(self) -> set[str]:
        products = (
            file for file in self._index.files if file.kind == "c" and not self.is_in_one(file)
        )
        return {name for file in products if b" include " in file.words for name in _includes(file)}


def _includes(file: File) -> set[str]:
    return {posixpath.basename(path) for path in _INCLUDED.findall(file.text)}


def _stem(name: str) -> str:
    return posixpath.basename(name).partition(".")[0]
