"""What git knows of commits. Nothing here changes a checkout."""

from __future__ import annotations

import re
from pathlib import Path

from ..errors import InputError, Location
from ..firmware.files.git import git, top_of
from ..text.display import printable
from ..verdict.history import Commit

_FORMAT = "--format=%H%x00%cs%x00%s"
_DEEPEN = "This clone is shallow: run git fetch --unshallow --tags"


class Repository:
    """The repository that holds a folder."""

    def __init__(self, folder: Path) -> None:
        if not (top := top_of(folder)):
            raise InputError("this is no git repository, so it has no history. Run it in a clone")
        self.top = top

    def _is_shallow(self) -> bool:
        return git(self.top, "rev-parse", "--is-shallow-repository").strip() == "true"

    def _log(self, *arguments: str) -> list[Commit]:
        lines = git(self.top, "log", "--no-show-signature", _FORMAT, *arguments, "--").split("\n")
        return [
            Commit(name, date, printable(subject))
            for name, date, subject in (line.split("\0", 2) for line in lines if line)
        ]

    def commit(self, revision: str) -> Commit:
        """The commit that a tag, branch or hash names. Raises `InputError`."""
        try:
            name = git(
                self.top, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}"
            )
        except InputError:
            fix = _DEEPEN if self._is_shallow() else "Check its spelling, or run git fetch --tags"
            raise InputError(f"git knows no revision {printable(revision)}. {fix}") from None
        return self._log("-1", name.strip().lstrip("^"))[0]

    def last(self, count: int) -> list[Commit]:
        """So many commits of the current branch, after the one before them. The oldest is first."""
        commits = self._log("--first-parent", f"-{count + 1}", self.commit("HEAD").hash)
        if len(commits) <= count and self._is_shallow():
            raise InputError(
                f"only {len(commits) - 1} of the last {count} commits can be compared. {_DEEPEN}"
            )
        return commits[::-1]

    def author_of(self, location: Location, old: Commit, new: Commit | None) -> Commit | None:
        """The commit after `old` that last changed a line, if git can name one."""
        span, lines = (f"^{old.hash}", *([new.hash] if new else [])), f"-L{location.line},+1"
        try:
            blame = git(
                self.top, "blame", "--porcelain", "--no-textconv", lines, *span, "--", location.file
            )
        except InputError:  # a file that is untracked, or in a submodule
            return None
        name = blame.partition(" ")[0]
        if not name.strip("0") or re.search(r"(?m)^boundary$", blame):
            return None
        return self._log("-1", name)[0]
