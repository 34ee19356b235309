"""Load and check a declaration with no pytest session."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pluggy

from . import built_in, hookspecs
from .checks.plan import Plan, plan
from .model import Device
from .readers.base import FirmwareFiles
from .registry import Registry
from .results import Result


def load(path: str | os.PathLike[str], *, plugins: Iterable[object] = ()) -> Device:
    """The device that a declaration describes. Raises `DeclarationError`.

    `plugins` are modules or objects with the hooks that add rules and readers.
    """
    return _plan(path, plugins).device


def check(path: str | os.PathLike[str], *, plugins: Iterable[object] = ()) -> list[Result]:
    """The result of each of a declaration's tests. Takes and raises what `load` does."""
    return [one.result() for one in _plan(path, plugins).checks]


class _Manager(pluggy.PluginManager):
    """Takes a hook by its name alone, as pytest does."""

    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        return {} if name.startswith("pytest_rfexposure_") else None


def _plan(path: str | os.PathLike[str], plugins: Iterable[object]) -> Plan:
    declaration = Path(os.path.abspath(path))
    root = Path.cwd() if declaration.is_relative_to(Path.cwd()) else declaration.parent
    manager = _Manager("pytest")
    manager.add_hookspecs(hookspecs)
    for plugin in (built_in, *plugins):
        manager.register(plugin)
    return plan(declaration, root, Registry(manager.hook, root), FirmwareFiles(root))
