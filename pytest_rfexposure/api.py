"""Load and check a declaration with no pytest session."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pluggy

from . import hookspecs, own_hooks
from .checks.plan import Plan, Planner
from .errors import DeclarationError, Fault, InputError
from .model import Device
from .registry import Registry, implementations
from .verdict.results import Result, result_of
from .verdict.verdict import Found, Ran, decide


def load(
    path: str | os.PathLike[str], *, plugins: Iterable[object] = (), variant: str | None = None
) -> Device:
    """The device that a declaration describes. Raises `DeclarationError`.

    `plugins` are modules or objects with the hooks that add rules and readers.
    A family needs `variant`.
    """
    plan = _plan(path, plugins)
    try:
        return plan.device(variant)
    except InputError as error:
        raise DeclarationError([Fault(plan.declaration.file, 1, error.message)]) from None


def check(path: str | os.PathLike[str], *, plugins: Iterable[object] = ()) -> list[Result]:
    """The result of each of a declaration's tests. Raises `DeclarationError`."""
    declared = [_plan(path, plugins).declaration]
    return list(map(result_of, decide(declared, Ran.whole(declared), Found(), "test").outcomes))


class _Manager(pluggy.PluginManager):
    """Takes a hook by its name alone, as pytest does."""

    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        return {} if name.startswith("pytest_rfexposure_") else None


def _plan(path: str | os.PathLike[str], plugins: Iterable[object]) -> Plan:
    declaration = Path(os.path.abspath(path))
    root = Path.cwd() if declaration.is_relative_to(Path.cwd()) else declaration.parent
    manager = _Manager("pytest")
    manager.add_hookspecs(hookspecs)
    for plugin in (own_hooks, *plugins):
        manager.register(plugin)
    registry = Registry(implementations(manager.hook), root)
    plan = Planner(root, lambda _: registry).plan(declaration)
    if plan.declaration.faults:
        raise DeclarationError(plan.declaration.faults)
    return plan
