"""A family in lock format 2: what most variants share, and under `variant` what each has instead.

`false` stands for a shared entry, or a whole shared table, that a variant lacks.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

from .format_1 import Damaged
from .format_2 import Table, least_changing

_Flat = dict[tuple[str, ...], object]


def folded(variants: Mapping[str, Table], before: Table) -> Table:
    """Write what most variants share once.

    It stays near `before`, so a new variant moves no other line.
    """
    flat = {name: _with_modes(variants[name]) for name in sorted(variants)}
    old = dict(_entries({key: entry for key, entry in before.items() if key != "variant"}))
    old_own = {name: _own(table, old) for name, table in before.get("variant", {}).items()}
    counts = Counter(path for entries in flat.values() for path in entries)
    shared: _Flat = {}
    for path in (path for path, count in counts.items() if count * 2 > len(flat) or path in old):
        values = {name: entries.get(path, False) for name, entries in flat.items()}
        own_before = {name: old_own.get(name, {}).get(path) for name in flat}
        if value := _shared(values, old.get(path, False), own_before):
            shared[path] = value
    differing = {
        name: dict.fromkeys(_lacking(shared, entries), False)
        | {path: value for path, value in entries.items() if shared.get(path) != value}
        for name, entries in flat.items()
    }
    in_order = {path: shared[path] for path in (*old, *shared) if path in shared}
    return _nested(in_order) | {
        "variant": {name: _nested(entries) for name, entries in differing.items()}
    }


def _lacking(shared: _Flat, entries: _Flat) -> Iterator[tuple[str, ...]]:
    """Each shared entry that a variant lacks; or its uppermost table, if it has none of that."""
    kept = {path[:length] for path in entries for length in range(len(path) + 1)}
    for path in (path for path in shared if path not in entries):
        tables = (path[:length] for length in range(2, len(path)))
        yield next((table for table in tables if table not in kept), path)


def _own(variant: Table, shared: _Flat) -> _Flat:
    """A variant's entries, with `false` for each entry of a table that it lacks."""
    entries = dict(_entries(variant))
    gone = {path for path, value in entries.items() if value is False and path not in shared}
    within = {
        path: False
        for path in (shared if gone else ())
        if any(path[:length] in gone for length in range(len(path)))
    }
    return within | {path: value for path, value in entries.items() if path not in gone}


def _shared(values: Table, before: object, own_before: Table) -> object:
    ((commonest, count),) = Counter(values.values()).most_common(1)
    if count == len(values):
        return commonest
    if count * 2 <= len(values):
        return before
    return least_changing((before, commonest), values, before, own_before)


def unfolded(family: Table) -> dict[str, Table]:
    variants = family["variant"]
    if not isinstance(variants, dict) or not all(
        type(table) is dict for table in variants.values()
    ):
        raise Damaged("`variant` holds no tables", "variant")
    shared = dict(_entries({key: entry for key, entry in family.items() if key != "variant"}))
    return {name: _nested(shared | _own(table, shared), True) for name, table in variants.items()}


def _entries(table: Table, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], object]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _entries(value, (*path, key))
        else:
            yield (*path, key), value


def _with_modes(table: Table) -> _Flat:
    """A mode with no entry of its own would be lost, so it repeats its radio's channels."""
    entries = dict(_entries(table))
    for name, radio in table["radio"].items():
        for mode in (mode for mode, settings in radio.get("mode", {}).items() if not settings):
            entries["radio", name, "mode", mode, "channels"] = radio["channels"]
    return entries


def _nested(entries: _Flat, is_whole: bool = False) -> Table:
    found: Table = {}
    for (*path, key), value in entries.items():
        if value is False and is_whole:
            continue
        table = found
        for name in path:
            if not isinstance(table := table.setdefault(name, {}), dict):
                raise Damaged(f"{name} is both a text and a table", name)
        table[key] = value
    return found
