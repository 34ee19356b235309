"""The hooks by which a `conftest.py` or another package extends the plugin."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from collections.abc import Iterable

    from .readers.interface import Reader
    from .rules.rule import Rule

hookspec = pluggy.HookspecMarker("pytest")


@hookspec
def pytest_rfexposure_rules() -> Iterable[Rule] | None:
    """Return rules that declarations may then name in `rules`."""


@hookspec
def pytest_rfexposure_readers() -> Iterable[Reader] | None:
    """Return firmware readers that sources may then name in `format`."""
