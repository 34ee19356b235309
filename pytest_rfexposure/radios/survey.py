"""Scan a firmware for its places and its transmitters at once."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, partial

from ..catalogue.tables import table
from ..errors import Location
from ..firmware.builds import Build
from ..firmware.evidence import Evidence
from ..firmware.files.index import Progress
from ..firmware.files.store import Stores
from ..firmware.parse.mentions import Mention
from ..firmware.values import flags_in
from ..model import Watch
from ..watch import inventory
from ..watch.decide.decisions import Reason
from ..watch.decide.word_search import WordSearch
from ..watch.differences import Fact
from ..watch.follow import relied
from ..watch.places import Place
from ..watch.scan import Ignored
from .marks import marks_of
from .starts import Start, start_rules, starts_of
from .transmitters import Firmware

#: An SDK's tables make up half of its words.
_LONG_NUMBER = re.compile(rb" (?:0x[\da-fA-F]{5,}|\d{7,})[fFuUlL]*(?= )")


@cache
def _search(edition: int) -> WordSearch:
    stems = (
        rule.stem for rule in start_rules(edition) if not rule.receiver and rule.kind != "lines"
    )
    return WordSearch({*marks_of(edition).stems_in_code(), *stems})


def _noted(edition: int, vocabulary: bytes) -> set[str]:
    """The names that may show a chip or start a protocol. Of `WiFi.begin`, that is `WiFi`."""
    receivers = {rule.receiver for rule in start_rules(edition) if rule.receiver}
    return _search(edition).names_in(_LONG_NUMBER.sub(b"", vocabulary)) | {
        name for name in receivers if b" %s " % name.encode() in vocabulary
    }


def survey(
    watch: Watch,
    edition: int,
    stores: Stores | None,
    progress: Progress | None = None,
    with_ignored: bool = False,
) -> Firmware:
    """Its inventory has a place for each chip and each protocol too. Raises `InputError`."""
    found = inventory.take(watch, edition, progress, with_ignored, partial(_noted, edition), stores)
    firmware = Firmware(watch.folder, found)
    facts = [
        *(_chips(firmware) if "chip" in firmware.rules else ()),
        *(_protocols(firmware) if "protocol" in firmware.rules else ()),
        *(_each_start(firmware) if watch.relies_on and relied.RULE in firmware.rules else ()),
    ]
    found.places[:] = sorted((*found.places, *facts), key=lambda place: (place.file, place.line))
    found.ignored.extend(_left_out(firmware) if with_ignored else ())
    found.contents.store.save()
    return firmware


def as_scanned(watch: Watch) -> Watch:
    """Only what bears on a scan. Watches that are then equal can share one."""
    return watch._replace(
        location=Location("", 1), files=(), cross_check=False, unused=(), unshipped=()
    )


def place_at(evidence: Evidence, text: str, reason: Reason, is_anywhere: bool = False) -> Place:
    mention = Mention("line", evidence.text, [[text]], evidence.line)
    kept = () if is_anywhere else evidence.conditions
    return Place(
        evidence.file, evidence.line, evidence.text, text, kept, reason, mention, is_anywhere
    )


def _chips(firmware: Firmware) -> Iterator[Place]:
    """Once for each file and section that chooses a chip; and once in all for a driver's code."""
    found: dict[tuple[object, ...], Place] = {}
    for sign in firmware.signs.found:
        chip, evidence, is_setting = sign
        if not is_setting and not firmware.is_live(evidence, Build()):
            continue
        kind = "chip" if chip and chip.kind in ("mcu", "transceiver") else chip and chip.kind
        part = kind or "board", chip.name if chip else evidence.text
        sections = tuple(around for around in evidence.conditions if around.kind == "section")
        is_chosen = is_setting or sign.is_a_macro
        why = f"it gives the firmware the {' '.join(part)}, on which its power depends"
        place = place_at(
            evidence._replace(conditions=sections),
            Fact.of_part(*part).text,
            Reason("chip", why),
            not is_chosen,
        )
        found.setdefault((part, evidence.file, sections) if is_chosen else part, place)
    yield from found.values()


def _protocols(firmware: Firmware) -> Iterator[Place]:
    """Once in all for each, so that another call that starts it is no change."""
    found: dict[str, Place] = {}
    for start in firmware.starts:
        if start.rule.link not in found and firmware.is_live(start.evidence, Build()):
            found[start.rule.link] = _place_of(start, firmware)
    yield from found.values()


def _each_start(firmware: Firmware) -> Iterator[Place]:
    """The user has vouched for what follows these starts, and not for what follows a new one."""
    reason = Reason(relied.RULE, "a function of `relies_on` must lower the power after it")
    keeping = table("starts", firmware.edition).words("keeps")
    for start in firmware.starts:
        if start.function and start.rule.name not in keeping:
            yield place_at(
                start.evidence, f"{start.function}() calls {start.evidence.text}", reason
            )


def _place_of(start: Start, firmware: Firmware) -> Place:
    why = f"{start.evidence.text} starts a transmitter"
    if flags := firmware.flags.turning_on(flags_in(start.evidence.conditions)):
        why += f", which {flags[0].where} turns on"
    text = Fact.of_link(start.rule.link).text
    return place_at(start.evidence, text, Reason("protocol", why), True)


def _left_out(firmware: Firmware) -> Iterator[Ignored]:
    """Each line that would start a protocol, with the rule by which it is in no build."""
    builds, index = firmware.family.builds, firmware.inventory.contents
    for file in (file for file in (*index.files, *index.left_out) if file.noted):
        for start in starts_of(file, not firmware.libraries.is_in_one(file)):
            rule = index.left_out.get(file) or firmware.libraries.left_out_by(file)
            if start in firmware.starts:
                is_live = any(firmware.is_live(start.evidence, build) for build in builds)
                rule = None if is_live else "in-no-build"
            if rule:
                yield Ignored(_place_of(start, firmware), firmware.rules.by_id[rule])
