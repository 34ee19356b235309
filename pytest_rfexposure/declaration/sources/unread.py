"""The entries of a power table that no declared channel reads, and so no test sees."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import islice, product

from ...model import Setting
from ...readers.interface import PLACEHOLDER
from ...text.display import counted, listed, printable
from ...text.groups import grouped
from .lookup import Fills, Lookup, raw_text
from .scales import match_key
from .source import FileSource

#: A search of one table tries no more ways to fill its key in than this.
_MOST_TRIED = 20_000
_SHAPES = {"mode": r"(\w+)", "mhz": r"(\d+(?:\.\d+)?)", "index": r"(\d{1,6})"}


Entries = dict[str, Setting[str]]


def unread_entries(
    lookup: Lookup, readings: Mapping[FileSource, list[tuple[str, Fills]]]
) -> tuple[dict[str, Entries], dict[str, list[str]]]:
    """Find what no channel reads: the raw values by table, and by radio the notes that count
    them.
    """
    tables = grouped(readings, lambda source: (source.paths, _title(source)))
    unread: dict[str, Entries] = {}
    notes: dict[str, list[str]] = {}
    for sources in tables.values():
        source, asked = sources[0], [reading for source in sources for reading in readings[source]]
        if entries := dict(_entries(lookup, source, [fills for _, fills in asked])):
            radios = dict.fromkeys(radio for radio, _ in asked)
            title = printable(f"{'+'.join(sorted(radios))}: {_title(source)}")
            while title in unread:  # the same key in another file
                title += "'"
            unread[title] = entries
            note = (
                f"No declared channel reads {counted(len(entries), 'value')} of {_title(source)} "
                f"in {lookup.file_names(source)[-1]}, so no rule is applied to "
                f"{listed(list(entries), 3)}."
            )
            for radio in radios:
                notes.setdefault(radio, []).append(note)
    return unread, notes


def _title(source: FileSource) -> str:
    query = source.query
    fixed = [f"{name}={text}" for name, text in query.where.items() if "{" not in text]
    return " ".join(filter(None, (query.template, query.section, *fixed)))


def _entries(
    lookup: Lookup, source: FileSource, read: list[Fills]
) -> Iterator[tuple[str, Setting[str]]]:
    """Each entry of a source's table that none of the ways in `read` selects, with its label."""
    names = sorted(source.placeholders, key=list(_SHAPES).index)

    def identity(fills: Fills) -> tuple[object, ...]:
        return tuple(match_key(fills.get(name, "").casefold()) for name in names)

    spelled = {tuple(map(fills.get, names)) for fills in read}
    others = [
        candidate
        for candidate in _candidates(lookup, source, read)
        if tuple(map(candidate.get, names)) not in spelled
    ]
    seen = set(map(identity, read if others else ()))
    for fills in others:
        if identity(fills) in seen:
            continue
        seen.add(identity(fills))
        try:
            query = source.query._replace(fills=fills)
            raws = source.reader.select_last(lookup.fragments(source), query)
            used = [raw for raw in raws if not source.ignores(raw)]
        except Exception:  # most guesses are no entry, and an added reader may say so in any way
            continue
        if used:
            labels = {"mode": "{}", "mhz": "{} MHz", "index": "index {}"}
            label = " ".join(labels[name].format(fills[name]) for name in names)
            text, quote = ", ".join(map(raw_text, used)), lookup.quote(used[0].location)
            yield printable(label), Setting(text, (quote,))


def _candidates(lookup: Lookup, source: FileSource, read: list[Fills]) -> list[Mapping[str, str]]:
    """What the reader lists; or else whatever in the text could stand for each placeholder."""
    try:
        listings = [
            source.reader.fills(parsed, source.query) for parsed in lookup.fragments(source)
        ]
        if None not in listings:
            return [fills for listing in listings for fills in listing or ()]
        text = "\n".join(lookup.texts(source))
    except Exception:  # the lookup of each channel has reported why
        return []
    names = sorted(source.placeholders)
    values = [_guesses(name, source, text, read) for name in names]
    ways = islice(product(*values), _MOST_TRIED)
    return [dict(zip(names, way, strict=True)) for way in ways]


def _guesses(name: str, source: FileSource, text: str, read: list[Fills]) -> list[str]:
    query, found = source.query, [fills[name] for fills in read if name in fills]
    template = " ".join((query.template, query.section or "", *query.where.values()))
    word = re.search(rf"[\w{{}}]*\{{{name}\}}[\w{{}}]*", template)
    if word and PLACEHOLDER.sub("", word[0]):  # part of a name, as in TX_{mode}
        pattern = PLACEHOLDER.sub(
            lambda match: _SHAPES[name] if match[1] == name else r"\w+", word[0]
        )
        found += re.findall(rf"\b{pattern}\b", text)
    elif name == "mhz":
        found += re.findall(_SHAPES[name], text)
    elif name == "index":  # a list has no more entries than the file has separators
        found += map(str, range(min(text.count(",") + text.count("\n") + 1, 1024 + 2 * len(read))))
    return list(dict.fromkeys(found))
