"""`key=value` lines, perhaps in sections: INI files, `.env`, NVRAM text."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..errors import InputError, KeyMissing, Location
from .interface import FirmwareFile, Query, RawValue, Reader
from .raw_values import raw_value, unquoted

_COMMENT = re.compile(r"(?:^|\s)(?:[#;]|//).*")
_SECTION = re.compile(r"\[([^\]]*)\]")
_PAIR = re.compile(r"(?:export\s+)?([^=]*)=(.*)|([^:]*):(.*)")


class Entry(NamedTuple):
    key: str
    section: str
    #: Each line of the value.
    parts: list[tuple[str, Location]]

    @property
    def text(self) -> str:
        return "".join(text.replace(" ", "") for text, _ in self.parts)


#: By key, in lower case.
Entries = dict[str, list[Entry]]


class KeyValueReader(Reader):
    """Reads a key from lines of `key=value`."""

    def parse(self, file: FirmwareFile) -> Entries:
        entries: Entries = {}
        section, last = "", None
        for number, line in enumerate(file.lines, 1):
            for piece in line.split("\0"):  # NVRAM dumps end each pair with a zero
                text = _COMMENT.sub("", piece).strip()
                if found := _SECTION.fullmatch(text):
                    section, last = found[1].strip(), None
                elif found := _PAIR.fullmatch(text):
                    key, value = (part.strip() for part in found.groups() if part is not None)
                    last = Entry(key, section, [(value, file.at(number))])
                    entries.setdefault(key.casefold(), []).append(last)
                elif (
                    text
                    and last
                    and (piece[0].isspace() or last.parts[-1][0].endswith((",", "\\")))
                ):
                    last.parts.append((text, file.at(number)))
        return entries

    def select(self, parsed: Entries, query: Query) -> list[RawValue]:
        """The values of the key, or of each key that starts as a pattern does."""
        key = query.key.strip().casefold()
        keys = (
            [known for known in parsed if known.startswith(key[:-1])]
            if key.endswith("*")
            else [key]
        )
        section = None if query.section is None else query.fill(query.section)
        values = []
        for matching_key in keys:
            entries = parsed.get(matching_key, [])
            if section is not None:
                entries = [
                    entry for entry in entries if entry.section.casefold() == section.casefold()
                ]
            if entries:
                values += _values(_agreed(entries))
        if not values:
            if section is not None and key in parsed:
                raise KeyMissing(
                    key, (), f"{query.key} in [{section}], only in [{parsed[key][0].section}]"
                )
            raise KeyMissing(query.key, [entries[0].key for entries in parsed.values()])
        return values


def _agreed(entries: list[Entry]) -> Entry:
    first = entries[0]
    for entry in entries:
        if entry.text != first.text:
            fix = "Keep one" if entry.section == first.section else "Choose one with `section`"
            cause = f"{entry.key} conflicts with its value on line {first.parts[0][1].line}. {fix}"
            raise InputError(cause, entry.parts[0][1])
    return first


def _values(entry: Entry) -> list[RawValue]:
    notes: tuple[str, ...] = ()
    if re.fullmatch(r"-?[0-9]+,[0-9]{1,2}", text := unquoted(entry.parts[0][0])):
        notes = (f"{entry.key} = {text} is read as two values; a decimal takes a point here.",)
    parts = [(unquoted(text.rstrip("\\ ")), location) for text, location in entry.parts]
    filled = [(text.removesuffix(","), location) for text, location in parts if text] or parts[:1]
    return [
        raw_value(unquoted(item.strip()), location, notes)
        for text, location in filled
        for item in text.split(",")
    ]
