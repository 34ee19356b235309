"""The plugin's own rules and readers, offered through the same hooks as anyone's."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterable

    from .readers.interface import Reader
    from .rules.rule import Rule


def pytest_rfexposure_rules() -> Iterable[Rule]:
    from .rules.sets import built_in

    return built_in()


def pytest_rfexposure_readers() -> Iterable[Reader]:
    from .readers.formats import READERS

    return READERS
