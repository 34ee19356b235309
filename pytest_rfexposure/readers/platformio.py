"""A `-D` name in a PlatformIO environment's `build_flags`."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..errors import InputError, KeyMissing, Location, TooDeep, nearest
from ..text.display import excerpt, listed
from .c.build import Build, Forced
from .c.lexer import Lexed, lex
from .c.macros import MacroTable, Undefined, parse_definition, redefined
from .c.preprocessor import Unit, preprocess
from .c.reader import Selector
from .c.source import source_of
from .ini import Lines, Project, Sections, overlay, read_project, split
from .interface import FirmwareFile, Query, RawValue, Reader
from .selectors import steps_of

_UNSEEN = re.compile(r"\$\{[^}]*\}|\$\w+|@.+")


class Flag(NamedTuple):
    #: "D", "U", "I", "include" or "imacros"; or "?" for flags from the environment or a command.
    kind: str
    name: str
    value: str | None
    location: Location


class Parsed:
    def __init__(self, file: FirmwareFile) -> None:
        self.file = file
        self.sections = read_project(file)


class PlatformioReader(Reader):
    """Reads a define from a PlatformIO environment."""

    def parse(self, file: FirmwareFile) -> Parsed:
        return Parsed(file)

    def select_last(self, fragments: Sequence[Parsed], query: Query) -> list[RawValue]:
        """The value of a define in the environment. Flags that cannot be seen are an error."""
        last, section = fragments[-1], query.section and query.fill(query.section)

        def merged() -> Sections:
            sections: Sections = {}
            for fragment in fragments:
                overlay(sections, fragment.sections)
            return sections

        def build() -> tuple[Selector, list[Flag]]:
            sections = last.file.kept(tuple(fragments), merged)
            try:
                return _build(
                    Project(sections), _environment(sections, section, last.file), fragments[0].file
                )
            except RecursionError:
                raise TooDeep("a ${...} that may refer to itself", last.file.at(1)) from None

        selector, unseen = last.file.kept((*fragments, section), build)
        for flag in unseen:
            if flag.name not in query.ignore:
                raise InputError(
                    f"{excerpt(flag.name, 80)} gives flags that cannot be seen, and nothing is "
                    "executed. If it never sets the power, list that text in `ignore`",
                    flag.location,
                )
        try:
            return selector.select(steps_of(query), query.key, last.file.at(1))
        except KeyMissing as missing:
            where = f" in the build_flags of [{section}]" if section else ""
            raise KeyMissing(missing.key, missing.known, query.key + where, missing.doubt) from None


def _environment(sections: Sections, section: str | None, file: FirmwareFile) -> str:
    if section in sections:
        return str(section)
    environments = [name for name in sections if name.startswith("env:")] or list(sections)
    if section is None and len(environments) == 1:
        return environments[0]
    if not environments:
        raise InputError("this file has no environment. Add [env:NAME]", file.at(1))
    cause = "has several environments."
    if section:
        cause = f"has no [{section}].{nearest(section, sections)}"
    raise InputError(f"section: {file.name} {cause} Set `section` to one of {listed(environments)}")


def _flags(lines: Lines | None) -> Iterator[Flag]:
    """The flags on an option's lines, with "?" for those that cannot be seen."""
    waiting = ""
    for text, location in split(lines or []):
        if text.lstrip().startswith("!"):
            yield Flag("?", text.strip(), None, location)
            continue
        try:
            words = shlex.split(text)
        except ValueError:
            raise InputError("a quotation mark is never closed. Close it", location) from None
        for word in words:
            if word in ("-D", "-U", "-I", "-L", "-include", "-imacros", "-isystem"):
                waiting = word
                continue
            word, waiting = (waiting + word).removeprefix("-Wp,"), ""
            if word.startswith(("-D", "-U")):
                name, equals, value = word[2:].strip().partition("=")
                is_unseen = _UNSEEN.search(name)
                value = re.sub(r"^0+(?=[0-9]+$)", "", value)  # PlatformIO takes digits as decimal
                yield Flag(
                    "?" if is_unseen else word[1],
                    word if is_unseen else name,
                    value if equals else None,
                    location,
                )
            elif path := re.fullmatch(r"-(I|include|imacros)(.+)", word):
                yield Flag(path[1], path[2], None, location)
            elif _UNSEEN.fullmatch(word):
                yield Flag("?", word, None, location)


def _build(project: Project, section: str, file: FirmwareFile) -> tuple[Selector, list[Flag]]:
    """The environment's macros, and the flags that cannot be seen."""
    common, of_sources, unflags = (
        list(_flags(project.option(section, f"build_{name}")))
        for name in ("flags", "src_flags", "unflags")
    )
    removed = {(flag.kind, flag.name, flag.value) for flag in unflags}
    # PlatformIO applies build_unflags before it adds build_src_flags.
    flags = [
        flag
        for flag in common
        if flag.kind == "?"
        or removed.isdisjoint([(flag.kind, flag.name, flag.value), (flag.kind, flag.name, None)])
    ] + of_sources
    macros = MacroTable()
    for kind, name, value, location in flags:
        value = value and re.sub(r"(?<=\$\{sysenv)\.", ":", value)  # it is no field of a struct
        if kind == "D" and (
            parsed := parse_definition(f"{name} {'1' if value is None else value}", location)
        ):
            macros.set(parsed[0], redefined(parsed[0], macros.now.get(parsed[0]), parsed[1]), 0)
    for flag in flags:
        if flag.kind == "U":  # PlatformIO puts these after every -D
            macros.set(flag.name, Undefined(), 0)
    unit = Unit(macros, [], [])
    if headers := [flag for kind in ("imacros", "include") for flag in flags if flag.kind == kind]:
        unit = _with_headers(unit, headers, [flag.name for flag in flags if flag.kind == "I"], file)
    return Selector(unit), [flag for flag in (*flags, *unflags) if flag.kind == "?"]


def _with_headers(unit: Unit, headers: list[Flag], folders: list[str], file: FirmwareFile) -> Unit:
    """What `-include` does to the macros."""

    def local(path: str) -> str:
        return re.sub(
            r"^\$\{?PROJECT_DIR\}?/",
            "",
            re.sub(
                r"^\$\{?(?:PROJECT_|platformio\.)(?i:(src|include)_dir)\}?",
                lambda match: match[1].lower(),
                path,
            ),
        )

    top = file.path.parent
    build = Build(
        tuple(unit.macros.now.items()),
        folders=tuple(top / local(folder) for folder in (*folders, "include", "src")),
        forced=tuple(Forced(local(header.name), False, top) for header in headers),
    )
    return preprocess([source_of(file, _no_code)], build)


def _no_code(file: FirmwareFile) -> Lexed:
    """The headers are C. The configuration that names them is not."""
    return lex(file, "" if file.path.suffix == ".ini" else None)
