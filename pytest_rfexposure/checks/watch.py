"""Hold every place in the firmware that sets the power to what was approved."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from ..baseline.lockfile import Watched
from ..catalogue.chips import sdks
from ..catalogue.watch_rules import NEWEST_EDITION
from ..declaration.effects import MAY_RAISE, RECHECKS
from ..errors import InputError, Location
from ..model import Device, Watch
from ..text.display import counted, listed, printable
from ..text.files import relative_name
from ..text.groups import grouped
from ..text.secrets import MASK
from ..transmitters.firmware import Firmware
from ..transmitters.pins import pins_of
from ..verdict.outcomes import APPROVED, WatchOutcome
from ..verdict.terms import PYTEST_HINT
from ..watch import inventory
from ..watch.differences import ANYWHERE, Difference, compare, lock_entries, name_in
from ..watch.inventory import Inventory
from ..watch.places import Place
from . import wording
from .common_fields import location_in, named
from .stale_output import files_read

_MOST_SHOWN = 12
_SCOPE = "what is watched"


class WatchCheck:
    """Compares a firmware's places and whole files with the lock file."""

    def __init__(
        self,
        watch: Watch,
        devices: Sequence[Device],
        firmware: Firmware,
        scan: Callable[[int], Inventory],
        lock_name: str,
    ) -> None:
        """Take what the firmware has now.

        `scan` takes it under an earlier edition. Raises `InputError`.
        """
        self._watch = watch
        self._device = devices[0]._replace(variant=None)
        self._scan = scan
        self._lock_name = lock_name
        channels = (channel for device in devices for channel in device.channels())
        rests_on = sorted({sdk for channel in channels for sdk in channel.transmitter.basis.sdks})
        pins = [place for name in rests_on for place in pins_of(sdks()[name], firmware)]
        self._found = firmware.inventory._replace(places=[*firmware.inventory.places, *pins])
        #: What the run should say, without failing.
        self.warnings: list[str] = []
        scope = {"paths": watch.paths, "exclude": watch.exclude, "names": watch.names}
        self.watched = Watched(
            NEWEST_EDITION,
            {key: sorted(patterns) for key, patterns in scope.items() if patterns},
            inventory.digests(watch),
            dict(sorted((self._anchors(devices) | lock_entries(self._found.places)).items())),
        )
        self._read = {location for device in devices for location in device.firmware_lines()}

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
        return location_in(self._device, file, line)

    def changed_files(self, approved: Watched | None) -> list[Path]:
        """The files with a place that differs from what was approved."""
        if not approved:
            return []
        is_newest, files = approved.edition >= NEWEST_EDITION, self._found.files
        places = (self._found if is_newest else self._scan(approved.edition)).places
        differences = compare(approved.places, places, files, is_newest)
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
        changes: list[dict[str, Any]] = []
        if approved and approved.edition > NEWEST_EDITION:
            raise InputError(
                f"{self._lock_name} was approved with edition {approved.edition} of the watch, "
                f"and this release has {NEWEST_EDITION}. Upgrade pytest-rfexposure"
            )
        is_newest = not approved or approved.edition == NEWEST_EDITION
        as_approved = self._scan(approved.edition) if approved and not is_newest else self._found
        if gaps := (self._found if approving else as_approved).gaps:
            raise InputError("; and ".join(gaps[:10]))
        if approved:
            differences = compare(approved.places, as_approved.places, self._found.files, is_newest)
            changes = [*self._of_whole_files(approved), *map(self._fields, differences)]
            if not is_newest and not approving:
                self.warnings += self._beyond_the_approved_edition(as_approved.places)
                notes += self.warnings
        passed = approving or (approved is not None and not changes)
        message = self._message(changes, approval) if approved else self._unapproved(approval)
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
        masked = {(place.file, place.line) for place in old_places} - held
        unheld, hidden = dict[str, None](), dict[str, None]()
        for place in (
            place for place in self._found.places if (place.file, place.line) not in held
        ):
            where = str(self._at(place.file, place.line))
            if (place.file, place.line) not in masked:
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
                    f"it changes {_SCOPE}",
                )
        is_newest = approved.edition == NEWEST_EDITION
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
        entry = place.reason.setter
        if entry and entry.unit and not self._is_read(place):
            key = entry.pattern if entry.choice else place.name
            source = f'{{ file = "{file}", key = "{key}", unit = "{entry.unit}" }}'
            by_constant = f'a source on a constant that holds the level, with unit = "{entry.unit}"'
            fields["suggestion"] = printable(
                by_constant if place.mention.kind == "call" else source
            )
        return fields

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
        "effect": RECHECKS if why.endswith(_SCOPE) else MAY_RAISE,
        "why": printable(why),
        "suggestion": None,
        "source": location._asdict(),
    }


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
    yield from (f"  {line}" for line in wording.detail(f"It is watched because {first['why']}."))
    if first["suggestion"]:
        yield from (
            f"  {line}"
            for line in wording.detail(f"To see this in dB, read it with {first['suggestion']}.")
        )
    yield ""
