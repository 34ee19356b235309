"""What the build tells the preprocessor, and where it finds a header."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ...text.display import excerpt
from ...text.languages import C, without_comments
from ..interface import FirmwareFile, Query
from .macros import State, Undefined, parse_definition

#: These define none of a project's own names.
_STANDARD = re.compile(
    r"c?(assert|ctype|errno|float|inttypes|iso646|limits|locale|math|setjmp|signal|stdalign|stdarg|"
    r"stdatomic|stdbool|stddef|stdint|stdio|stdlib|stdnoreturn|strings?|time|wchar|unistd)(\.h)?|"
    r"sys/(types|time|cdefs|param)\.h|algorithm|array|atomic|chrono|functional|initializer_list|"
    r"iterator|map|memory|numeric|optional|span|string_view|tuple|type_traits|utility|vector"
)
_DIRECTIVE = re.compile(r'(?m)^[ \t]*#[ \t]*(define|undef|include)[ \t]*["<]?([\w./-]+)(.*)')


class Forced(NamedTuple):
    """A header that `-include` brings in; or `-imacros`, which keeps only its macros."""

    name: str
    keeps_code: bool
    folder: Path


class Build(NamedTuple):
    """The macros and the folders with which a file is compiled."""

    #: In order. A later one replaces an earlier one.
    macros: tuple[tuple[str, State], ...] = ()
    #: Searched for any header; and before those, for a quoted one.
    folders: tuple[Path, ...] = ()
    quote_folders: tuple[Path, ...] = ()
    forced: tuple[Forced, ...] = ()
    #: The folders are said to be all, so that a quoted header must be found.
    is_strict: bool = False
    #: The macros are all, so that any other name is undefined.
    is_whole: bool = False
    is_cpp: bool = False
    #: Where to look for a header that is passed over, to see what it would have set.
    project: Path | None = None

    def find(
        self, name: str, is_quoted: bool, beside: Path, after: Path | None = None
    ) -> Path | None:
        """Where a header is, as the compiler searches.

        `after` is the file that has `#include_next`.
        """
        folders = [
            *((beside, *self.quote_folders) if is_quoted and not after else ()),
            *self.folders,
        ]
        found = [
            path
            for folder in folders
            if os.path.lexists(path := folder / name) and not path.is_dir()
        ]
        if after:
            indexes = [
                n
                for n, path in enumerate(found)
                if os.path.realpath(path) == os.path.realpath(after)
            ]
            found = found[indexes[0] + 1 :] if indexes else found
        return found[0] if found else None


def build_of(query: Query, base: Build = Build()) -> Build:  # noqa: B008
    """The build with a source's `defines` and `include` added."""
    macros = list(base.macros)
    for name, text in query.defines.items():
        parsed = parse_definition(f"{name} {text or ''}", None)
        if not parsed or parsed[0] != name.partition("(")[0]:
            raise InputError(f'"{excerpt(name, 40)}" in `defines` is not a name in C. Correct it')
        macros.append((parsed[0], Undefined() if text is None else parsed[1]))
    return base._replace(
        macros=tuple(macros),
        folders=(*base.folders, *(query.include or ())),
        is_strict=query.include is not None and not base.is_whole,
        project=query.project,
    )


def is_standard(header: str) -> bool:
    return bool(_STANDARD.fullmatch(header))


class Namesake(NamedTuple):
    """A header of the project's with the name of one that was passed over."""

    file: str
    #: By name: the text of each definition, with None for `#undef`.
    settings: dict[str, list[str | None]]


def namesakes(header: str, file: FirmwareFile, project: Path | None) -> Sequence[Namesake]:
    def read(path: Path) -> Namesake:
        other = file.beside(str(path))
        settings: dict[str, list[str | None]] = {}
        for kind, name, rest in _directives(other, {other.name}):
            settings.setdefault(name, []).append(
                "".join(rest.split()) if kind == "define" else None
            )
        return Namesake(other.name, settings)

    found = file.namesakes(header, project) if project else ()
    try:
        return file.kept(
            ("namesakes", header, project), lambda: [read(path) for path in found[:500]]
        )
    except InputError:
        return ()


def _directives(file: FirmwareFile, seen: set[str]) -> Iterator[tuple[str, str, str]]:
    for kind, name, rest in _DIRECTIVE.findall(without_comments(file.text, C)):
        if kind != "include":
            yield kind, name, rest
        elif (
            (file.path.parent / name).is_file()
            and len(seen) < 50
            and (inner := file.beside(name)).name not in seen
        ):
            seen.add(inner.name)
            yield from _directives(inner, seen)
