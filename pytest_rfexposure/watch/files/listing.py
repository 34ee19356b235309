"""Which files are watched: all under the paths, less what is excluded or ignored."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pathspec import GitIgnoreSpec

from ... import limits
from ...errors import InputError
from ...text.files import relative_name

_TOOLS = (".git", ".hg", ".svn", "node_modules", "__pycache__", ".pytest_cache", ".tox", ".west")
_SUBMODULE = "160000"


class _Ignores(NamedTuple):
    #: The folder that the patterns are from, with a closing slash.
    folder: str
    spec: GitIgnoreSpec


def too_large(what: str) -> InputError:
    return InputError(
        f"there is more than the limit of {what} to watch. Name the firmware's own folders in "
        "`paths`, or list SDKs and data in `exclude`"
    )


def git(folder: Path, *arguments: str) -> str:
    """What git prints; nothing outside a repository."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in ("GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE")
    }
    try:
        done = subprocess.run(
            ["git", *arguments], cwd=folder, capture_output=True, env=environment | {"LC_ALL": "C"}
        )
    except OSError as error:
        raise InputError(f"git cannot be run: {error.strerror}. Install it") from None
    said = os.fsdecode(done.stderr).strip()
    if done.returncode and "not a git repository" not in said:
        raise InputError(
            f"git fails in {folder.name}: {said.splitlines()[0] if said else done.returncode}. "
            "Mend that"
        )
    return os.fsdecode(done.stdout)


def spec_of(patterns: Sequence[str]) -> GitIgnoreSpec:
    """git passes over a pattern that it cannot use."""

    def is_sound(pattern: str) -> bool:
        try:
            return bool(GitIgnoreSpec.from_lines([pattern]))
        except (ValueError, re.error):
            return False

    return GitIgnoreSpec.from_lines(filter(is_sound, patterns))


