"""What is around a mention: a radio, or something else that has a power."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ...catalogue.watch_rules import Rank, Subject
from ...firmware.files.index import File
from ...firmware.parse.mentions import has_number
from ...text.c_tokens import is_name
from ...text.words import words
from .decisions import Candidate
from .name_rules import REGION_CODE
from .names import Names

#: A level in quarters of a dBm is at most this. A kettle's watts are more.
_HIGHEST_LEVEL = 127
#: A byte may be a chip's code for a level.
_WIDE_HEX = re.compile(r"0[xX][\da-fA-F]{3,16}")
_OF_A_PAGE = re.compile(
    rb" (?:getElementById|querySelector|innerHTML|jQuery|React|useState|zod|angular|vue) "
)
_OF_AN_APP = re.compile(rb" (?:android|androidx|javax|UIKit|SwiftUI|Foundation|flutter|Forms) ")
_BAND_IN_HZ = re.compile(r"(?:433|470|86\d|9[012]\d)(?:[eE]6|000000)")


def is_of_an_app(file: File) -> bool:
    """Whether it is the code of a web page, or of a program for a phone or a desktop."""
    if file.name.endswith((".java", ".kt", ".swift", ".dart", ".cs")):
        return bool(_OF_AN_APP.search(file.words))
    return file.kind == "script" and bool(_OF_A_PAGE.search(file.words))


def _names_around(candidate: Candidate) -> Iterator[str]:
    mention = candidate.mention
    yield from (mention.name, *mention.path, *(around.text for around in mention.conditions))
    yield from (token for part in mention.parts for token in part[:20] if is_name(token))
    if mention.function:
        yield mention.function.name


def has_radio_nearby(candidate: Candidate) -> bool:
    """Whether the statement, what it stands in, or for a small figure its file, names a radio."""
    mention, file, names = candidate
    if names.is_radio(_names_around(candidate)) or _states_a_band_plan(candidate):
        return True
    if file.is_test or is_of_an_app(file) or _is_worked_out(candidate):
        return False
    is_a_list_of_countries = file.kind == "table" and names.has(mention.name, "region")
    is_in_a_radios_folder = any(
        names.has(folder, "radio", "everyday_radio") for folder in file.name.split("/")
    )
    if (names.is_radios(file) or is_in_a_radios_folder) and not is_a_list_of_countries:
        return True
    if names.subject(mention.name) == Subject.POWER and not _is_stated_as_a_level(candidate):
        return False
    drives_a_screen = names.has(file.base_name, "screen")
    names_a_country = is_stated_as_a_region(candidate) or any(map(str.isupper, mention.value))
    is_any_country = names.has(mention.name, "region") and not names_a_country
    if is_any_country and not file.is_code:  # as in a list of makers or of cities
        return False
    titles = ("radio",) if drives_a_screen or is_any_country else ("radio", "everyday_radio")
    is_in_the_file = any(names.is_in(file, title) for title in titles)
    return is_in_the_file or _has_a_strong_name(file, names)


def _is_worked_out(candidate: Candidate) -> bool:
    """Whether it is a variable that is given no figure, and that nothing writes or sets."""
    mention, file, names = candidate
    if mention.kind != "assign" or not mention.function or mention.path:
        return False
    calls = (use for use in file.parsed.mentioning(mention.name) if use.kind == "call")
    if any(names.has(call.name, "writing", "setting") for call in calls):
        return False
    if names.subject(mention.name) == Subject.POWER:
        return not _is_stated_as_a_level(candidate)
    return "(" in mention.value and not is_stated_as_a_region(candidate)


def _has_a_strong_name(file: File, names: Names) -> bool:
    return any(names.rank(name) >= Rank.STRONG and any(file.uses(name)) for name in file.matchable)


def _is_stated_as_a_level(candidate: Candidate) -> bool:
    """Whether it is given figures or constants alone, and none that is too high for a level."""
    tokens = [token for part in candidate.mention.parts for token in part]
    figures = [int(token[:6]) for token in tokens if token.isdecimal()]
    figures += [int(token, 16) for token in tokens if _WIDE_HEX.fullmatch(token)]
    is_stated = bool(tokens) and all(token.isupper() for token in tokens if is_name(token))
    return is_stated and max(figures, default=0) <= _HIGHEST_LEVEL


def is_stated_as_a_region(candidate: Candidate) -> bool:
    return any(map(candidate.names.looks_like_region, candidate.mention.parts))


def _states_a_band_plan(candidate: Candidate) -> bool:
    tokens = (token for part in candidate.mention.parts for token in part[:20])
    return any(REGION_CODE.search(token) or _BAND_IN_HZ.match(token) for token in tokens)


def is_field_of_a_radio(candidate: Candidate) -> bool:
    """Whether a name as plain as `power` or `band` has a radio, which must be nearer than for
    others.
    """
    mention, file, names = candidate
    is_in_a_radio = names.is_radio([candidate.owner])
    if names.subject(mention.name) == Subject.FREQUENCY:
        return _is_a_radios_frequency(candidate)
    if names.subject(mention.name) != Subject.POWER:
        return is_in_a_radio or (is_stated_as_a_region(candidate) and has_radio_nearby(candidate))
    if mention.kind == "call":
        return bool(mention.parts) and (is_in_a_radio or names.is_radios(file))
    is_a_peripherals_switch = mention.name == "POWER" and bool(mention.path)
    if is_a_peripherals_switch or len(words(mention.name)) > 2:
        return False
    is_a_setting = mention.kind != "assign" or not mention.function
    is_a_level = has_number(mention.value) and len(words(mention.name)) == 1
    return is_in_a_radio or (names.is_radios(file) and is_a_setting and is_a_level)


def _is_a_radios_frequency(candidate: Candidate) -> bool:
    mention, file, names = candidate
    is_stated = any(names.states_a_channel(part[:20]) for part in mention.parts)
    has_its_unit = any(names.channels_in(part[:20]) for part in mention.parts)
    is_near = is_stated and any(names.is_in(file, title) for title in ("radio", "maybe_radio"))
    return names.has(candidate.owner, "radio") or has_its_unit or is_near


def is_about_sound(candidate: Candidate, own_names: Iterable[str]) -> bool:
    """Whether its own names or its file's speak of sound; or its file's code, if that has no
    radio.
    """
    mention, file, names = candidate
    function = [mention.function.name] if mention.function else []
    if any(names.has(name, "audio") for name in (*own_names, *function, *file.name.split("/"))):
        return True
    return names.is_in(file, "audio") and not (names.is_radios(file) or names.is_in(file, "radio"))
