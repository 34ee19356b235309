"""What build folders have resolved: the text that stands in for the firmware's own."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path

from ...catalogue.tables import Table
from ...errors import InputError
from ...model import Watch
from ...readers.interface import FirmwareFiles
from ...text.files import relative_name
from ...text.groups import grouped
from ...text.languages import language_of
from ..builds import Build, Family, claiming
from ..files.index import Progress
from ..files.listing import spec_of, with_slashes
from .commands import Command, commands_of
from .units import Expanded, preprocess

DATABASE = "compile_commands.json"
#: A lock file names what is not in the repository by these, as it has no path of any machine.
OUTSIDE, RESOLVED = "(outside)", "(build)"
_VARIANT = "{variant}"
#: Picks, among macros with their values, those that count though no statement uses them.
Kept = Callable[[Mapping[str, str]], Collection[str]]


def _folders(watch: Watch) -> Iterator[tuple[str | None, str]]:
    """Each build folder, with its variant."""
    for pattern in with_slashes(watch.build):
        before, is_each, after = pattern.partition(_VARIANT)
        variants: Collection[str | None] = watch.variants if is_each else [None]
        if not variants:  # as `scan` has none
            wanted = f"{glob.escape(before)}*{glob.escape(after)}/{DATABASE}"
            found = glob.glob(wanted, root_dir=watch.folder)
            variants = sorted(name[len(before) : -len(f"{after}/{DATABASE}")] for name in found)
        for variant in variants or ["*"]:
            yield variant, pattern.replace(_VARIANT, variant or "")


class Compiled:
    """The files of a firmware's builds, by the names that the watch gives them."""

    def __init__(
        self,
        watch: Watch,
        listed: Mapping[str, Path],
        facts: Table,
        kept: Kept,
        progress: Progress | None,
    ) -> None:
        """`listed` are the watched files. Raises `InputError`."""
        self._watch, self._listed, self._facts, self._kept = watch, listed, facts, kept
        self.paths: dict[str, Path] = {}
        self.texts: dict[str, str] = {}
        #: The files of C, and those among them that are not the repository's.
        self.expanded: dict[str, Expanded] = {}
        self.outside: set[str] = set()
        #: The watched files whose text is not held, as a build has resolved it.
        self.replaced: set[str] = set()
        folders, prefixes = list(_folders(watch)), dict[str, list[str]]()
        for variant, name in folders:
            prefix = f"[{name.replace('/', ' ')}]/" if folders[1:] else ""
            prefixes.setdefault(variant or name, []).append(prefix)
            self._add(Path(os.path.normpath(watch.folder / name)), name, prefix, progress)
        builds = [Build(name, tuple(own)) for name, own in prefixes.items()]
        self.family = (
            claiming(Family(builds))
            if prefixes.keys() - {folders[0][1]} and folders[1:]
            else Family([Build()])
        )

    def _add(self, folder: Path, name: str, prefix: str, progress: Progress | None) -> None:
        if not (folder / DATABASE).is_file():
            raise InputError(
                f"`build` names {name}, which has no {DATABASE}. Build the firmware first: with "
                "CMake, give -DCMAKE_EXPORT_COMPILE_COMMANDS=ON; with Make, run bear -- make"
            )
        settings = dict(self._settings_in(folder))
        replaced = [file for file in self._listed if self._is_resolved(file, folder, settings)]
        self.replaced.update(replaced)
        self._refuse_if_stale(folder, name, replaced)
        database = FirmwareFiles(self._watch.folder).open(folder / DATABASE)
        commands = commands_of(database, set(self._listed.values()))
        files = preprocess(commands, progress)
        names = self._names_of(files, folder)
        macros = {
            macro: value for file in files.values() for macro, (*_, value) in file.macros.items()
        }
        is_configured = any(kind != "devicetree" for kind in settings)
        kept = self._kept(
            {
                one: macros[one]
                for one in macros
                if not (is_configured and one.startswith("CONFIG_"))
            }
        )
        for path, file_name in names.items():
            self._put(prefix + file_name, path, _text(files[path], kept, macros))
            self.expanded[prefix + file_name] = files[path]
            self.outside.update([prefix + file_name] if file_name not in self._listed else ())
        self._put(f"{prefix}{RESOLVED}/flags.mk", folder / DATABASE, _flags(commands))
        for path in settings.values():
            text = re.sub(r"(?m)^#define (\w+) ", r"\1=", path.read_text("utf-8", "replace"))
            self._put(f"{prefix}{RESOLVED}/{path.name.removesuffix('.h')}", path, text)

    def _put(self, name: str, path: Path, text: str) -> None:
        self.paths[name], self.texts[name] = path, text

    def _settings_in(self, folder: Path) -> Iterator[tuple[str, Path]]:
        for kind, names in self._facts["resolved"].items():
            yield from [(kind, folder / name) for name in names if (folder / name).is_file()][:1]

    def _is_output(self, path: Path, folder: Path) -> bool:
        """A build folder holds nothing else, unless it is the firmware's own."""
        return not self._watch.folder.is_relative_to(folder) and path.is_relative_to(folder)

    def _is_resolved(self, file: str, folder: Path, settings: Collection[str]) -> bool:
        kind, base_name = language_of(file).kind, file.rpartition("/")[2]
        is_kconfig = kind == "kconfig" or self._facts.pattern("kconfig_fragments").fullmatch(
            base_name
        )
        return bool(
            self._is_output(self._listed[file], folder)
            or kind in ("c", "project", *settings)
            or (is_kconfig and "kconfig" in settings)
            or self._facts.pattern("build_scripts").fullmatch(base_name)
        )

    def _refuse_if_stale(self, folder: Path, name: str, replaced: list[str]) -> None:
        """Code is read afresh on each run, so only what made the commands can be newer."""
        generated = [folder / file for file in self._facts["generated_by_cmake"]]
        generated = (
            [path for path in generated if path.is_file()]
            if (folder / "CMakeCache.txt").is_file()
            else []
        )
        inputs = re.sub(
            r"\$([ :])", r"\1", "".join(path.read_text("utf-8", "replace") for path in generated)
        )
        made_at = max(path.stat().st_mtime_ns for path in (folder / DATABASE, *generated))
        for file in replaced:
            path = self._listed[file]
            if language_of(file).kind == "c" or path.name == DATABASE or not path.is_file():
                continue
            is_an_input = not generated or any(
                f"{text}" in inputs for text in (path.as_posix(), f" {relative_name(path, folder)}")
            )
            if (
                path.stat().st_mtime_ns > made_at
                and is_an_input
                and not self._is_output(path, folder)
            ):
                raise InputError(
                    f"{file} has changed since {name}/{DATABASE} was made. Build the firmware again"
                )

    def _names_of(self, files: Collection[Path], folder: Path) -> dict[Path, str]:
        """A watched file keeps its name. Any other has as much of its path as tells it apart."""
        own = {
            os.path.realpath(path): name
            for name, path in self._listed.items()
            if language_of(name).kind in ("c", "other") and not self._is_output(path, folder)
        }
        excluded = spec_of(with_slashes(self._watch.exclude)).match_file
        names, others = {}, []
        for path in sorted(files):
            is_generated = self._is_output(path, folder)
            is_inside = path.is_relative_to(self._watch.folder)
            if not is_generated and (name := own.get(os.path.realpath(path))):
                names[path] = name
            elif is_generated or not (
                is_inside and excluded(relative_name(path, self._watch.folder))
            ):
                others.append(path)
        for depth in range(1, 1 + max((len(path.parts) for path in others), default=0)):
            alike = grouped(others, lambda path: "/".join(path.parts[-depth:]))  # noqa: B023
            names |= {paths[0]: f"{OUTSIDE}/{end}" for end, paths in alike.items() if not paths[1:]}
            others = [path for path in others if path not in names]
        return names


def _text(file: Expanded, kept: Collection[str], macros: Mapping[str, str]) -> str:
    """The file with each line as it was expanded, and no directive but the macros that are kept."""
    lines = {number: file.text_of(number) for number in file.lines}
    for name, (number, parameters, value) in file.macros.items():
        if name in kept and not parameters:
            for _ in range(8):
                value = re.sub(r"\w+", lambda word: macros.get(word[0], word[0]), value)[:500]
            lines[number] = f"#define {name} {value}"
    return "".join(f"{lines.get(number, '')}\n" for number in range(1, max(lines, default=0) + 1))


def _flags(commands: list[Command]) -> str:
    defined = {value for command in commands for value in command.values_of("-D")}
    return "".join(f"-D{value}\n" for value in sorted(defined) if "/" not in value)
