"""Hold every place in the firmware that sets the power to what was approved."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any

from .. import limits
from ..baseline.lockfile import Watched
from ..catalogue.chips import sdk_called
from ..catalogue.tables import newest_edition
from ..catalogue.watch_rules import Subject
from ..declaration.effects import MAY_RAISE, RECHECKS
from ..errors import InputError, Location
from ..firmware.compiled.folders import Compiled
from ..model import Device, Watch
from ..radios.pins import pins_of
from ..radios.transmitters import Firmware
from ..text.display import counted, excerpt, listed, log_safe, printable
from ..text.files import read_text, relative_name
from ..text.groups import grouped
from ..text.languages import STRING
from ..text.secrets import MASK, masked
from ..text.toml_writing import inline
from ..verdict.outcomes import APPROVED, WatchOutcome
from ..verdict.terms import PYTEST_HINT
from ..watch import inventory
from ..watch.differences import ANYWHERE, Difference, compare, lock_entries, name_in
from ..watch.explain import ignore_entry
from ..watch.inventory import Inventory
from ..watch.places import Place
from . import wording
from .blind_spots import files_read
from .common_fields import location_in, named

_MOST_SHOWN = 12


class WatchCheck:
    """Compares a firmware's places and whole files with the lock file."""

    def __init__(
        self,
        watch: Watch,
        devices: Sequence[Device],
        firmware_by: Callable[[int], Firmware],
        lock_name: str,
    ) -> None:
        """`firmware_by` scans it under an edition. Raises `InputError`."""
        self._watch = watch
        self._device = devices[0]._replace(variant=None)
        self._firmware_by = firmware_by
        self._lock_name = lock_name
        channels = (channel for device in devices for channel in device.channels())
        self._sdks = sorted({sdk for channel in channels for sdk in channel.transmitter.basis.sdks})
        self._scan = cache(self._inventory_by)
        self._found = self._scan(newest_edition())
        #: What the run should say, without failing.
        self.warnings: list[str] = []
        scope = {
            key: getattr(watch, key)
            for key in ("paths", "exclude", "names", "relies_on", "ignore", "build")
        }
        self.watched = Watched(
            newest_edition(),
            {key: sorted(patterns) for key, patterns in scope.items() if patterns},
            inventory.digests(watch, newest_edition()),
            dict(sorted((self._anchors(devices) | lock_entries(self._found.places)).items())),
        )
        self._read = {location for device in devices for location in device.firmware_lines()}

    def _inventory_by(self, edition: int) -> Inventory:
        """With a place for each line that pins an SDK on whose default a power rests."""
        firmware = self._firmware_by(edition)
        pinned = self._sdks if "sdk-version" in firmware.rules else ()
        pins = [place for name in pinned for place in pins_of(sdk_called(name, edition), firmware)]
        return firmware.inventory._replace(places=[*firmware.inventory.places, *pins])

    def _differences(self, approved: Watched) -> list[Difference]:
        found = self._scan(approved.edition)
        return compare(approved.places, found.places, self._found.files, found.judge.rules)

    def _anchors(self, devices: Sequence[Device]) -> dict[str, list[str]]:
        """An entry for each variant's own file, so that git can merge boards that are added."""
        own_files = (
            relative_name(file.path, self._watch.folder)
            for device in devices
            for file in files_read([device])
            if device.variant and device.variant in file.path.as_posix()
        )
        return {printable(name): [] for name in own_files if name in self._found.files}

    def _at(self, file: str, line: int) -> Location:
        return location_in(self._device, self._found.name_to_show(file, self._watch.folder), line)

    def changed_files(self, approved: Watched | None) -> list[Path]:
        """The files with a place that differs from what was approved."""
        if not approved:
            return []
        files, differences = self._found.files, self._differences(approved)
        names = {
            difference.new.file if difference.new else difference.file for difference in differences
        }
        return [files[name] for name in names if name in files]

    def _is_read(self, place: Place) -> bool:
        lines = place.mention.row_lines if place.line == place.mention.line else ()
        return any(self._at(place.file, line) in self._read for line in (place.line, *lines))

    def outcome(self, approved: Watched | None, approval: wording.Approval) -> WatchOutcome:
        """Compare the places with the approved ones. Raises `InputError` if some may be unseen."""
        approving = approval.is_given
        places, notes = self._found.places, list(self._unmatched_names())
        if self._watch.relies_on and not self._watch.cross_check:
            notes.append(
                f"The powers rely on {listed([f'{name}()' for name in self._watch.relies_on])}."
            )
        changes: list[dict[str, Any]] = []
        as_approved = self._scan(approved.edition) if approved else self._found
        if gaps := (self._found if approving else as_approved).gaps:
            raise InputError("; and ".join(gaps[:10]))
        if approved:
            differences = self._differences(approved)
            changes = [*self._of_whole_files(approved), *map(self._fields, differences)]
            if as_approved is not self._found and not approving:
                self.warnings += self._beyond_the_approved_edition(as_approved.places)
                notes += self.warnings
        passed = approving or (approved is not None and not changes)
        message = self._message(changes, approval) if approved else self._unapproved(approval)
        message += self._way_to_ignore(approved) if approved and not passed else ""
        return WatchOutcome(
            **named(self._device, "watch"),
            check="watch",
            method="watch",
            passed=passed,
            notes=(*notes, APPROVED) if passed and changes else tuple(notes),
            source=Location(**changes[0]["source"]) if changes else self._watch.location,
            clause=self._lock_name,
            message=None if passed else message + PYTEST_HINT,
            changes=changes,
            places=len(places),
            places_read=sum(map(self._is_read, places)),
        )

    def _beyond_the_approved_edition(self, old_places: Sequence[Place]) -> list[str]:
        """A warning that names what a lock file of an earlier edition does not hold."""
        held = {(place.file, place.line) for place in old_places if MASK not in place.text}
        with_a_mask = {(place.file, place.line) for place in old_places} - held
        unheld, hidden = dict[str, None](), dict[str, None]()
        for place in (
            place for place in self._found.places if (place.file, place.line) not in held
        ):
            where = str(self._at(place.file, place.line))
            if (place.file, place.line) not in with_a_mask:
                unheld[where] = None
            elif MASK not in place.text:
                hidden[f"{where} ({place.name})"] = None
        lacks = []
        if unheld:
            lacks.append(f"does not hold {counted(len(unheld), 'line')}: {listed([*unheld], 12)}")
        if hidden:
            lacks.append(f"masks {counted(len(hidden), 'level')}: {listed([*hidden], len(hidden))}")
        warning = (
            f"{self._lock_name} was approved with an earlier edition of the watch. It "
            f"{'; and it '.join(lacks)}. A change there would pass. See them with rfexposure scan, "
            "then run rfexposure approve."
        )
        return [warning] if lacks else []

    def _unmatched_names(self) -> Iterator[str]:
        names = {
            name
            for place in self._found.places
            for name in (
                place.name,
                place.name.removeprefix("CONFIG_"),
                *re.findall(r"\w+", place.text),
            )
        }
        if idle := [
            pattern
            for pattern in self._watch.names
            if not any(fnmatchcase(name, pattern) for name in names)
        ]:
            yield f"`names` lists {listed(idle)}, and no place has such a name."

    def _of_whole_files(self, approved: Watched) -> Iterator[dict[str, Any]]:
        """The changes to what is watched, and to the files that are held by their digest."""
        for key in self.watched.scope | approved.scope:
            old, new = (
                ", ".join(watched.scope.get(key, ())) or None
                for watched in (approved, self.watched)
            )
            if old != new:
                yield _change(
                    self._watch.location,
                    key,
                    old and f"{key}: {old}",
                    new and f"{key}: {new}",
                    "it changes what is watched",
                ) | {"effect": RECHECKS}
        is_newest = approved.edition == self.watched.edition
        now = self.watched.files if is_newest else inventory.digests(self._watch, approved.edition)
        for name in now | approved.files:
            old, new = approved.files.get(name), now.get(name)
            if old != new:
                why = "`files` holds it whole: it may change the power in a way that no line shows"
                if (old or "").startswith("commit") and (new or "").startswith("sha256"):
                    why = "it is a submodule, whose commit only git can tell. Run in a git checkout"
                yield _change(self._at(name, 1), name, old, new, why) | {
                    "where": self._at(name, 1).file
                }

    def _fields(self, difference: Difference) -> dict[str, Any]:
        file, old, place = difference
        if place is None:
            why = "it bore on the power; without it, a default may apply"
            location = self._watch.location if file == ANYWHERE else self._at(file, 1)
            return _change(location, name_in(old or ""), old, None, why) | {"where": location.file}
        file = printable(place.file)
        fields = _change(
            self._at(file, place.line), place.name, old, place.locked, place.reason.why
        )
        if compiled := self._found.compiled:
            fields["written"] = _as_written(compiled, place)
            return fields
        entry = place.reason.setter
        if entry and entry.unit and entry.about == Subject.POWER and not self._is_read(place):
            key = entry.pattern if entry.choice else place.name
            source = f'{{ file = "{file}", key = "{key}", unit = "{entry.unit}" }}'
            by_constant = f'a source on a constant that holds the level, with unit = "{entry.unit}"'
            fields["suggestion"] = printable(
                by_constant if place.mention.kind == "call" else source
            )
        return fields

    def _way_to_ignore(self, approved: Watched) -> str:
        """The line that leaves the changed places out, if each may be a look-alike."""
        changed = [place for _, _, place in self._differences(approved)[:_MOST_SHOWN] if place]
        entries = [ignore_entry(place, self._found) for place in changed]
        if not entries or None in entries:
            return ""
        line = f"ignore = {inline([*dict.fromkeys((*self._watch.ignore, *entries))])}"
        return log_safe(
            f"\nIf that has no bearing on a radio, write in [watch]:\n  {printable(line)}"
        )

    def _unapproved(self, approval: wording.Approval) -> str:
        return wording.message(
            f"The watch is not approved yet: {counted(len(self._found.places), 'place')} found",
            "",
            (),
            f"To pass: see them with rfexposure scan, {approval.steps}.",
        )

    def _message(self, changes: list[dict[str, Any]], approval: wording.Approval) -> str:
        groups = list(grouped(changes, _edit_in).values())
        details = [line for group in groups[:_MOST_SHOWN] for line in _lines(group)]
        if rest := [change for group in groups[_MOST_SHOWN:] for change in group]:
            files = list(dict.fromkeys(change["source"]["file"] for change in rest))
            details += wording.detail(
                f"and {len(rest):,} more in {listed(files, 3)}, which the JSON report lists"
            )
        return wording.message(
            f"Firmware that sets the power has changed: {counted(len(changes), 'place')}",
            "",
            details if rest else details[:-1],
            approval.undo_or_approve,
        )


