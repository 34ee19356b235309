"""What git says of a checkout."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError

SUBMODULE = "160000"


class Listing(NamedTuple):
    """Whole paths, with `/`."""

    #: What is tracked, or untracked and not ignored; and the folders above those.
    listed: set[str]
    untracked: set[str]
    #: Tracked, and left out by a sparse checkout.
    absent: set[str]


def _environment() -> dict[str, str]:
    """Without what a git hook is given, which would point git at another repository."""
    return {
        name: value
        for name, value in os.environ.items()
        if name not in ("GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE")
    } | {"LC_ALL": "C"}


def git(folder: Path, *arguments: str, stdin: str = "") -> str:
    """What git prints. Raises `InputError` with all that git says, as that holds the fix."""
    try:
        done = subprocess.run(
            ["git", *arguments],
            cwd=folder,
            input=os.fsencode(stdin),
            capture_output=True,
            env=_environment(),
        )
    except OSError as error:
        raise InputError(f"git cannot be run: {error.strerror}. Install it") from None
    if done.returncode:
        complaint = " ".join(os.fsdecode(done.stderr).split()) or f"status {done.returncode}"
        raise InputError(f"git says: {complaint}")
    return os.fsdecode(done.stdout)


def blobs(folder: Path, hashes: Iterable[str]) -> Iterator[bytes | None]:
    """The content that each hash names, one at a time; None where the clone lacks it."""
    with subprocess.Popen(
        ["git", "cat-file", "--batch"],
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=_environment(),
    ) as process:
        assert process.stdin
        assert process.stdout
        for name in hashes:
            os.write(process.stdin.fileno(), f"{name}\n".encode())
            if not (header := process.stdout.readline().split()):
                raise InputError(f"git cannot read the object {name}. Use a full clone")
            yield process.stdout.read(int(header[2]) + 1)[:-1] if header[2:] else None


def top_of(path: Path) -> Path | None:
    """The top folder of the work tree that holds it."""
    return next(
        (folder for folder in (path, *path.parents) if os.path.exists(folder / ".git")), None
    )


def listing_of(folder: Path, *patterns: str) -> Listing:
    """What git lists under a folder of a work tree, or of what matches. Raises `InputError`."""
    found, base = Listing(set(), set(), set()), folder.as_posix().rstrip("/")
    output = git(folder, "ls-files", "-z", "-t", "-co", "--exclude-standard", "--", *patterns)
    for entry in filter(None, output.split("\0")):
        state, name = entry[0], entry[2:].rstrip("/")
        if state == "?":
            found.untracked.add(f"{base}/{name}")
        elif state == "S" and not os.path.lexists(folder / name):
            found.absent.add(f"{base}/{name}")
        while name and (whole := f"{base}/{name}") not in found.listed:
            found.listed.add(whole)
            name = name.rpartition("/")[0]
    return found


def is_added_worktree(folder: Path) -> bool:
    """Whether `git worktree add` made it."""
    try:
        pointer = (folder / ".git").read_text("utf-8", "replace")
    except OSError:
        return False
    return Path(pointer.strip()).parent.name == "worktrees"


def commit_of(folder: Path) -> str | None:
    """The commit of a submodule or other repository: what is checked out, or else what is
    recorded.
    """
    if (folder / ".git").exists():
        return git(folder, "rev-parse", "HEAD").strip() or None
    if not top_of(folder):
        return None
    try:
        entry = git(folder.parent, "ls-files", "--stage", "--", folder.name)
    except InputError:
        if folder.is_dir() and any(folder.iterdir()):  # a plain folder, which needs no git
            return None
        raise
    mode, _, rest = entry.partition(" ")
    return rest.partition(" ")[0] if mode == SUBMODULE else None


def patched_files(folder: Path) -> list[str]:
    """The tracked files of a repository that differ from its commit."""
    if not (folder / ".git").exists():
        return []
    options = ("--name-only", "-z", "--no-renames", "--ignore-submodules=untracked")
    names = git(folder, "-c", "core.fileMode=false", "diff", *options, "HEAD")
    return sorted(filter(None, names.split("\0")))


def submodules_in(folder: Path) -> list[Path]:
    """The submodules that a folder's `.gitmodules` names."""
    if not os.path.isfile(modules := folder / ".gitmodules"):
        return []
    text = modules.read_text("utf-8", "replace")
    return [folder / path for path in re.findall(r"(?m)^\s*path\s*=\s*(.*\S)", text)]
