"""The declarations that one process has collected."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pytest

from ..baseline import lockfile
from ..baseline.snapshot import take
from ..checks.baseline import BaselineCheck
from ..checks.plan import Plan, plan
from ..checks.sheets import describe
from ..errors import DeclarationError, Fault, RegistrationError
from ..readers.base import FirmwareFiles
from ..registry import Registry
from ..text.files import relative_name
from .garbage import collector_paused
from .manifest import Approval, Manifest


class Collection:
    def __init__(self, session: pytest.Session) -> None:
        self._session = session
        self._root = session.config.rootpath
        self._updating: bool = session.config.option.rf_update_baseline
        self._files = FirmwareFiles(self._root)
        self._firmware: list[Path] = []
        self._registries: dict[tuple[Any, ...], Registry] = {}
        self._plans: dict[Path, Plan | DeclarationError] = {}
        #: In collection order. `--lf` reaches files that it then does not collect.
        self.reached: dict[Path, None] = {}
        #: Declarations that the `rfexposure` fixture was pointed at.
        self.benched: dict[Path, None] = {}

    def plan(self, path: Path) -> Plan:
        """Raises `DeclarationError`. A file is read once, however often it is collected."""
        if path not in self._plans:
            try:
                registry = self._registry(path)
                with collector_paused():
                    planned = plan(path, self._root, registry, self._files, self._updating)
                self._plans[path] = planned
            except DeclarationError as error:
                self._plans[path] = error
            except RegistrationError as error:
                fault = Fault(relative_name(path, self._root), 1, str(error))
                self._plans[path] = DeclarationError([fault])
        if isinstance(found := self._plans[path], DeclarationError):
            raise found
        return found

    def finish(self) -> None:
        """Collection is over: let go of the firmware's text."""
        self._firmware += self._files.paths()
        self._files = FirmwareFiles(self._root)

    def _registry(self, path: Path) -> Registry:
        """A `conftest.py` extends the declarations in and under its own folder."""
        hooks = self._session.gethookproxy(path)
        offering = (
            *hooks.pytest_rfexposure_rules.get_hookimpls(),
            *hooks.pytest_rfexposure_readers.get_hookimpls(),
        )
        if offering not in self._registries:
            self._registries[offering] = Registry(hooks, self._root)
        return self._registries[offering]

    def manifest(self, for_exhibit: bool) -> Manifest:
        manifest = Manifest.empty()
        for path in self.reached:
            manifest.paths.append(str(path))
            try:
                planned = self.plan(path)
            except DeclarationError as error:
                manifest.errors.extend(error.faults)
                continue
            manifest.devices.append(describe(planned, for_exhibit))
            if self._updating:
                failing = sum(
                    not one.passed and not isinstance(one, BaselineCheck) for one in planned.checks
                )
                text = lockfile.render(take(planned.device))
                lock = str(lockfile.path_for(path))
                manifest.approvals.append(Approval(planned.device.file, lock, text, failing))
        for path in self.benched.keys() - self.reached.keys():
            manifest.benched.append(describe(self.plan(path), for_exhibit=False))
        manifest.firmware.extend(map(str, (*self._firmware, *self._files.paths())))
        return manifest
