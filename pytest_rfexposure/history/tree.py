"""A temporary folder that holds one commit's files at a time.

The files come straight from git's objects, so no hook, filter or script of a revision is run.
"""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..firmware.files.git import SUBMODULE, blobs, git

_LINK = "120000"


class Entry(NamedTuple):
    mode: str
    hash: str
    #: A folder in which git finds the object.
    repository: Path


class Tree:
    """Moves from commit to commit by writing only what differs."""

    def __init__(self, top: Path, folder: Path) -> None:
        self.folder = folder
        #: The files whose content this clone lacks.
        self.lacking: set[str] = set()
        #: The commit of each submodule that is empty here, since this clone lacks it.
        self.empty_submodules: dict[str, str] = {}
        self._top = top
        self._entries: dict[str, Entry] = {}
        hashing = git(top, "rev-parse", "--show-object-format").strip()
        git(folder, "init", "--quiet", "--template=", f"--object-format={hashing}")

    @property
    def names(self) -> set[str]:
        return set(self._entries)

    def move_to(self, commit: str) -> set[str]:
        """Hold the commit's files. Gives the names of those that changed."""
        self.empty_submodules = {}
        own = self._listed(self._top, commit, "")
        entries = dict(self._with_submodules(own))
        changed = {name for name, _ in entries.items() ^ self._entries.items()}
        self.lacking -= changed
        for name in sorted(changed & self._entries.keys(), reverse=True):
            now = entries.get(name)
            is_still_a_submodule = now and now.mode == self._entries[name].mode == SUBMODULE
            if not is_still_a_submodule:
                self._remove(name)
        self._entries = entries
        self._write(sorted(changed & entries.keys()))
        # With an index, git lists a tracked file even if a .gitignore names it.
        (self.folder / ".git" / "index").unlink(missing_ok=True)
        rows = "".join(f"{entry.mode} {entry.hash}\t{name}\0" for name, entry in own.items())
        git(self.folder, "update-index", "-z", "--index-info", stdin=rows)
        return changed

    def _listed(self, repository: Path, commit: str, prefix: str) -> dict[str, Entry]:
        found = {}
        for row in filter(None, git(repository, "ls-tree", "-rz", commit).split("\0")):
            about, _, name = row.partition("\t")
            mode, _, content = about.split()
            found[prefix + name] = Entry(mode, content, repository)
        return found

    def _with_submodules(self, entries: dict[str, Entry]) -> Iterator[tuple[str, Entry]]:
        for name, entry in entries.items():
            yield name, entry
            if entry.mode == SUBMODULE:
                yield from self._with_submodules(self._of_submodule(name, entry.hash))

    def _of_submodule(self, name: str, commit: str) -> dict[str, Entry]:
        try:
            if (self._top / name / ".git").exists():
                return self._listed(self._top / name, commit, f"{name}/")
        except InputError:
            pass
        self.empty_submodules[name] = commit
        return {}

    def _path(self, name: str) -> Path:
        path = self.folder / name
        is_plain = os.path.realpath(path.parent) == str(path.parent) and path.name != ".."
        if not is_plain or ".git" in name.lower().split("/"):
            raise InputError(f"a commit has the path {name}, which git would not check out")
        return path

    def _remove(self, name: str) -> None:
        path = self._path(name)
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
        for parent in path.parents:
            is_kept = parent.relative_to(self.folder).as_posix() in self._entries
            if is_kept or not parent.is_dir() or any(parent.iterdir()):
                break
            parent.rmdir()

    def _write(self, names: list[str]) -> None:
        for name in (name for name in names if self._entries[name].mode == SUBMODULE):
            self._path(name).mkdir(parents=True, exist_ok=True)
        files = (name for name in names if self._entries[name].mode != SUBMODULE)
        for repository, group in groupby(files, lambda name: self._entries[name].repository):
            wanted = list(group)
            contents = blobs(repository, [self._entries[name].hash for name in wanted])
            for name, data in zip(wanted, contents, strict=True):
                self._write_file(name, data)

    def _write_file(self, name: str, data: bytes | None) -> None:
        if data is None:
            self.lacking.add(name)
            return
        path = self._path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        if self._entries[name].mode == _LINK:
            path.symlink_to(os.fsdecode(data))
        else:
            path.write_bytes(data)

    @contextmanager
    def lent(self, files: list[Path]) -> Iterator[None]:
        """Hold some files of today's checkout too, where the commit has none of their name."""
        names = [file.relative_to(self._top).as_posix() for file in files]
        names = [name for name in names if not os.path.lexists(self.folder / name)]
        try:
            for name in names:
                self._path(name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(self._top / name, self._path(name))
            yield
        finally:
            for name in names:
                self._remove(name)


@contextmanager
def temporary_tree(top: Path) -> Iterator[Tree]:
    """It has the checkout's own name, from which a declaration may take a device's."""
    with tempfile.TemporaryDirectory(prefix="rfexposure-") as parent:
        folder = Path(parent).resolve() / (top.name or "firmware")
        folder.mkdir()
        try:
            yield Tree(top, folder)
        except OSError as error:
            raise InputError(
                f"a revision cannot be written to a temporary folder: {error.strerror}. "
                "Set TMPDIR to another"
            ) from None