def _change(
    location: Location, name: str, old: str | None, new: str | None, why: str
) -> dict[str, Any]:
    return {
        "where": str(location),
        "setting": printable(name),
        "old": old,
        "new": new,
        "change_db": None,
        "effect": MAY_RAISE,
        "why": printable(why),
        "suggestion": None,
        "source": location._asdict(),
    }


def _as_written(compiled: Compiled, place: Place) -> str | None:
    """The source line of a place that is held as it was expanded."""
    if place.file not in compiled.expanded:
        return None
    lines = read_text(compiled.paths[place.file], place.file, limits.FIRMWARE_MB).split("\n")
    line = re.sub(STRING, '"*"', "".join(lines[place.line - 1 : place.line]))
    return printable(excerpt(masked(line.strip()), 160))


def _edit_in(change: dict[str, Any]) -> tuple[object, object]:
    """What a place was and is. Its conditions count only if nothing else has changed."""
    old, new = ((text or "").partition(" @ ")[0] for text in (change["old"], change["new"]))
    return (old, new) if old != new else (change["old"], change["new"])


def _lines(alike: list[dict[str, Any]]) -> Iterator[str]:
    first = alike[0]
    how = "is new" if first["old"] is None else "is gone" if first["new"] is None else "has changed"
    yield from wording.detail(f"{listed([change['where'] for change in alike], 4)} {how}")
    yield from (
        f"  {sign} {first[side]}" for sign, side in (("-", "old"), ("+", "new")) if first[side]
    )
    yield from [f"  It is written {first['written']}"] if first.get("written") else ()
    yield from (f"  {line}" for line in wording.detail(f"It is watched because {first['why']}."))
    if first["suggestion"]:
        yield from (
            f"  {line}"
            for line in wording.detail(f"To see this in dB, read it with {first['suggestion']}.")
        )
    yield ""
