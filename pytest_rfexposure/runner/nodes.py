"""pytest's collectors and items for a declaration."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pluggy
import pytest

from ..errors import DeclarationError
from ..text.display import for_terminal
from .garbage import collector_paused

if TYPE_CHECKING:
    from ..checks.base import Check
    from ..results import Result
    from .collection import Collection

_Numbered = tuple[int, "Check"]


class CheckFailed(AssertionError):
    """An RF check did not pass. Its text is the whole report."""


class DeclarationFile(pytest.File):
    def __init__(self, *, collection: Collection, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.collection = collection
        self.add_marker("rfexposure")
        self.settled_hooks: pluggy.HookRelay | None = None

    def collect(self) -> Iterable[pytest.Item | pytest.Collector]:
        return _children(self, self, 0, enumerate(self.collection.plan(self.path).checks))

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException]) -> Any:  # type: ignore[override]
        if isinstance(excinfo.value, DeclarationError):
            return for_terminal(str(excinfo.value))
        return super().repr_failure(excinfo)


class Level(pytest.Collector):
    """A radio, a mode, or the sums."""

    def __init__(
        self, *, file: DeclarationFile, depth: int, checks: list[_Numbered], **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self._file = file
        self._depth = depth
        self._checks = checks

    def collect(self) -> Iterable[pytest.Item | pytest.Collector]:
        return _children(self._file, self, self._depth, self._checks)


def _children(
    file: DeclarationFile, parent: pytest.Collector, depth: int, checks: Iterable[_Numbered]
) -> list[pytest.Item | pytest.Collector]:
    children: list[pytest.Item | pytest.Collector] = []
    with collector_paused():
        for names, own in groupby(checks, key=lambda one: one[1].parents[depth : depth + 1]):
            if names:
                level = Level.from_parent(
                    parent, name=names[0], file=file, depth=depth + 1, checks=list(own)
                )
                children.append(level)
            else:
                children += (
                    CheckItem.from_parent(parent, name=check.name, file=file, check=check, number=n)
                    for n, check in own
                )
    return children


class CheckItem(pytest.Item):
    __slots__ = ("_file", "_result", "check", "has_run", "number")

    def __init__(self, *, file: DeclarationFile, check: Check, number: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.check = check
        #: Its place among the declaration's tests.
        self.number = number
        self.has_run = False
        self._file = file
        self._result: Result | None = None

    def runtest(self) -> None:
        if not self.check.passed:
            self._result = self.check.result()
            raise CheckFailed(self._result.message)

    def result(self, brief: bool) -> Result:
        return self._result or self.check.result(brief)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, CheckFailed):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    @property
    def ihook(self) -> pluggy.HookRelay:
        return self._file.settled_hooks or self._file.ihook

    @cached_property
    def location(self) -> tuple[str, int, str]:
        # pytest turns the dots into :: if the id ends in this title, so it has spaces instead.
        file, line = self.check.location
        title = " ".join((self.check.device.file, *self.check.parents, self.name))
        return file.replace("/", os.sep), line - 1, title

    def reportinfo(self) -> tuple[Path, int, str]:
        file, line, title = self.location
        return self.config.rootpath / file, line, title


def settle(items: Iterable[pytest.Item]) -> None:
    """Once collection is over, work out for each parent what pytest would for each of its items."""
    for parent in {item.parent for item in items if isinstance(item, CheckItem)}:
        if parent and (file := parent.getparent(DeclarationFile)):
            parent.keywords = dict(parent.keywords)
            file.settled_hooks = file.ihook
