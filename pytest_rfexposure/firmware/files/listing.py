"""Which files are watched: all under the paths, less what is excluded or ignored.

In a work tree, git's own list decides. Where git cannot be asked, `.gitignore` files are read.
"""

from __future__ import annotations

import os
import re
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pathspec import GitIgnoreSpec

from ... import limits
from ...errors import InputError
from ...model import Watch
from ...text.files import relative_name
from .git import git, is_added_worktree, listing_of, submodules_in, top_of

_TOOLS = (".git", ".hg", ".svn", "node_modules", "__pycache__", ".pytest_cache", ".tox", ".west")
#: What editors, merges and operating systems leave behind.
_LITTER = re.compile(
    r"\.#.*|#.*#|\._.*|~\$.*|\.~lock\..*|.*~|.*\.(?:orig|rej|bak|sw[nop])|.*___jb_\w+___|"
    r".*_(?:BACKUP|BASE|LOCAL|REMOTE)_\d+(?:\.\w+)?|\.DS_Store|(?i:thumbs\.db|desktop\.ini)|\.history"
)
_NO_REPOSITORY = "this is no git repository"


class _Ignores(NamedTuple):
    #: The folder that the patterns are from, with a closing slash.
    folder: str
    spec: GitIgnoreSpec


class _Folder(NamedTuple):
    """One that is still to be walked."""

    path: Path
    #: What git lists in it. None where `ignores` decide instead.
    listed: set[str] | None
    ignores: list[_Ignores]
    is_ignored: bool = False


def is_litter(name: str) -> bool:
    return bool(_LITTER.fullmatch(name))


def too_large(what: str) -> InputError:
    return InputError(
        f"there is more than the limit of {what} to watch. Name the firmware's own folders in "
        "`paths`, or list SDKs and data in `exclude`"
    )


def spec_of(patterns: Sequence[str]) -> GitIgnoreSpec:
    """git passes over a pattern that it cannot use."""

    def is_sound(pattern: str) -> bool:
        try:
            return bool(GitIgnoreSpec.from_lines([pattern]))
        except (ValueError, re.error):
            return False

    return GitIgnoreSpec.from_lines(filter(is_sound, patterns))


def with_slashes(patterns: Sequence[str]) -> list[str]:
    """Turn the backslashes of Windows into slashes. One that escapes a special character stays."""
    return [re.sub(r"\\(?![\[\]?#! ])", "/", pattern) for pattern in patterns]