class FileList:
    def __init__(self, folder: Path, root: Path, exclude: Sequence[str]) -> None:
        """`exclude` is from `folder`. With no repository, `.gitignore` files count from `root`."""
        self._folder = folder
        self._root = root
        self._exclude = spec_of(exclude)
        self._tracked: set[str] = set()
        self._asked: set[Path] = set()
        self._submodules: set[str] = set()
        self._linked: set[str] = set()
        #: By name from the folder.
        self.files: dict[str, Path] = {}
        self.empty_submodules: list[str] = []

    def add(self, path: Path) -> int:
        """Takes a file, or all in a folder. Says how many files that is."""
        if not path.is_dir():
            self.files[relative_name(path, self._folder)] = path
            return 1
        top = next((one for one in (path, *path.parents) if (one / ".git").exists()), None)
        outer = [one for one in path.parents if one.is_relative_to(top or self._root)]
        ignores = [one for folder in reversed(outer) for one in self._ignores(folder)]
        # A folder that is named is watched even if it is ignored as a whole.
        ignores = [one for one in ignores if not self._is_ignored(f"{path.as_posix()}/", [one])]
        count = 0
        for name, file in self._walk(path, ignores, top):
            self.files[name], count = file, count + 1
            if len(self.files) > limits.WATCHED_FILES:
                raise too_large(f"{limits.WATCHED_FILES:,} files")
        return count

    def _ignores(self, folder: Path) -> list[_Ignores]:
        """Also notes the folder's submodules."""
        modules, file = folder / ".gitmodules", folder / ".gitignore"
        if modules.is_file():
            paths = re.findall(r"(?m)^\s*path\s*=\s*(.*\S)", modules.read_text("utf-8", "replace"))
            self._submodules.update((folder / path).as_posix() for path in paths)
        if not file.is_file():
            return []
        return [
            _Ignores(
                f"{folder.as_posix().rstrip('/')}/",
                spec_of(file.read_text("utf-8-sig", "replace").splitlines()),
            )
        ]

    def _is_ignored(self, path: str, ignores: Sequence[_Ignores]) -> bool:
        said = (
            one.spec.check_file(path.removeprefix(one.folder)).include for one in reversed(ignores)
        )
        return next((one for one in said if one is not None), False)

    def _is_excluded(self, name: str) -> bool:
        """A pattern from the top of a folder that lies outside holds too."""
        inside = re.sub(r"^(?:\.\./)+[^/]+/", "", name)
        return bool(self._exclude) and any(
            map(self._exclude.match_file, filter(None, {name, inside}))
        )

    def _is_tracked(self, path: str, top: Path | None) -> bool:
        if top and top not in self._asked:
            self._asked.add(top)
            for name in git(top, "ls-files", "-z").split("\0"):
                while name and (whole := f"{top.as_posix()}/{name}") not in self._tracked:
                    self._tracked.add(whole)
                    name = name.rpartition("/")[0]
        return path in self._tracked

    def _walk(
        self, start: Path, ignores: list[_Ignores], top: Path | None
    ) -> Iterator[tuple[str, Path]]:
        pending = [(start, ignores, top, False)]
        while pending:
            folder, ignores, top, is_ignored = pending.pop()
            prefix = f"{relative_name(folder, self._folder)}/".removeprefix("./")
            try:
                entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
                ignores = ignores + self._ignores(folder)
            except OSError as error:
                raise InputError(
                    f"{prefix} cannot be read: {error.strerror}. Mend that, or list it in `exclude`"
                ) from None
            names = {entry.name for entry in entries}
            top = folder if ".git" in names else top
            if names <= {".git"} and folder.as_posix() in self._submodules:
                self.empty_submodules.append(prefix.rstrip("/"))
            for entry in (
                () if names & {"pyvenv.cfg", "conda-meta"} and folder != start else entries
            ):
                is_folder = os.path.isdir(entry) if entry.is_symlink() else entry.is_dir()
                path = entry.path.replace(os.sep, "/")
                slash = "/" * is_folder
                if entry.name in _TOOLS or self._is_excluded(prefix + entry.name + slash):
                    continue
                if not is_folder and path in self._tracked:
                    yield prefix + entry.name, Path(path)
                    continue
                hidden = is_ignored or self._is_ignored(path + slash, ignores)
                if hidden and not self._is_tracked(path, top):
                    continue
                if not is_folder:
                    yield prefix + entry.name, Path(path)
                elif not entry.is_symlink() or self._follows(Path(path)):
                    pending.append((Path(path), ignores, top, hidden))

    def _follows(self, link: Path) -> bool:
        """Not round a loop, and to each folder once."""
        target = os.path.realpath(link)
        is_new = target not in self._linked
        self._linked.add(target)
        return is_new and not Path(os.path.realpath(link.parent)).is_relative_to(target)


def untracked_build_folders(folder: Path) -> list[str]:
    """Those that a build has left behind, and that git neither tracks nor ignores."""
    marks = ("CMakeCache.txt", "build.ninja", "CACHEDIR.TAG", "project.checksum")
    found = {
        path.parent
        for depth in ("*", "*/*")
        for mark in marks
        for path in folder.glob(f"{depth}/{mark}")
    }
    names = sorted(relative_name(path, folder) for path in found)
    if not any((one / ".git").exists() for one in (folder, *folder.parents)):
        return names
    return [
        name
        for name in names
        if not git(folder, "ls-files", "--", name)
        and git(folder, "ls-files", "-o", "--exclude-standard", "--", name)
    ]


def commit_of(folder: Path) -> str | None:
    """Of a submodule or another repository: what is checked out, or else what is recorded."""
    if (folder / ".git").exists():
        return git(folder, "rev-parse", "HEAD").strip() or None
    mode, _, rest = git(folder.parent, "ls-files", "--stage", "--", folder.name).partition(" ")
    return rest.partition(" ")[0] if mode == _SUBMODULE else None
