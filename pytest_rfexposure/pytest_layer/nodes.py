"""pytest's collectors and items for a declaration."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import pytest

from ..checks.plan import Planner
from ..errors import DeclarationError
from ..text.display import for_terminal
from ..text.groups import grouped
from ..verdict.declared import Declaration
from ..verdict.outcomes import Outcome


class CheckFailed(AssertionError):
    """An RF check did not pass. Its text is the whole report."""


class DeclarationFile(pytest.File):
    """A declaration, as a collector of its tests."""

    def __init__(self, *, planner: Planner, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._planner = planner
        self.add_marker("rfexposure")

    @property
    def declaration(self) -> Declaration:
        return self._planner.plan(self.path).declaration

    def collect(self) -> Iterable[pytest.Item | pytest.Collector]:
        declaration = self.declaration
        if declaration.faults:
            raise DeclarationError(declaration.faults)
        return _children(self, declaration.file, declaration.outcomes)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException]) -> Any:  # type: ignore[override]
        if isinstance(excinfo.value, DeclarationError):
            return for_terminal(str(excinfo.value))
        return super().repr_failure(excinfo)


class Level(pytest.Collector):
    """A radio, a mode, or the sums."""

    def __init__(self, *, prefix: str, outcomes: list[Outcome], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._prefix = prefix
        self._outcomes = outcomes

    def collect(self) -> Iterable[pytest.Item | pytest.Collector]:
        return _children(self, self._prefix, self._outcomes)


def _children(
    parent: pytest.Collector, prefix: str, outcomes: Iterable[Outcome]
) -> Iterable[pytest.Item | pytest.Collector]:
    """The collectors and items one level down. `prefix` is what the outcomes' ids start with."""

    def next_level(outcome: Outcome) -> tuple[str, bool]:
        name, colons, _ = outcome.id.removeprefix(f"{prefix}::").partition("::")
        return name, bool(colons)

    for (name, has_more), its_outcomes in grouped(outcomes, next_level).items():
        if has_more:
            yield Level.from_parent(
                parent, name=name, prefix=f"{prefix}::{name}", outcomes=its_outcomes
            )
        else:
            yield CheckItem.from_parent(parent, name=name, outcome=its_outcomes[0])


class CheckItem(pytest.Item):
    """One test, whose outcome was worked out when its declaration was read."""

    def __init__(self, *, outcome: Outcome, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.outcome = outcome
        if outcome.waived:
            reason = for_terminal(f"waived: {outcome.waived}")
            self.add_marker(pytest.mark.xfail(reason=reason, raises=CheckFailed))

    def runtest(self) -> None:
        if not self.outcome.passed:
            raise CheckFailed(self.outcome.message)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, CheckFailed):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[str, int, str]:
        # pytest turns the dots into :: if the id ends in this title, so it has spaces instead.
        file, line = self.outcome.source
        path = os.path.join(self.config.rootpath, file)
        return path, line - 1, self.outcome.id.replace("::", " ")
