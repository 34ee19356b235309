"""The builds of a PlatformIO project, each with its defines, its board and its own files."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable, Collection, Iterator
from functools import cache, lru_cache
from itertools import chain
from pathlib import Path

from pathspec import GitIgnoreSpec

from ..catalogue.tables import Table, has_rule
from ..errors import InputError
from ..readers.ini import Project, read_project
from ..readers.interface import FirmwareFiles
from ..text.words import words
from .builds import Build, Define, Family, claiming
from .evidence import Evidence
from .files.listing import spec_of
from .parse.lines import flags_in

_HEADERS = (".h", ".hpp", ".hh")
_BOARDS_FOLDER = re.compile(r"(?i)(?:^|/)(?:variants?|boards?|targets?|devices?)/.")
_SAMPLE = re.compile(r"(?:^|/)examples?/")
_OPTIONS = ("board_build.mcu", "board", "platform", "framework", "custom_sdkconfig")


def platformio_family(folder: Path, files: Collection[str], facts: Table) -> Family | None:
    """The builds of the uppermost project. None if there is none, or if it cannot be read."""
    projects = [file for file in files if posixpath.basename(file) == "platformio.ini"]
    if not (ini := min(projects, key=lambda file: (file.count("/"), file), default="")):
        return None
    try:
        project = Project(read_project(FirmwareFiles(folder).open(folder / ini)))
        names = [name.removeprefix("env:") for name in project.sections if name.startswith("env:")]
        environments = [_Environment(project, ini, name) for name in names]
        shipped = [environment for environment in environments if environment.is_shipped(facts)]
        builds = [environment.build(len(shipped) > 1) for environment in shipped]
    except (InputError, RecursionError):
        return None
    variants = {"file": ini, "sections": "env:*"} if len(builds) > 1 else {}
    return claiming(Family(builds, variants, names)) if builds else None


class _Environment:
    """One `[env:NAME]` of a project."""

    def __init__(self, project: Project, ini: str, name: str) -> None:
        self._project, self._ini, self._name = project, ini, name
        self._top = posixpath.dirname(ini)
        self._has_a_main_section = "platformio" in project.sections

    def _lines(self, option: str, section: str = "") -> Iterator[tuple[str, Evidence]]:
        for text, (file, line) in (
            self._project.option(section or f"env:{self._name}", option) or ()
        ):
            if text.strip():
                yield text.strip(), Evidence(file, line, text.strip()[:60])

    def _text(self, option: str, section: str = "") -> str:
        return "".join(text for text, _ in self._lines(option, section))

    def is_shipped(self, facts: Table) -> bool:
        is_named_so = facts.words("not_shipped_environments").isdisjoint(words(self._name))
        defaults = self._lines("default_envs", "platformio") if self._has_a_main_section else ()
        is_a_default = has_rule("built-by-default", facts.edition) and any(
            self._name in re.split(r"[\s,]+", text) for text, _ in defaults
        )
        return (is_named_so or is_a_default) and "native" not in self._text("platform")

    def build(self, is_one_of_several: bool) -> Build:
        defines = dict(self._defines("build_flags")) | dict(self._defines("build_src_flags"))
        for name, _ in self._defines("build_unflags"):
            defines.pop(name, None)
        flags = " ".join(text for text, _ in self._lines("build_flags"))
        included = (
            self._path(folder) + "/" for folder in re.findall(r"""-I\s*["']?([\w./-]+)""", flags)
        )
        homes = (evidence.file for _, evidence in self._lines("board"))
        named = (self._path(f"{parent}/{self._name}/") + "/" for parent in ("variants", "boards"))
        folders = chain(included, named, (f"{posixpath.dirname(file)}/" for file in homes))
        board = self._path(f"boards/{self._text('board')}.json")
        section = "env:{variant}" if is_one_of_several else f"env:{self._name}"
        return Build(
            self._name if is_one_of_several else None,
            (*dict.fromkeys(filter(_BOARDS_FOLDER.search, folders)), board),
            defines,
            self._options(),
            {"file": self._ini, "section": section},
            _source_filter(self._source_folder(), self._filter_text()),
        )

    def _path(self, relative: str) -> str:
        return posixpath.normpath(posixpath.join(self._top, relative))

    def _source_folder(self) -> str:
        moved_to = self._text("src_dir", "platformio") if self._has_a_main_section else ""
        return self._path(moved_to or "src")

    def _filter_text(self) -> str:
        return self._text("build_src_filter") or self._text("src_filter")

    def _defines(self, option: str) -> Iterator[tuple[str, Define]]:
        return (pair for line in self._lines(option) for pair in _defines_on(*line))

    def _options(self) -> dict[str, list[Evidence]]:
        options = {
            option: [evidence._replace(text=text) for text, evidence in self._lines(option)]
            for option in _OPTIONS
        }
        return options | {"env": [line._replace(text=self._name) for line in options["board"]]}


@lru_cache(maxsize=5_000)
def _defines_on(line: str, evidence: Evidence) -> list[tuple[str, Define]]:
    """The defines on a line of flags. They are kept, as most lines are in many environments."""
    defined = (mention for mention in flags_in(line, evidence.line) if mention.operator == "=")
    return [
        (mention.name, Define(mention.value, evidence._replace(text=mention.name)))
        for mention in defined
    ]


@lru_cache(maxsize=1_000)
def _spec_of_a_path(pattern: str) -> GitIgnoreSpec:
    return spec_of([f"/{posixpath.normpath(pattern)}"])


@lru_cache(maxsize=1_000)
def _source_filter(source_folder: str, text: str) -> Callable[[str], bool]:
    """Whether a file is compiled, by `build_src_filter`. An ini file is resolved already."""
    steps = [
        (sign == "+", _spec_of_a_path(posixpath.join(source_folder, pattern)))
        for sign, pattern in re.findall(r"([+-])<([^>]*)>", text) or [("+", "*")]
    ]

    @cache
    def compiles(file: str) -> bool:
        is_inside = source_folder == "." or file.startswith(f"{source_folder}/")
        is_a_sample = bool(_SAMPLE.search(file)) and not file.startswith(f"{source_folder}/")
        if not file.endswith((".c", ".cpp", ".cc", ".ino")):
            if is_a_sample and file.endswith(_HEADERS):
                return compiles(file.rpartition(".")[0] + ".cpp")
            return not file.endswith(".ini")
        if chosen := [is_added for is_added, pattern in steps if pattern.match_file(file)]:
            return bool(chosen[-1])
        # What is outside may be a library of the build. `test` is only for `pio test`.
        return not is_inside and not is_a_sample and not file.startswith("test/")

    return compiles
