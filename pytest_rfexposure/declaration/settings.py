"""The settings that one table makes, and how inner tables inherit them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from ..model import Setting
from ..text.tree import Node
from . import channels, sources, values
from .document import Document, Reported

POWER_KEYS = ("tune_up", "eirp", "erp", "field_strength")
USE_KEYS = ("rules", "distance", "population", "body_part")
#: Stands for a setting whose fault has been reported.
FAULTY = Setting(None)

READERS: dict[str, Callable[[Document, str, Node], Setting]] = {
    "rules": values.rules,
    "channels": channels.read,
    **dict.fromkeys(POWER_KEYS, values.power),
    "gain": values.gain,
    **dict.fromkeys(values.SCALARS, values.scalar),
    "measured": values.measured,
    "lab_sar": values.lab_sar,
}
CHANNEL_KEYS = ("frequency", *(key for key in READERS if key != "channels"))
DEFAULTS: dict[str, Any] = {
    "rules": ("fcc",),
    "population": "general",
    "body_part": "body",
    "gain": (),
    "correlated": True,
    "loss": 0.0,
    "duty": 1.0,
    "margin": 0.0,
    "lab_sar": (),
}
DEFAULT_SETTINGS = {key: Setting(value) for key, value in DEFAULTS.items()}

Settings = dict[str, Setting]


def read_settings(document: Document, entries: Mapping[str, Node]) -> Settings:
    """The table's settings by key, the power under "power". Its other keys are passed over."""
    settings: Settings = {}
    for key, node in entries.items():
        if key not in READERS:
            continue
        slot = "power" if key in POWER_KEYS else key
        try:
            setting = _read(document, key, node)
            if slot in settings:
                both = " and ".join(key for key in entries if key in POWER_KEYS)
                raise document.fault(node, f"{both} both state the power in one table. Keep one")
            settings[slot] = setting
        except Reported:
            settings[slot] = FAULTY
    return settings


def _read(document: Document, key: str, node: Node) -> Setting:
    if sources.is_source(key, node):
        return Setting(sources.read(document, key, node), (document.quote(node),))
    return READERS[key](document, key, node)
