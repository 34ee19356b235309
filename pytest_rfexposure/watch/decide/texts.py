"""The ignores for what is there for people, or is no setting at all: labels, screens, markup."""

from __future__ import annotations

import re
from itertools import pairwise

from ...catalogue.watch_rules import Rank, Subject
from ...firmware.parse.mentions import has_number, is_string, states_a_figure
from ...text.c_tokens import is_name
from ...text.words import words
from .decisions import Candidate, Reason
from .surroundings import is_of_an_app

_MOST_STRAY_BYTES = 5
#: As an element, an attribute, a key before its value, or a part of some content.
_GIVEN_IN_MARKUP = (
    r"""(?i)<{0}|{0}(?:=|[^<>]*>[^<\s]|["'].*\b(?:v|val|value|default|level|dbm)=)|>[^<]*{0}"""
)
_BASE64 = re.compile(r"[A-Za-z\d+/]{50,}")
#: The constructors of LVGL, the usual library for a small screen.
_MAKES_A_WIDGET = re.compile(r"lv_\w+_create")


def words_for_people(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if mention.kind == "call" or has_number(mention.value) or not mention.value:
        return False
    if file.kind == "yaml" and len(mention.value) > 2 and all(map(is_name, mention.value[:3])):
        return True
    if len(mention.value) > 1 or not is_string(mention.value[0]):
        return False
    text = mention.value[0][1:-1]
    is_sentence = mention.kind == "key" and len(text.split()) > 2
    is_a_level = not names.lists["level_names"].isdisjoint(words(text)[-1:])
    is_label = names.subject(mention.name) == Subject.POWER and not is_a_level
    is_translation = names.is_translation(file.name)
    is_weak = reason.rank <= Rank.WEAK
    says_no_level = is_weak or not text or bool(names.meaning(text))
    is_a_key = text.islower() and names.is_a_key(text) and not is_a_level
    return is_sentence or is_translation or is_a_key or (is_label and says_no_level)


def only_shown(candidate: Candidate, reason: Reason) -> bool:
    mention, _, names = candidate
    if mention.kind != "line" or "=" in mention.value:
        return False
    called = [name for name, after in pairwise(mention.value) if after == "(" and is_name(name)]
    is_output = bool(called) and names.has(called[0], "showing")
    return is_output and not any(names.has(name, "setting", "writing") for name in called)


def widget(candidate: Candidate, reason: Reason) -> bool:
    mention = candidate.mention
    maker = mention.value[0] if mention.kind == "assign" and mention.value[1:2] == ["("] else ""
    return bool(_MAKES_A_WIDGET.fullmatch(maker))


def app(candidate: Candidate, reason: Reason) -> bool:
    mention, file, names = candidate
    if reason.setter or mention.kind == "call" or not is_of_an_app(file):
        return False
    is_a_level_in_words = len(mention.value) == 1 and names.is_level_name(mention.value[0])
    return not is_a_level_in_words and not any(map(states_a_figure, mention.parts))


def no_setting(candidate: Candidate, reason: Reason) -> bool:
    """Whether a line of a file of no known kind is Base64, binary, a list of files, or markup
    that only names something.
    """
    mention, file, _ = candidate
    if file.kind != "other" or mention.kind != "line":
        return False
    line = "".join(mention.value)
    if _is_base64(line) or line.count("\ufffd") > _MOST_STRAY_BYTES:
        return True
    name = re.escape(mention.name)
    is_in_a_path = re.search(rf"{name}\.[a-z]{{1,4}}[\"']", line)
    is_markup = re.match(r"</?\w", line) and not re.search(_GIVEN_IN_MARKUP.format(name), line)
    return bool(is_in_a_path or is_markup) or _only_lists_names(candidate)


def _only_lists_names(candidate: Candidate) -> bool:
    """Whether it is a name and its alias, as in a list of symbols to rename."""
    mention = candidate.mention
    return len(mention.value) == 2 and mention.value[1].endswith(mention.value[0])


def _is_base64(line: str) -> bool:
    """Whether it has a long run of letters that changes case far more often than names do."""
    runs = _BASE64.findall(line)
    return any(4 * len(words(run)) > len(run[:200]) for run in runs)