class FileList:
    """Gathers the watched files, and what the checkout lacks."""

    def __init__(self, watch: Watch, rules: Container[str]) -> None:
        """`rules` are the ids of the edition's rules."""
        self._folder = watch.folder
        takes_backslashes = "backslash-in-exclude" in rules
        self._exclude = spec_of(with_slashes(watch.exclude) if takes_backslashes else watch.exclude)
        self._takes_litter = "litter" not in rules
        #: The approved files, and the folders above them.
        self._approved = {
            name[:end]
            for name in watch.approved_files
            for end in (len(name), *(slash.start() for slash in re.finditer("/", name)))
        }
        self._untracked: set[str] = set()
        self._submodules: set[Path] = set()
        self._linked: set[str] = set()
        #: By name from the folder.
        self.files: dict[str, Path] = {}
        self.empty_submodules: list[str] = []
        #: Tracked files that a sparse checkout leaves out.
        self.absent: list[str] = []
        #: Why git could not be asked, if that may matter.
        self.without_git = ""

    @property
    def untracked(self) -> frozenset[str]:
        files = self.files.items() if self._untracked else ()
        return frozenset(name for name, path in files if path.as_posix() in self._untracked)

    def add(self, path: Path) -> int:
        """Takes a file, or all in a folder. Says how many files that is."""
        if not path.is_dir():
            self.files[relative_name(path, self._folder)] = path
            return 1
        # A link from outside may lead into a repository.
        top = top_of(path) or (top_of(path.resolve()) and path)
        outer = [parent for parent in path.parents if not top or parent.is_relative_to(top)]
        ignores = [ignore for folder in reversed(outer) for ignore in self._ignores(folder)]
        # A folder that is named is watched even if it is ignored as a whole.
        kept = [
            ignore for ignore in ignores if not self._is_ignored(f"{path.as_posix()}/", [ignore])
        ]
        asks_git = top and len(kept) == len(ignores) and (path == top or not path.is_symlink())
        listed = (self._listed_by_git(path) or None) if asks_git else None
        count = 0
        for name, file in self._walk(_Folder(path, listed, kept)):
            self.files[name], count = file, count + 1
            if len(self.files) > limits.WATCHED_FILES:
                raise too_large(f"{limits.WATCHED_FILES:,} files")
        if not top and (self._submodules or ignores or (path / ".gitignore").is_file()):
            self.without_git = _NO_REPOSITORY
        return count

    def _listed_by_git(self, folder: Path) -> set[str] | None:
        try:
            listing = listing_of(folder)
        except InputError as error:
            self.without_git = error.message
            return None
        self._untracked |= listing.untracked
        absent = (relative_name(Path(path), self._folder) for path in sorted(listing.absent))
        self.absent += (name for name in absent if not self._is_excluded(name))
        return listing.listed

    def _ignores(self, folder: Path) -> list[_Ignores]:
        """The patterns of a folder's `.gitignore`. Also notes the folder's submodules."""
        self._submodules.update(submodules_in(folder))
        if not os.path.isfile(file := folder / ".gitignore") or not os.access(file, os.R_OK):
            return []
        patterns = file.read_text("utf-8-sig", "replace").splitlines()
        return [_Ignores(f"{folder.as_posix().rstrip('/')}/", spec_of(patterns))]

    def _is_ignored(self, path: str, ignores: Sequence[_Ignores]) -> bool:
        answers = (
            ignore.spec.check_file(path.removeprefix(ignore.folder)).include
            for ignore in reversed(ignores)
        )
        return next((answer for answer in answers if answer is not None), False)

    def _is_excluded(self, name: str) -> bool:
        """A pattern from the top of a folder that lies outside holds too."""
        inside = re.sub(r"^(?:\.\./)+[^/]+/", "", name)
        return bool(self._exclude) and any(
            map(self._exclude.match_file, filter(None, {name, inside}))
        )

    def _walk(self, start: _Folder) -> Iterator[tuple[str, Path]]:
        """The name and path of each watched file under a folder."""
        pending = [start]
        while pending:
            folder = pending.pop()
            prefix = f"{relative_name(folder.path, self._folder)}/".removeprefix("./")
            try:
                entries = sorted(os.scandir(folder.path), key=lambda entry: entry.name)
                ignores = folder.ignores + self._ignores(folder.path)
            except OSError as error:
                raise InputError(
                    f"{prefix} cannot be read: {error.strerror}. Mend that, or list it in `exclude`"
                ) from None
            names, listed = {entry.name for entry in entries}, folder.listed
            if names <= {".git"} and folder.path in self._submodules:
                self.empty_submodules.append(prefix.rstrip("/"))
            if folder is not start and _is_no_firmware(folder.path, names):
                continue
            if folder is not start and ".git" in names:
                listed = self._listed_by_git(folder.path)
            for entry in entries:
                inner = self._watched(
                    entry, prefix, folder._replace(listed=listed, ignores=ignores)
                )
                if isinstance(inner, _Folder):
                    pending.append(inner)
                elif inner:
                    yield prefix + entry.name, inner

    def _watched(
        self, entry: os.DirEntry[str], prefix: str, folder: _Folder
    ) -> Path | _Folder | None:
        """An entry of a folder as a file to watch, or a folder to walk; None if it is neither."""
        is_folder = os.path.isdir(entry) if entry.is_symlink() else entry.is_dir()
        name, path = prefix + entry.name, entry.path.replace(os.sep, "/")
        slash, listed = "/" if is_folder else "", folder.listed
        if self._is_left_out(entry.name) or self._is_excluded(name + slash):
            return None
        if listed is not None:
            is_ignored = path not in listed and Path(path) not in self._submodules
        else:
            is_ignored = folder.is_ignored or self._is_ignored(path + slash, folder.ignores)
        # Where git cannot say what it tracks, the lock file does.
        if is_ignored and (listed is not None or name not in self._approved):
            return None
        if not is_folder:
            return Path(path)
        if entry.is_symlink():  # git does not look into it
            return _Folder(Path(path), None, folder.ignores) if self._follows(Path(path)) else None
        is_unlisted = Path(path) in self._submodules and not self._is_inside(path, listed)
        return _Folder(Path(path), None if is_unlisted else listed, folder.ignores, is_ignored)

    def _is_inside(self, folder: str, listed: set[str] | None) -> bool:
        """Whether git lists files in a submodule's folder, as if that were a plain one."""
        return any(path.startswith(f"{folder}/") for path in listed or ())

    def _is_left_out(self, name: str) -> bool:
        return name in _TOOLS or (not self._takes_litter and is_litter(name))

    def _follows(self, link: Path) -> bool:
        """Whether to enter a link to a folder: never round a loop, and each folder only once."""
        target = os.path.realpath(link)
        is_new = target not in self._linked
        self._linked.add(target)
        return is_new and not Path(os.path.realpath(link.parent)).is_relative_to(target)


def _is_no_firmware(folder: Path, names: set[str]) -> bool:
    """Whether it is a Python environment, or another checkout of the same repository."""
    is_environment = not names.isdisjoint(("pyvenv.cfg", "conda-meta"))
    return is_environment or (".git" in names and is_added_worktree(folder))


def untracked_build_folders(folder: Path) -> list[str]:
    """The folders that a build has left behind, and that git neither tracks nor ignores."""
    marks = ("CMakeCache.txt", "build.ninja", "CACHEDIR.TAG", "project.checksum")
    found = {
        path.parent
        for depth in ("*", "*/*")
        for mark in marks
        for path in folder.glob(f"{depth}/{mark}")
    }
    names = sorted(relative_name(path, folder) for path in found)
    try:
        return [
            name
            for name in names
            if not git(folder, "ls-files", "--", name)
            and git(folder, "ls-files", "-o", "--exclude-standard", "--", name)
        ]
    except InputError:
        return names
