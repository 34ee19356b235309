"""A firmware's shipped builds: PlatformIO environments, boards, crates and configurations."""

from __future__ import annotations

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

from ..catalogue.tables import Table
from ..text.groups import grouped
from ..text.words import words
from .evidence import Evidence
from .parse.mentions import Tokens

_IDF_CONFIGURATION = re.compile(r"(.*sdkconfig(?:[._-]defaults)?[._-])([\w.-]+?)(\.defaults)?")


class Define(NamedTuple):
    value: Tokens
    evidence: Evidence


@dataclass(eq=False)
class Build:
    """One firmware image that the repository makes."""

    #: None for a firmware with one build.
    name: str | None = None
    #: Its own files; and its own folders, with a closing slash.
    own_paths: tuple[str, ...] = ()
    #: Where its settings are resolved, as PlatformIO's are: its defines, and the lines of the
    #: options that say what it is for, by their keys. The environment's own name is under "env".
    defines: Mapping[str, Define] = field(default_factory=dict)
    options: Mapping[str, Sequence[Evidence]] = field(default_factory=dict)
    #: The keys of a source that reads its defines.
    source: Mapping[str, str] = field(default_factory=dict)
    compiles: Callable[[str], bool] = lambda file: True
    #: Says whether a file is some build's own.
    is_claimed: Callable[[str], bool] = lambda file: False

    def owns(self, file: str) -> bool:
        return file.startswith(self.own_paths)

    def has(self, file: str) -> bool:
        """Whether the file may be part of it."""
        return (self.owns(file) or not self.is_claimed(file)) and self.compiles(file)


class Family(NamedTuple):
    builds: list[Build]
    #: What finds them, as a declaration's `variants`; and all the names that this finds.
    variants: Mapping[str, Any] = {}
    names: Collection[str] = ()


def is_a_spare_copy(file: str) -> bool:
    """Whether it is a copy such as `sdkconfig.old`, which no build reads."""
    return bool(re.search(r"[._-](?:old|bak|backup|orig)$", file))


def claiming(family: Family) -> Family:
    """Tells each build which files are the others' own."""
    owned = {path for build in family.builds for path in build.own_paths}

    @cache
    def is_claimed(file: str) -> bool:
        folders = (file[: slash.end()] for slash in re.finditer("/", file))
        return file in owned or not owned.isdisjoint(folders)

    for build in family.builds:
        build.is_claimed = is_claimed
    return family


def family_of(files: Collection[str], selecting: Collection[str], facts: Table) -> Family:
    """Find the builds of a firmware that PlatformIO does not build.

    `selecting` are the files that choose a chip, and `facts` is the catalogue's table of projects.
    """
    by_boards = partial(_by_zephyr_boards, not_shipped=facts.words("not_shipped"))
    for find in (_by_manifests, by_boards, _by_idf_configurations):
        paths_of, patterns = defaultdict[str, list[str]](list), dict[str, None]()
        for pattern, name, paths in find(files, selecting):
            paths_of[name] += paths
            patterns[pattern] = None
        shipped = [name for name in paths_of if facts.words("simulated").isdisjoint(words(name))]
        if len(shipped) > 1:
            builds = [Build(name, tuple(paths_of[name])) for name in sorted(paths_of)]
            matched = _matched(patterns, files)
            # A folder that is like theirs and chooses no chip with a radio is no build, nor shared.
            others = [
                Build(name, (f"{posixpath.dirname(file)}/",))
                for file, name in matched.items()
                if name not in paths_of and find is _by_manifests
            ]
            family = claiming(
                Family(builds + others, {"files": sorted(patterns)}, set(matched.values()))
            )
            return family._replace(builds=[build for build in builds if build.name in shipped])
    return Family([Build()])


def _matched(patterns: Collection[str], files: Collection[str]) -> dict[str, str]:
    """Each file that a pattern finds, with what its `*` stands for."""
    shapes = [
        re.compile("([^/]+)".join(map(re.escape, pattern.split("*")))) for pattern in patterns
    ]
    return {
        file: found[1] for shape in shapes for file in files if (found := shape.fullmatch(file))
    }


#: The pattern that finds a build, its name, and its own files and folders.
_Found = Iterator[tuple[str, str, list[str]]]


def _by_manifests(files: Collection[str], selecting: Collection[str]) -> _Found:
    """Folders that each have a file of one name that chooses a chip, such as `board.yml`."""
    folders = {file[: slash.end()] for file in selecting for slash in re.finditer("/", file)}
    crates = (
        file
        for file in files
        if file.endswith("/Cargo.toml") and file.removesuffix("Cargo.toml") in folders
    )
    manifests = {*crates, *(file for file in selecting if file.endswith((".json", "/board.yml")))}
    by_name = grouped(sorted(file for file in manifests if "/" in file), posixpath.basename)
    for file in max(by_name.values(), key=len, default=[]):
        folder, base_name = posixpath.split(file)
        above, name = posixpath.split(folder)
        beside = re.compile(rf"(?:.*/)?boards/{re.escape(name)}(?:_[^/]*)?\.(?:conf|overlay)")
        fragments = list(filter(beside.fullmatch, files)) if base_name == "board.yml" else []
        yield posixpath.join(above, "*", base_name), name, [f"{folder}/", *fragments]


def _by_zephyr_boards(
    files: Collection[str], selecting: Collection[str], not_shipped: frozenset[str]
) -> _Found:
    """Find each `boards/NAME.conf` of the uppermost application, less fragments such as
    `debug.conf`.
    """
    applications = (file for file in files if posixpath.basename(file) == "prj.conf")
    if not (uppermost := min(applications, key=lambda file: (file.count("/"), file), default="")):
        return
    boards = uppermost.removesuffix("prj.conf") + "boards/"
    for file in sorted(files):
        found = re.fullmatch(rf"{re.escape(boards)}([^/]+)(\.conf|\.overlay)", file)
        if found and (file in selecting or not_shipped.isdisjoint(words(found[1]))):
            yield f"{boards}*{found[2]}", found[1], [file]


def _by_idf_configurations(files: Collection[str], selecting: Collection[str]) -> _Found:
    """Find each file such as `sdkconfig.defaults.esp32c3` or `configs/sdkconfig_tag.defaults`."""
    for file in sorted(files):
        found = _IDF_CONFIGURATION.fullmatch(file)
        if (
            not found
            or found[2] in ("defaults", "h")
            or is_a_spare_copy(file)
            or "test" in posixpath.dirname(file)
        ):
            continue
        if found[3] or file in selecting:
            yield f"{found[1]}*{found[3] or ''}", found[2], [file]
