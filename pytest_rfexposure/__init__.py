"""Check a device's transmit power against RF-exposure rules.

Every pytest run in the environment imports this module, so the names below load on first use.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import check, load
    from .errors import DeclarationError, InputError, KeyMissing, RegistrationError
    from .model import Device
    from .pytest_layer.bench import Bench
    from .readers.interface import FirmwareFile, Query, RawValue, Reader
    from .rules.power.rule import Cap, Case, Emission, Level, PowerRule, Row
    from .rules.rule import Citation, Exposure, Finding, Rule
    from .verdict.results import Result

__version__ = "0.1.0"

__all__ = [
    "Bench",
    "Cap",
    "Case",
    "Citation",
    "DeclarationError",
    "Device",
    "Emission",
    "Exposure",
    "Finding",
    "FirmwareFile",
    "InputError",
    "KeyMissing",
    "Level",
    "PowerRule",
    "Query",
    "RawValue",
    "Reader",
    "RegistrationError",
    "Result",
    "Row",
    "Rule",
    "check",
    "load",
]

# The module that needs pytest is last, so that no other name imports it.
_HOMES = (
    "errors",
    "model",
    "verdict.results",
    "rules.rule",
    "rules.power.rule",
    "readers.interface",
    "api",
    "pytest_layer.bench",
)


def __getattr__(name: str) -> object:
    if name in __all__:
        for home in _HOMES:
            module = import_module(f"{__name__}.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
