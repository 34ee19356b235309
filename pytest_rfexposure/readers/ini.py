"""PlatformIO's configuration: INI files with `extra_configs`, `extends` and `${...}`."""

from __future__ import annotations

import glob
import re
from collections.abc import Iterator
from pathlib import Path

from .. import limits
from ..errors import InputError, Location, TooDeep
from .interface import FirmwareFile

#: Each line of an option's value.
Lines = list[tuple[str, Location]]
Sections = dict[str, dict[str, Lines]]

_COMMENT = re.compile(r"(?:^|\s)[#;].*")
_SECTION = re.compile(r"\[(.+)\]")
_OPTION = re.compile(r"([^=:]+)[=:](.*)")
#: The second is its old name.
_SOURCE_FLAGS = ("build_src_flags", "src_build_flags")
_REFERENCE = re.compile(r"\$\{([^.}()]+)\.([^}]+)\}")


def read_project(file: FirmwareFile) -> Sections:
    """Read a project, and the files that `extra_configs` names: a file's own before the next
    file.
    """
    sections: Sections = {}
    pending, seen = [file], set()
    while pending:
        if (current := pending.pop()).name in seen:
            continue
        seen.add(current.name)
        overlay(sections, its_sections := _sections(current))
        named = []
        has_more = "extra_configs" in its_sections.get("platformio", {})
        resolved = Project(sections).option("platformio", "extra_configs") if has_more else None
        for pattern, location in _items(resolved or []):
            pattern = re.sub(r"^\$\{?PROJECT_DIR\}?/", "", pattern)
            if "$" in pattern:
                raise InputError(
                    f"which file {pattern} is cannot be told. Write its path out", location
                )
            try:
                paths = sorted(glob.glob(pattern, root_dir=file.path.parent, recursive=True))
                named += [file.beside(Path(path).as_posix()) for path in paths]
            except InputError as error:
                raise error.placed(location) from None
        pending += reversed(named)
    return sections


def overlay(sections: Sections, later: Sections) -> None:
    for name, options in later.items():
        sections[name] = sections.get(name, {}) | options


def _sections(file: FirmwareFile) -> Sections:
    """Parse one file by the rules of Python's configparser, which PlatformIO uses."""
    sections: Sections = {}
    options: dict[str, Lines] | None = None
    lines: Lines | None = None
    option_indent = 0
    for number, line in enumerate(file.lines, 1):
        text, location = _COMMENT.sub("", line).strip(), file.at(number)
        if not text:
            continue
        indent = len(line) - len(line.lstrip())
        if lines is not None and indent > option_indent:
            lines.append((text, location))
        elif header := _SECTION.match(text):
            if header[1] in sections:
                raise InputError(f"[{header[1]}] stands twice in this file. Keep one", location)
            options, lines = sections.setdefault(header[1], {}), None
        elif options is not None and (option := _OPTION.match(text)):
            if (name := option[1].strip().lower()) in options:
                raise InputError(f"{name} stands twice in this section. Keep one", location)
            lines = options[name] = [(option[2].strip(), location)]
            option_indent = indent
        else:
            raise InputError(
                "this is no section or option. Indent it if it continues one", location
            )
    return sections


def split(lines: Lines) -> Lines:
    """PlatformIO takes several lines as they are, and splits one alone at a comma and space."""
    return [
        (part, location)
        for text, location in lines
        for part in (text.split(", ") if len(lines) == 1 else [text])
    ]


def _items(lines: Lines) -> Iterator[tuple[str, Location]]:
    return ((text.strip(), location) for text, location in split(lines) if text.strip())


class Project:
    """The options of one environment."""

    def __init__(self, sections: Sections) -> None:
        self.sections = sections
        self._budget = limits.MACRO_TOKENS
        self._options: dict[tuple[str, str], Lines | None] = {}
        self._parents: dict[str, list[str]] = {}

    def _written(self, section: str, name: str) -> Lines | None:
        names = _SOURCE_FLAGS if name in _SOURCE_FLAGS and _is_environment(section) else (name,)
        for ancestor in self._lineage(section):
            for options in (self.sections[ancestor], self.sections.get("DEFAULT", {})):
                if found := [lines for key, lines in options.items() if key in names]:
                    return found[0]
        return None

    def option(self, section: str, name: str, depth: int = 0) -> Lines | None:
        """An option's lines, with every reference resolved but those to the environment."""
        if (section, name) not in self._options:
            lines = self._written(section, name)
            self._options[section, name] = lines and [
                line for written in lines for line in self._resolved(*written, section, depth)
            ]
        return self._options[section, name]

    def _lineage(self, section: str) -> Iterator[str]:
        """The section; what it extends, the last named first; then `[env]`."""
        found: set[str] = set()
        pending = ["env"] if section.startswith("env:") and "env" in self.sections else []
        pending += [section] if section in self.sections else []
        while pending:
            if (name := pending.pop()) not in found:
                found.add(name)
                yield name
                pending += self._parents_of(name)

    def _parents_of(self, section: str) -> list[str]:
        if section not in self._parents:
            extended = _items(self.sections[section].get("extends", []))
            self._parents[section] = [parent for parent, _ in extended if parent in self.sections]
        return self._parents[section]

    def _resolved(self, text: str, location: Location, section: str, depth: int) -> Lines:
        """The lines that one line comes to once its `${section.option}` references are put in."""
        if depth >= limits.NESTING_LEVELS:
            raise TooDeep("a ${...} that may refer to itself", location)
        lines, position = [("", location)], 0
        for found in _REFERENCE.finditer(text):
            other = section if found[1] == "this" else found[1]
            if other == "sysenv" or (other == "platformio" and found[2].endswith("_dir")):
                continue
            if found[2] == "__env__":
                value: Lines | None = [(section.removeprefix("env:"), location)]
            else:
                value = self.option(other, found[2].lower(), depth + 1)
            if value is None and not _is_environment(other):
                raise InputError(
                    f"{found[0]} is not set anywhere. Set it, or remove this", location
                )
            self._budget -= sum(1 + len(part) // 8 for part, _ in value or ())
            if self._budget < 0:
                cause = f"{found[0]} expands past the limit of a million tokens. Simplify it"
                raise InputError(cause, location)
            _extend(lines, [(text[position : found.start()], location)])
            _extend(lines, value or [])
            position = found.end()
        _extend(lines, [(text[position:], location)])
        return [line for line in lines if line[0].strip()]


def _is_environment(section: str) -> bool:
    return section.partition(":")[0] == "env"


def _extend(lines: Lines, more: Lines) -> None:
    """The first of `more` continues the last line, unless it starts a flag, which keeps its own."""
    for place, (text, location) in enumerate(more):
        last = lines[-1][0]
        is_apart = last[-1:].isspace() or text[:1].isspace()
        if place or not last.strip() or (is_apart and text.lstrip().startswith(("-", "!"))):
            lines.append((text, location))
        else:
            lines[-1] = (last + text, lines[-1][1])
