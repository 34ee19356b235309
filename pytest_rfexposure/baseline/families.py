"""A family in lock format 2: what most variants share, and under `variant` what each has instead.

`false` stands for a shared entry, or a whole shared table, that a variant lacks. A variant that
has much instead, and all as another has it, is one line that names the other.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

from ..text.groups import grouped
from .format_1 import Damaged
from .format_2 import Table, least_changing

_Flat = dict[tuple[str, ...], object]
_LIKE = "like "
#: A variant with fewer entries of its own has them written out.
_MANY_ENTRIES = 4


def folded(variants: Mapping[str, Table], before: Table) -> Table:
    """Write what most variants share once.

    It stays near `before`, so a new variant moves no other line.
    """
    flat = {name: _with_modes(variants[name]) for name in sorted(variants)}
    old = dict(_entries({key: entry for key, entry in before.items() if key != "variant"}))
    old_own = {name: _own(table, old) for name, table in _written_out(before).items()}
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
    return _nested(in_order) | {"variant": _each_once(differing, before.get("variant", {}))}


def _each_once(differing: Mapping[str, _Flat], before: Table) -> Table:
    """Of variants that are alike, write out the one that was before, or else the first."""
    found: Table = {}
    for alike in grouped(differing, lambda name: frozenset(differing[name].items())).values():
        first = next((name for name in alike if isinstance(before.get(name), dict)), alike[0])
        for name in alike:
            is_short = name == first or len(differing[name]) < _MANY_ENTRIES
            found[name] = _nested(differing[name]) if is_short else _LIKE + first
    return dict(sorted(found.items()))


def _written_out(family: Table) -> dict[str, Table]:
    """Each variant's own table."""
    variants = family.get("variant", {})
    if not isinstance(variants, dict):
        raise Damaged("`variant` holds no tables", "variant")
    tables = {}
    for name, own in variants.items():
        table = variants.get(own.removeprefix(_LIKE)) if isinstance(own, str) else own
        if not isinstance(table, dict):
            raise Damaged(f"the variant {name} has no table", name)
        tables[name] = table
    return tables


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
    variants = _written_out(family)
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
