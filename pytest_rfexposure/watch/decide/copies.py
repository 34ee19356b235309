"""The ignores for code that reads, reports or counts a power, and sets none."""

from __future__ import annotations

import re
from itertools import pairwise

from ...catalogue.watch_rules import Rank, Subject
from ...firmware.parse.mentions import Mention, has_number, is_string
from ...text.words import words
from .decisions import Candidate, Reason

#: No radio is set to so many dB under a milliwatt.
_FAINTEST_DBM = 70


def getter(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    is_by_its_name = not reason.setter and reason.target is None
    return mention.kind in ("call", "line") and is_by_its_name and names.is_getter(mention.name)


def reading(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    value = mention.value
    if mention.kind == "call":
        return reason.rank <= Rank.WEAK and names.has(mention.name, "measuring")
    if mention.kind not in ("assign", "key") or any(token in ("+", "?", "max") for token in value):
        return False
    called = (name for name, after in pairwise(value) if after == "(")
    is_read = any(
        names.is_getter(name) and (names.rank(name) or "rssi" in words(name)) for name in called
    )
    is_a_sensors = (
        reason.rank == Rank.BARE
        and len(value) > 2
        and value[-2:] in ([".", "power"], ["->", "power"])
        and names.has(value[-3], "appliance")
    )
    is_measured = names.has(mention.name, "measuring") or is_a_sensors
    return is_read or (is_measured and _is_a_copy(mention))


def received_level(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    figure = re.fullmatch(r"\(?-(\d{2,3})(?:\.\d*f?)?\)?", "".join(mention.value))
    is_faint = figure is not None and int(figure[1]) >= _FAINTEST_DBM
    return is_faint and mention.kind != "call" and not names.has(mention.name, "sending")


def _is_a_copy(mention: Mention) -> bool:
    """Whether its values come from variables alone."""
    tokens = [token for part in mention.parts for token in part]
    is_stated = has_number(tokens) or any(token.isupper() or is_string(token) for token in tokens)
    return bool(mention.function) and not is_stated


def copy_in_a_report(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if mention.kind == "key" and not {"example", "examples"}.isdisjoint(
        (mention.name, *mention.path)
    ):
        return b" schema " in file.words
    if mention.kind == "key":  # as in `document["tx_power"] = tx_power`
        is_of_a_power = any(names.rank(token) and not token.isupper() for token in mention.value)
        is_of_a_variable = names.subject(mention.name) != Subject.POWER and _is_a_copy(mention)
        return bool(mention.function) and (is_of_a_power or is_of_a_variable)
    if mention.kind not in ("assign", "call") or (mention.kind == "call" and reason.setter):
        return False
    owners = mention.path if mention.kind == "assign" else mention.path[-1:]
    if any(names.has(owner, "announcing") and not names.is_radio([owner]) for owner in owners):
        return True
    is_told = any(names.has(owner, "reporting") or names.is_getter(owner) for owner in owners)
    is_one_more_flag = mention.operator == "|=" and "<<" in mention.value
    return mention.kind == "assign" and is_told and (_is_a_copy(mention) or is_one_more_flag)


def heard_from_a_peer(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    is_unknown = "".join(mention.value) in ("0", "127")
    if reason.setter or mention.kind != "assign" or not (is_unknown or _is_a_copy(mention)):
        return False
    around = (mention.function.name if mention.function else "", file.base_name)
    return any(names.of(name).spells("hearing") for name in around)


def idle_local(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if (
        mention.kind != "assign"
        or mention.path
        or not mention.function
        or not names.rank(mention.name)
    ):
        return False
    last_first = reversed(file.parsed.mentioning(mention.name))  # that one most often hands it on
    uses = (use for use in last_first if use.function is mention.function)
    is_declared = file.declares(mention.name, mention)
    if not is_declared and (file.kind != "python" or file.declares_global(mention.name)):
        return False
    return not any(_hands_on(use, mention.name, candidate) for use in uses)


def local_index(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if mention.kind != "assign" or mention.path or not mention.function or names.is_radios(file):
        return False
    is_an_index = words(mention.name)[-1:] in (("idx",), ("index",))
    return is_an_index and not names.is_radio([mention.name, mention.function.name])


def _hands_on(use: Mention, variable: str, candidate: Candidate) -> bool:
    names = candidate.names
    if use.name == variable and not use.path:
        return False
    if not any(variable in part for part in use.parts):
        return False
    if use.kind == "call":
        only_reports = names.is_getter(use.name) and not names.has(use.name, "writing")
        return not only_reports and not names.has(use.name, "logging")
    return use.kind == "assign" and not any(names.has(owner, "reporting") for owner in use.path)
