"""The builds of a PlatformIO project, each with its defines, its board and its own files."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable, Collection, Iterator
from fnmatch import translate
from functools import cache, lru_cache
from itertools import chain
from pathlib import Path

from ..errors import InputError
from ..readers.ini import Project, read_project
from ..readers.interface import FirmwareFiles
from ..text.words import words
from ..watch.parse.lines import flags_in
from .builds import Build, Define, Family, claiming
from .evidence import Evidence
from .marks import chips_in
from .signs import Sign, chip_of_platform, chips_of_define

_HEADERS = (".h", ".hpp", ".hh")
_BOARDS_FOLDER = re.compile(r"(?i)(?:^|/)(?:variants?|boards?|targets?|devices?)/.")
_SAMPLE = re.compile(r"(?:^|/)examples?/")
_NOT_SHIPPED = frozenset(["native", "test", "tests", "sim", "simulator", "coverage"])


def platformio_family(folder: Path, files: Collection[str]) -> Family | None:
    """The builds of the uppermost project. None if there is none, or if it cannot be read."""
    projects = [file for file in files if posixpath.basename(file) == "platformio.ini"]
    if not (ini := min(projects, key=lambda file: (file.count("/"), file), default="")):
        return None
    try:
        project = Project(read_project(FirmwareFiles(folder).open(folder / ini)))
        names = [name.removeprefix("env:") for name in project.sections if name.startswith("env:")]
        environments = [_Environment(project, ini, name) for name in names]
        shipped = [environment for environment in environments if environment.is_shipped]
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

    def _lines(self, option: str, section: str = "") -> Iterator[tuple[str, Evidence]]:
        for text, (file, line) in (
            self._project.option(section or f"env:{self._name}", option) or ()
        ):
            if text.strip():
                yield text.strip(), Evidence(file, line, text.strip()[:60])

    def _text(self, option: str, section: str = "") -> str:
        return "".join(text for text, _ in self._lines(option, section))

    @property
    def is_shipped(self) -> bool:
        return "native" not in self._text("platform") and _NOT_SHIPPED.isdisjoint(words(self._name))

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
            list(self._signs(defines)),
            {"file": self._ini, "section": section},
            _source_filter(self._source_folder(), self._filter_text()),
        )

    def _path(self, relative: str) -> str:
        return posixpath.normpath(posixpath.join(self._top, relative))

    def _source_folder(self) -> str:
        is_moved = "platformio" in self._project.sections
        return self._path((self._text("src_dir", "platformio") if is_moved else "") or "src")

    def _filter_text(self) -> str:
        return self._text("build_src_filter") or self._text("src_filter")

    def _defines(self, option: str) -> Iterator[tuple[str, Define]]:
        return (pair for line in self._lines(option) for pair in _defines_on(*line))

    def _signs(self, defines: dict[str, Define]) -> Iterator[Sign]:
        """The processor's come in the order of how much they say."""
        for option in ("board_build.mcu", "board"):
            for text, evidence in self._lines(option):
                yield from (Sign(chip, evidence) for chip in chips_in(text, True)[0][::-1])
                named = chips_in(self._name, True)[0] if option == "board" else ()
                yield from (Sign(chip, evidence._replace(text=self._name)) for chip in named)
        for name, (value, evidence) in defines.items():
            yield from (Sign(chip, evidence) for chip in chips_of_define(name, value))
        for text, evidence in self._lines("platform"):
            if family := chip_of_platform(text):
                yield Sign(family, evidence)


@lru_cache(maxsize=5_000)
def _defines_on(line: str, evidence: Evidence) -> list[tuple[str, Define]]:
    """The defines on a line of flags. They are kept, as most lines are in many environments."""
    defined = (mention for mention in flags_in(line, evidence.line) if mention.operator == "=")
    return [
        (mention.name, Define(mention.value, evidence._replace(text=mention.name)))
        for mention in defined
    ]


@lru_cache(maxsize=1_000)
def _source_filter(source_folder: str, text: str) -> Callable[[str], bool]:
    """Whether a file is compiled, by `build_src_filter`. An ini file is resolved already."""
    steps: list[tuple[bool, re.Pattern[str]]] = []
    for sign, pattern in re.findall(r"([+-])<([^>]*)>", text) or [("+", "*")]:
        path = posixpath.normpath(posixpath.join(source_folder, pattern))
        shape = translate(path.replace("**", "\0")).replace(".*", "[^/]*").replace("\0", ".*")
        steps.append((sign == "+", re.compile(shape.replace(r"\Z", r"(?:/|\Z)"))))

    @cache
    def compiles(file: str) -> bool:
        is_inside = source_folder == "." or file.startswith(f"{source_folder}/")
        is_a_sample = bool(_SAMPLE.search(file)) and not file.startswith(f"{source_folder}/")
        if not file.endswith((".c", ".cpp", ".cc", ".ino")):
            if is_a_sample and file.endswith(_HEADERS):
                return compiles(file.rpartition(".")[0] + ".cpp")
            return not file.endswith(".ini")
        if chosen := [is_added for is_added, shape in steps if shape.match(file)]:
            return chosen[-1]
        return not is_inside and not is_a_sample  # it may be a library of the build

    return compiles
