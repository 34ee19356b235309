"""pytest's collectors and items for a declaration."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from ..errors import DeclarationError
from ..text.display import log_safe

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

    def collect(self) -> Iterable[pytest.Item | pytest.Collector]:
        return _children(self, 0, enumerate(self.collection.plan(self.path).checks))

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException]) -> Any:  # type: ignore[override]
        if isinstance(excinfo.value, DeclarationError):
            return log_safe(str(excinfo.value))
        return super().repr_failure(excinfo)


class Level(pytest.Collector):
    """A radio, a mode, or the sums."""

    def __init__(self, *, depth: int, checks: list[_Numbered], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._depth = depth
        self._checks = checks

    def collect(self) -> Iterable[pytest.Item | pytest.Collector]:
        return _children(self, self._depth, self._checks)


def _children(
    parent: pytest.Collector, depth: int, checks: Iterable[_Numbered]
) -> Iterator[pytest.Item | pytest.Collector]:
    marker = pytest.mark.rfexposure
    for names, own in groupby(checks, key=lambda one: one[1].parents[depth : depth + 1]):
        if names:
            yield Level.from_parent(parent, name=names[0], depth=depth + 1, checks=list(own))
            continue
        for number, check in own:
            item = CheckItem.from_parent(parent, name=check.name, check=check, number=number)
            item.add_marker(marker)
            yield item


class CheckItem(pytest.Item):
    def __init__(self, *, check: Check, number: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.check = check
        #: Its place among the declaration's tests.
        self.number = number
        self.result: Result | None = None

    def runtest(self) -> None:
        self.result = self.check.result()
        if not self.check.passed:
            raise CheckFailed(self.result.message)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, CheckFailed):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        # pytest turns the dots into :: if the id ends in this title, so it has spaces instead.
        file, line = self.check.location
        title = " ".join((self.check.device.file, *self.check.parents, self.name))
        return self.config.rootpath / file, line - 1, title
