"""Choose each radio's sources, by trying to read them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from .. import own_hooks
from ..declaration.device import read_device
from ..declaration.document import Document
from ..declaration.variants import members
from ..errors import DeclarationError
from ..readers.interface import FirmwareFiles
from ..registry import Hook, Registry
from ..watch.places import Place
from .candidates import Candidates
from .layout import Layout, Table
from .toml import inline


@dataclass
class RadioDraft:
    sources: list[Table] = field(default_factory=list)
    amplifier: Table | None = None
    #: Places that set its power, and that no source reads.
    unread: list[Place] = field(default_factory=list)
    #: Variants for which no source gives a power.
    lacking: list[str] = field(default_factory=list)


class Trial:
    """Reads a source as a declaration in the folder would."""

    def __init__(self, folder: Path, layout: Layout) -> None:
        self._folder, self._files = folder, FirmwareFiles(folder)
        hooks = [
            Hook("rules", "", own_hooks.pytest_rfexposure_rules),
            Hook("readers", "", own_hooks.pytest_rfexposure_readers),
        ]
        self._registry = Registry(hooks, folder)
        self._device = inline({"variants": layout.variants} if layout.variants else {})
        self._tried: dict[str, frozenset[str]] = {}
        self.variants = self._read({"highest": ["0 dBm"]})

    def reads(self, source: Table) -> frozenset[str]:
        """The variants for which it gives a power. A lone device is called ""."""
        if (key := inline(source)) not in self._tried:
            self._tried[key] = self._read(source)
        return self._tried[key]

    def _read(self, source: Table) -> frozenset[str]:
        radio = {"channels": "1 GHz", "distance": "1 m", "tune_up": source | {"tolerance": "0 dB"}}
        text = f"device = {self._device}\nradio.r = {inline(radio)}"
        found = set()
        with suppress(DeclarationError):
            path = self._folder / "rf.toml"
            document = Document(path, self._folder, self._registry, self._files, text)
            for member in members(document, []):
                with suppress(DeclarationError):
                    read_device(member)
                    member.faults.raise_any()
                    found.add(member.variant or "")
        return frozenset(found)


def radios(folder: Path, places: Sequence[Place], layout: Layout) -> dict[str, RadioDraft]:
    """By the catalogue's name for the kind of radio."""
    trial, candidates = Trial(folder, layout), Candidates(places, layout)
    known = [(one, entry) for one in places if (entry := one.reason.setter) and entry.radio]
    asking = {entry.radio for _, entry in known if not entry.sdk}
    found: dict[str, RadioDraft] = {}
    ceilings: dict[str, list[Table]] = {}
    for place, entry in known:
        ways = candidates.ways(place, entry)
        own = next((way for way in ways if all(map(trial.reads, way))), [])
        kind = "lora" if entry.radio == "subghz" and "lora" in asking else entry.radio
        radio = found.setdefault(kind, RadioDraft())
        if entry.sdk and entry.radio in asking:
            ceilings.setdefault(kind, []).extend(own)
        elif own:
            radio.sources += own
        else:
            radio.unread.append(place)
        if entry.less and own:
            less = own[0] | {"key": entry.less, "unit": f"-{entry.unit.removesuffix('m')}"}
            radio.amplifier = less if trial.reads(own[0] | {"amplifier": less}) else None
    for entry, source in layout.defaults():
        if entry.radio not in found and trial.reads(source):
            found[entry.radio] = RadioDraft([source])
    for name, radio in found.items():
        # Where a request is made at run time, the SDK's ceiling is all that bounds it.
        radio.sources += ceilings.get(name, []) if radio.unread else []
        radio.sources = _for_every_variant(radio.sources, trial)
        read = frozenset[str]().union(*map(trial.reads, radio.sources))
        radio.lacking = sorted(trial.variants - read) if radio.sources else []
    return found


def _for_every_variant(sources: Iterable[Table], trial: Trial) -> list[Table]:
    """A source that only some builds set falls back on the one that most do."""
    unique = list({inline(one): one for one in sources}.values())
    if not unique:
        return []
    base = max(unique, key=lambda one: len(trial.reads(one)))
    return [
        one if trial.reads(base) <= trial.reads(one) else one | {"default": base} for one in unique
    ]
