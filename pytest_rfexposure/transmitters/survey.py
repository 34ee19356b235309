"""Scan a firmware for its places and its transmitters at once."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from ..catalogue.watch_rules import NEWEST_EDITION
from ..model import Watch
from ..watch import inventory
from ..watch.decide.decisions import Reason
from ..watch.decide.word_search import WordSearch
from ..watch.differences import HAS, STARTS
from ..watch.files.index import Progress
from ..watch.parse.mentions import Mention
from ..watch.places import Place
from . import conditions, starts
from .builds import Build
from .evidence import Evidence
from .firmware import Firmware
from .marks import stems_in_code


@cache
def _search() -> WordSearch:
    return WordSearch({*stems_in_code(), *starts.stems()})


def _noted(vocabulary: bytes) -> set[str]:
    """The names that may show a chip or start a protocol."""
    receivers = {name for name in starts.receivers() if b" %s " % name.encode() in vocabulary}
    return _search().names_in(vocabulary) | receivers


def survey(watch: Watch, progress: Progress | None = None, with_ignored: bool = False) -> Firmware:
    """Its inventory has a place for each chip and each protocol too. Raises `InputError`."""
    found = inventory.take(watch, NEWEST_EDITION, progress, with_ignored, _noted)
    firmware = Firmware(watch.folder, found)
    facts = [*_chips(firmware), *_protocols(firmware)]
    found.places[:] = sorted((*found.places, *facts), key=lambda place: (place.file, place.line))
    return firmware


def place_at(evidence: Evidence, text: str, reason: Reason, is_anywhere: bool = False) -> Place:
    mention = Mention("line", evidence.text, [[text]], evidence.line)
    kept = () if is_anywhere else evidence.conditions
    return Place(
        evidence.file, evidence.line, evidence.text, text, kept, reason, mention, is_anywhere
    )


def _chips(firmware: Firmware) -> Iterator[Place]:
    """Once for each file and section that chooses a chip; and once in all for a driver's code."""
    found: dict[tuple[object, ...], Place] = {}
    anywhere = Build()
    for sign in firmware.signs:
        chip, evidence, is_setting = sign
        if not is_setting and not firmware.is_live(evidence, anywhere):
            continue
        kind = chip.kind.replace("mcu", "chip").replace("transceiver", "chip") if chip else "board"
        name = f"the {kind} {chip.name if chip else evidence.text}"
        sections = tuple(
            condition for condition in evidence.conditions if condition.startswith("[")
        )
        is_chosen = is_setting or sign.is_a_macro
        reason = Reason("chip", f"it gives the firmware {name}, on which its power depends")
        place = place_at(
            evidence._replace(conditions=sections), f"{HAS} {name}", reason, not is_chosen
        )
        found.setdefault((name, evidence.file, sections) if is_chosen else (name,), place)
    yield from found.values()


def _protocols(firmware: Firmware) -> Iterator[Place]:
    """Once in all for each, so that another call that starts it is no change."""
    found: dict[str, Place] = {}
    anywhere = Build()
    for rule, evidence in firmware.starts:
        if rule.link not in found and firmware.is_live(evidence, anywhere):
            why = f"{evidence.text} starts a transmitter"
            if flags := firmware.flags.turning_on(conditions.flags_in(evidence.conditions)):
                why += f", which {flags[0].where} turns on"
            found[rule.link] = place_at(
                evidence, f"{STARTS} {rule.link}", Reason("protocol", why), True
            )
    yield from found.values()
