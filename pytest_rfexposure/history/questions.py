"""The two questions of history: what changed between releases, and what the gate would stop."""

from __future__ import annotations

from collections.abc import Callable

from ..text.display import printable
from ..verdict.history import Diff, Replay, Replayed
from .comparing import step_between
from .reading import Reader, Reading, Setup
from .repository import Repository
from .tree import temporary_tree

#: Git is asked for the commit of no more changes than this.
_MOST_BLAMED = 60


def diff(repository: Repository, setup: Setup, old_name: str, new_name: str | None) -> Diff:
    """Compare two revisions; or one with the work tree. Raises `InputError`."""
    old = repository.commit(old_name)
    new = None if new_name is None else repository.commit(new_name)
    with temporary_tree(repository.top) as tree:
        reader = Reader(setup, tree)
        before = reader.at(old.hash)
        now = reader.at(new.hash) if new else Reader(setup).read()
    step, names = step_between(before, now), (printable(old_name), printable(new_name or ""))
    sides = (names[0], before), (names[1] or "the work tree", now)
    lines = [change.source for change in step.settings] + [place.source for place in step.places]
    blamed = [source for source in dict.fromkeys(lines) if source.line][:_MOST_BLAMED]
    commits = {source: repository.author_of(source, old, new) for source in blamed}
    return Diff(
        sides[0][0],
        sides[1][0],
        step,
        {source: commit for source, commit in commits.items() if commit},
        [f"At {name}, {note}." for name, side in sides for note in dict.fromkeys(side.notes)],
        [f"At {name}, {gap}." for name, side in sides for gap in dict.fromkeys(side.gaps)],
    )


def replay(
    repository: Repository, setup: Setup, count: int, progress: Callable[[int, int], None]
) -> Replay:
    """Compare each of the last commits with its first parent. Raises `InputError`."""
    commits, replayed, before = repository.last(count), [], Reading()
    with temporary_tree(repository.top) as tree:
        reader = Reader(setup, tree, as_the_gate=True)
        for done, commit in enumerate(commits):
            progress(done, len(commits))
            now = reader.at(commit.hash)
            if done:  # the oldest is where the gate would have been approved
                found = {link: dbm for link, dbm in now.found_radios().items() if dbm is not None}
                gaps = list(dict.fromkeys((*before.gaps, *now.gaps)))
                replayed.append(
                    Replayed(commit, step_between(before, now), now.levels(), found, gaps)
                )
            before = now
    progress(len(commits), len(commits))
    return Replay(replayed)
