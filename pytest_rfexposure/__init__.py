"""Check a device's transmit power against RF-exposure rules.

Every pytest run in the environment imports this module, so the names below load on first use.
"""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .api import check, load
    from .errors import DeclarationError, InputError, KeyMissing, RegistrationError
    from .model import Device
    from .readers.base import FirmwareFile, Query, RawValue, Reader
    from .results import Result
    from .rules.base import Citation, Exposure, Finding, Rule
    from .runner.bench import Bench

__version__ = "0.1.0"

__all__ = [
    "Bench",
    "Citation",
    "DeclarationError",
    "Device",
    "Exposure",
    "Finding",
    "FirmwareFile",
    "InputError",
    "KeyMissing",
    "Query",
    "RawValue",
    "Reader",
    "RegistrationError",
    "Result",
    "Rule",
    "check",
    "load",
]

# The module that needs pytest is last, so that no other name imports it.
_HOMES = ("errors", "model", "results", "rules.base", "readers.base", "api", "runner.bench")


def __getattr__(name: str) -> object:
    if name in __all__:
        for home in _HOMES:
            module = import_module(f"{__name__}.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


class _PlainImports:
    """Keeps pytest from rewriting this package, which has no `assert` for it to improve.

    Rewriting compiles every module again in each new environment, as on every CI run.
    """

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        return PathFinder.find_spec(name, path) if name.startswith(f"{__name__}.") else None


if "pytest" in sys.modules:
    sys.meta_path.insert(0, _PlainImports())
