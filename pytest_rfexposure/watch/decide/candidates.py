"""The sites of a file that are worth judging, chosen before the file is parsed."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..files.index import File
from ..parse.sites import Site, tokens_of
from ..syntax import PROGRAMS
from .names import Names, Rank, words

_SETTINGS_OF_A_RADIO = re.compile(
    rb"(?i)[ _](?:tx|rf|pa|fem|radio|lora|wifi|wlan|ble|zigbee|country|region|reg|eu\d|us\d|max|"
    rb"min|default|limit|level|values|output|dbm)"
)


def candidates(file: File, names: Names) -> Iterable[Site]:
    telling = [word for word in file.telling if _is_worth_a_look(word, file, names)]
    if telling and file.kind == "devicetree":
        telling += ("status", "compatible", "output")
    return dict.fromkeys(site for word in telling for site in file.parsed.mentioning(word))


def _is_worth_a_look(word: str, file: File, names: Names) -> bool:
    """Most words that could speak of a radio's power plainly do not, and parsing takes time."""
    entries = names.catalogue.entries(word)
    is_plain = not entries and names.rank(word) <= Rank.WEAK
    if file.kind not in PROGRAMS:
        if entries and all(one.needs for one in entries):
            return False
        return (
            not is_plain or names.is_switch(word) or bool(_SETTINGS_OF_A_RADIO.search(file.words))
        )
    if entries and all(one.needs for one in entries):
        return any(file.uses(word, r"\s*\((?:[^;,(]*(?:\([^;()]*\))?,){4}"))
    if not is_plain or names.is_level(word):
        return any(file.uses(word))
    if names.is_switch(word) and any(
        "(" in before and "#define" not in before for before, _ in file.uses(word, r"\s*[,)]")
    ):
        return True
    if len(words(word)) > 2 or not names.rank(word):
        return False
    lines = (tokens_of(before + rest) for before, rest in file.settings_of(word))
    return any(
        file.is_radio or names.is_radio(line) or names.looks_like_region(line) for line in lines
    )
