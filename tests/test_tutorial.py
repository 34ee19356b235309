"""The tutorial's steps are run in order, and give what it shows.

A fenced block's first attribute says what to do with it:

- `file=NAME`: save and commit it.
- `run`: run each line in a shell. `status=1` is the exit status to expect.
- `output`: the last command printed this.
- `drafted=NAME`: that file holds this.
- `edit=NAME`: replace the `-` line of that file with the `+` line.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import Folder
from test_docs import blocks

STEPS = list(blocks("tutorial.md"))


class Reader(Folder):
    """Someone who follows the tutorial in a new repository."""

    def __init__(self, path):
        super().__init__(path)
        path.mkdir()
        self.shell("git init -q")

    def shell(self, command, status=0):
        environment = {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "COLUMNS": "100",
            "PYTHONUTF8": "1",
            **{f"GIT_{who}_NAME": "Reader" for who in ("AUTHOR", "COMMITTER")},
            **{f"GIT_{who}_EMAIL": "reader@example.org" for who in ("AUTHOR", "COMMITTER")},
        }
        done = subprocess.run(
            command,
            shell=True,
            cwd=self.path,
            env=environment,
            input="",
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == status, done.stdout + done.stderr
        self.printed = done.stdout

    def follow(self, attributes, text):
        if "file" in attributes:
            self.save({attributes["file"]: text})
            self.shell("git add . && git commit -qm firmware")
        elif "run" in attributes:
            for command in text.splitlines():
                self.shell(command, int(attributes.get("status", 0)))
        elif "output" in attributes:
            assert text in self.printed
        elif "drafted" in attributes:
            assert text in self.read_text(attributes["drafted"])
        elif "edit" in attributes:
            old, new = (line[1:] for line in text.splitlines())
            before = self.read_text(attributes["edit"])
            assert old in before
            self.save({attributes["edit"]: before.replace(old, new)})

    def read_text(self, name):
        return (self.path / name).read_text("utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="the tutorial's commands are for a POSIX shell")
def test_the_tutorial(tmp_path):
    reader = Reader(tmp_path / "keyfob")
    for _, attributes, text in STEPS:
        reader.follow(attributes, text)
    assert "keyfob" in reader.read_text("exhibit.html")


def test_only_the_install_and_the_workflow_are_not_run():
    assert [language for language, attributes, _ in STEPS if not attributes] == ["sh", "yaml"]
