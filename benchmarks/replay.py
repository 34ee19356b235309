"""Replay a repository's history, and list the commits that a bare `[watch]` would have stopped.

Usage: python benchmarks/replay.py REPOSITORY [--last N] [--exclude PATTERN]... [COMMIT ...]

Each commit is compared with its first parent, in a clone of its own.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from pathlib import Path

from pytest_rfexposure.errors import Location
from pytest_rfexposure.model import Watch
from pytest_rfexposure.text.display import excerpt
from pytest_rfexposure.transmitters.survey import survey
from pytest_rfexposure.watch import differences, inventory


def git(folder: Path, *arguments: str) -> str:
    """What git prints. If it fails, as on a commit that a partial clone lacks, the script ends."""
    done = subprocess.run(["git", "-C", str(folder), *arguments], capture_output=True)
    if done.returncode:
        raise SystemExit(f"git {arguments[0]} failed: {done.stderr.decode('utf-8', 'replace')}")
    return done.stdout.decode("utf-8", "replace")


def replay(clone: Path, commits: list[str], exclude: list[str]) -> None:
    watch = Watch(clone, Location("", 1), exclude=tuple(exclude))

    def at(commit: str) -> inventory.Inventory:
        git(clone, "checkout", "--quiet", "--force", commit)
        return survey(watch).inventory

    stopped, last, found = 0, "", None
    for commit in commits:
        header = git(clone, "log", "-1", "--format=%H%n%s%n%P", commit)
        name, subject, parents = header.split("\n")[:3]
        parent = parents.partition(" ")[0]
        before = found if found and parent == last else at(parent) if parent else None
        last, found = name, at(name)
        changes = differences.compare(
            differences.lock_entries(before.places if before else ()), found.places, found.files
        )
        stopped += bool(changes)
        print(f"{'STOPS ' if changes else 'passes'} {name[:8]} {excerpt(subject, 70)}", flush=True)
        for file, old, new in changes[:3]:
            print(f"    {file}: {old or '(new)'} -> {new.locked if new else '(gone)'}")
        if changes[3:]:
            print(f"    and {len(changes) - 3} more")
    print(f"{stopped} of {len(commits)} commits stopped")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("repository", type=Path)
    parser.add_argument("commits", nargs="*", help="default: the last ones on the current branch")
    parser.add_argument("--last", type=int, default=100)
    parser.add_argument("--exclude", action="append", default=[], metavar="PATTERN")
    options = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder)
        git(
            clone,
            "clone",
            "--quiet",
            "--shared",
            "--no-checkout",
            str(options.repository.resolve()),
            ".",
        )
        recent = git(clone, "rev-list", "--first-parent", "--reverse", f"-{options.last}", "HEAD")
        replay(clone, options.commits or recent.split(), options.exclude)


if __name__ == "__main__":
    main()
