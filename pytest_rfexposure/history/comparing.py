"""How two readings differ, by the baseline's comparison and the watch's."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator, Mapping

from ..baseline import changes as baseline
from ..baseline.lockfile import Lock
from ..catalogue.tables import newest_edition
from ..catalogue.watch_rules import WatchRules
from ..declaration.effects import MAY_RAISE, RAISES, RECHECKS
from ..errors import Location
from ..text.display import listed, plain, printable
from ..verdict.history import RadioChange, SettingChange, Step, WatchedChange
from ..verdict.outcomes import FiledOutcome
from ..watch import differences
from .reading import Declared, Reading, Scanned

_Powers = Mapping[str, float | None]
_NOTHING = Scanned([], {}, frozenset(), {}, {}, [])


def step_between(old: Reading, new: Reading) -> Step:
    """All that differs. A place is left out if a change to a setting has its line."""
    settings = list(_settings(old, new))
    explained = {change.source for change in settings}
    filed = [
        outcome
        for declared in new.declared.values()
        for outcome in (declared.family.outcomes if declared.family else ())
        if isinstance(outcome, FiledOutcome)
    ]
    filings = (one.snapshot.filings.values() for one in new.declared.values() if one.family)
    return Step(
        radios=list(_radios(old, new)),
        settings=settings,
        places=[place for place in _places(old, new) if place.source not in explained],
        filings=sorted({filing.heading["id"] for each in filings for filing in each}),
        outside=sorted({outcome.radio for outcome in filed if not outcome.passed}),
        is_all_filed=not new.unread
        and all(one.family and one.snapshot.filings for one in new.declared.values()),
    )


def _radios(old: Reading, new: Reading) -> Iterator[RadioChange]:
    """The radios that came or went, and those whose highest power moved in all builds together."""
    declared_before, declared_now = (
        {name: level.dbm for name, level in reading.levels(old, new).items()}
        for reading in (old, new)
    )
    each = (*old.declared.values(), *new.declared.values())
    is_comparable = all(one.family for one in each) and not (old.unread or new.unread)
    told: set[str] = set()
    views: list[tuple[bool, _Powers, _Powers]] = [(False, old.found_radios(), new.found_radios())]
    if is_comparable:
        views.insert(0, (True, declared_before, declared_now))
    for is_declared, before, now in views:
        for name in sorted({*before, *now} - told):
            what = "came" if name not in before else "went" if name not in now else "changed"
            if what != "changed" or _rounded(before[name]) != _rounded(now[name]):
                told.add(name)
                yield RadioChange(
                    printable(name), what, before.get(name), now.get(name), is_declared
                )


def _rounded(dbm: float | None) -> str | None:
    return None if dbm is None else plain(dbm, 2)


def _settings(old: Reading, new: Reading) -> Iterator[SettingChange]:
    for file in sorted({*old.declared, *new.declared} - old.unread - new.unread):
        before, now = old.declared.get(file), new.declared.get(file)
        if before and now:
            yield from _of_declaration(file, before, now)
        else:
            how, effect = ("added", MAY_RAISE) if now else ("removed", RECHECKS)
            yield SettingChange(
                file, "declaration", None, how, None, effect, Location(file, 1), may_raise=bool(now)
            )


def _of_declaration(file: str, before: Declared, now: Declared) -> Iterator[SettingChange]:
    lock, family = Lock(before.lock_format, before.snapshot, {}), now.family
    if family:
        found = baseline.compare(lock, now.snapshot, family.declared(now.waivers), now.registry)
    else:
        found = baseline.between_locks(lock, now.snapshot, file)
    for change in found:
        builds = f" (in {listed(change.variants, 3)})" if change.variants else ""
        yield SettingChange(
            change._replace(variants=()).where + builds,
            change.setting,
            change.old,
            change.new,
            change.change_db,
            change.effect,
            change.quote.location,
            tuple(f"For {asked.authority}: {asked.text}" for asked in change.questions),
            raises=change.effect == RAISES,
            may_raise=change.effect in (MAY_RAISE, baseline.OTHER_PRODUCT),
        )


def _places(old: Reading, new: Reading) -> Iterator[WatchedChange]:
    rules, found = WatchRules(newest_edition()), dict[WatchedChange, None]()
    gone = {key[0]: key for key in old.scans if key not in new.scans}
    pairs = [(key if key in old.scans else gone.pop(key[0], key), key) for key in new.scans]
    for old_key, new_key in (*pairs, *((key, key) for key in gone.values())):
        before, now = old.scans.get(old_key, _NOTHING), new.scans.get(new_key, _NOTHING)
        entries, folder = before.entries, new_key[0]
        for file, was, place in differences.compare(entries, now.places, now.files, rules):
            source = _at(folder, place.file, place.line) if place else _at(folder, file, 0)
            found[WatchedChange(source, was, place.locked if place else None)] = None
        for name in before.whole_files | now.whole_files:
            was, digest = before.whole_files.get(name), now.whole_files.get(name)
            if was != digest:
                found[WatchedChange(_at(folder, name, 0), was, digest)] = None
    yield from found


def _at(folder: str, file: str, line: int) -> Location:
    return Location(printable(posixpath.normpath(f"{folder}/{file}")), line)
