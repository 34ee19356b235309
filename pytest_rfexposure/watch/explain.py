"""Say why a line is watched or is not, and how to change that."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..errors import InputError
from ..model import Watch
from ..text.c_tokens import is_name
from ..text.display import counted
from ..text.languages import without_comments
from .files.contents import NOT_SETTINGS
from .inventory import Inventory
from .places import Place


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
        return [*why, f'To stop watching its file, add "{file}" to `exclude` under [watch].']
    ignored = [entry for entry in found.ignored if _covers(entry.place, file, line)]
    return [
        text
        for place, rule in ignored
        for text in (
            f"It is not watched. {place.name} matches the rule {place.reason.rule}, and the rule "
            f"{rule.id} ignores it. {rule.why}",
            _add_name(place.name) if _is_read(found, file) else _hold_whole(file),
        )
    ] or list(_unmatched(found, file, line))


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
        names = [word for word in re.findall(r"\w+", lines[line - 1]) if is_name(word)]
        mentions = [mention for word in names for mention in file.parsed.mentioning(word)]
        on_the_line = [
            mention.name
            for mention in mentions
            if mention.line == line and mention.kind != "signature"
        ]
        if not on_the_line:
            yield "It is not watched: it is blank, a comment, disabled code, or gives no value."
            return
        yield f"It is not watched: no rule matches {on_the_line[0]}, and it feeds no place."
        yield _add_name(on_the_line[0])
