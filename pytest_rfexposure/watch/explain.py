"""Say why a line is watched or is not, and how to change that."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..catalogue.watch_rules import Rank
from ..errors import InputError
from ..firmware.files.contents import NOT_SETTINGS
from ..firmware.files.index import File
from ..model import Watch
from ..text.c_tokens import is_name
from ..text.display import counted
from ..text.languages import without_comments
from ..text.toml_writing import inline
from .inventory import Inventory
from .places import Place

_NO_SETTINGS = ("define", "undef", "set", "export", "echo", "const", "static")


def explain(watch: Watch, found: Inventory, file: str, line: int) -> list[str]:
    """Paragraphs. `found` has what was ignored too. Raises `InputError` for no such line."""
    if not (watch.folder / file).is_file():
        raise InputError(f"{file} is no file. Give its path as `rfexposure scan` prints them")
    places = [place for place in found.places if _covers(place, file, line)]
    if places:
        why = (
            f"It is watched by the rule {place.reason.rule}, as {place.reason.why}. The lock file "
            f"holds: {place.locked}"
            for place in places
        )
        return [*why, _how_to_stop(places, found)]
    ignored = [entry for entry in found.ignored if _covers(entry.place, file, line)]
    return [
        text
        for place, rule in ignored
        for text in (
            f"It is not watched. {place.name} matches the rule {place.reason.rule}, and the rule "
            f"{rule.id} ignores it. {rule.why}",
            _how_to_start(place, rule.id, found),
        )
    ] or list(_unmatched(found, file, line))


def ignore_entry(place: Place, found: Inventory) -> str | None:
    """The entry of `ignore` that leaves a place out, if only its name has made it one."""
    rule = found.judge.rules.by_id.get(place.reason.rule)
    is_a_plain_setter = place.mention.kind == "call" and place.reason.rank >= Rank.STRONG
    may_be_ignored = rule and rule.step in ("name", "match") and rule.rank < Rank.LISTED
    calls = (other.mention for other in found.places if other.mention.kind == "call")
    feeds_a_setter = is_a_plain_setter or any(
        place.name in part for call in calls for part in call.parts
    )
    entry = f"{re.sub(r'[][*?]', '?', place.file)}:{place.name}"
    return entry if may_be_ignored and not feeds_a_setter else None


def _how_to_stop(places: list[Place], found: Inventory) -> str:
    if entry := ignore_entry(places[0], found):
        return f"If it only looks like one, write under [watch]: ignore = {inline([entry])}"
    return f'To stop watching its file, add "{places[0].file}" to `exclude` under [watch].'


def _how_to_start(place: Place, rule_id: str, found: Inventory) -> str:
    if rule_id == "listed-in-ignore":
        return "To watch it, take its pattern out of `ignore` under [watch]."
    return _add_name(place.name) if _is_read(found, place.file) else _hold_whole(place.file)


def _covers(place: Place, file: str, line: int) -> bool:
    last = max(place.mention.row_lines, default=0) if place.line == place.mention.line else 0
    return place.file == file and place.line <= line <= max(place.line, last)


def _is_read(found: Inventory, name: str) -> bool:
    return any(file.name == name for file in found.contents.files)


def _add_name(name: str) -> str:
    return f'To watch it, add "{name}" to `names` under [watch].'


def _hold_whole(file: str) -> str:
    return f'To hold the whole file, add "{file}" to `files` under [watch].'


def _unmatched(found: Inventory, name: str, line: int) -> Iterator[str]:
    """Say why no rule matched a line, and how to have it watched."""
    file = next((file for file in found.contents.files if file.name == name), None)
    if name not in found.files:
        yield "It is not watched: git ignores its file, or `paths` or `exclude` leaves it out."
        yield f'To watch it, commit the file, or add "{name}" to `paths` under [watch].'
    elif not file:
        is_prose = found.judge.language_of(name).kind in NOT_SETTINGS
        kind = "prose or data" if is_prose else "binary, empty, a test, or one of this plugin's own"
        yield f"It is not watched: its file is {kind}."
        yield _hold_whole(name)
    else:
        lines = without_comments(file.text, file.language).split("\n")
        if line > len(lines):
            raise InputError(f"{name} has only {counted(len(lines), 'line')}. Name one of them")
        if not (telling := _name_on(file, line, lines[line - 1])):
            yield "It is not watched: it is blank, a comment, disabled code, or gives no value."
            return
        yield f"It is not watched: no rule matches {telling}, and it feeds no place."
        yield _add_name(telling)


def _name_on(file: File, line: int, text: str) -> str | None:
    """The name by which `names` reaches a line: a key in its string, or else what it sets."""
    if pair := re.search(r"""["'](?:[^"']*\W)?([A-Za-z_]\w*)=[^="'%]""", text):
        return pair[1]
    words = [word for word in re.findall(r"\w+", text) if is_name(word)]
    mentions = (mention for word in words for mention in file.parsed.mentioning(word))
    names = (one.name for one in mentions if one.line == line and one.kind != "signature")
    return next((name for name in names if name not in _NO_SETTINGS), None)
