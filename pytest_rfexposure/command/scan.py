"""`rfexposure scan`: list the places that set transmit power, and say why each is one."""

from __future__ import annotations

import argparse
import json
import os
import re
import sys
import time
from pathlib import Path

from ..catalogue.tables import newest_edition
from ..errors import InputError, Location
from ..firmware.files.store import Stores
from ..model import Watch
from ..radios.survey import survey
from ..radios.transmitters import Firmware
from ..text.display import counted, for_terminal, printable, wrap
from ..text.files import relative_name
from ..watch.explain import explain
from ..watch.places import Place
from .transmitters import transmitter_fields, transmitter_lines


class ProgressLine:
    """Shown on a terminal once a scan has taken a second."""

    def __init__(self, work: str = "Scanning the firmware") -> None:
        self._work = work
        self._next = time.monotonic() + 1
        self._is_shown = False

    def __call__(self, done: int, total: int) -> None:
        if done >= total and self._is_shown:
            print(f"\r{' ' * 55}\r", end="", file=sys.stderr, flush=True)
        elif done < total and time.monotonic() > self._next and sys.stderr.isatty():
            self._next, self._is_shown = time.monotonic() + 0.2, True
            share = f"\r{self._work}: [{'#' * (20 * done // total):20}] {100 * done // total} %"
            print(share, end="", file=sys.stderr, flush=True)


def bare_watch(path: Path) -> Watch:
    """A watch with no settings, on a whole folder or on one file."""
    folder, paths = (path, ()) if path.is_dir() else (path.parent, (path.name,))
    return Watch(folder, Location("", 1), paths)


def with_build(watch: Watch, folder: Path | None) -> Watch:
    return watch._replace(build=(relative_name(folder, watch.folder),)) if folder else watch


def scan(
    watch: Watch, with_ignored: bool = False, shows_gaps: bool = True, no_cache: bool = False
) -> Firmware:
    stores = Stores(in_git=not no_cache)
    firmware = survey(watch, newest_edition(), stores, ProgressLine(), with_ignored)
    for gap in firmware.inventory.gaps if shows_gaps else ():
        print(for_terminal(f"rfexposure: {gap}."), file=sys.stderr)
    return firmware


def _watch_for(path: Path, as_declared: bool) -> Watch:
    """A declaration's own; or a bare one, with the `names` of the folder's only declaration."""
    is_named = path.is_file() and path.name.lower().endswith("rf.toml")
    declarations = [path] if is_named else [*path.glob("*.rf.toml"), *path.glob("rf.toml")]
    if len(declarations) != 1:
        return bare_watch(path)
    from ..declaration.watch import watch_of

    declared = watch_of(declarations[0], must_be_sound=is_named)
    if declared and (is_named or as_declared):
        return declared
    bare = bare_watch(declarations[0].parent)
    kept = ("names", "typed", "assumed", "relies_on", "ignore") if declared else ()
    return bare._replace(**{key: getattr(declared, key) for key in kept})


def run(options: argparse.Namespace) -> int:
    watch = _watch_for(options.path, as_declared=bool(options.explain))
    watch = with_build(watch, options.build)
    if options.explain:
        return _explain(watch, options)
    firmware = scan(watch, options.ignored, no_cache=options.no_cache)
    found = firmware.inventory
    if options.json:
        report = {"hits": [_fields(place) for place in found.places]}
        report["transmitters"] = transmitter_fields(firmware)
        if options.ignored:
            report["ignored"] = [
                _fields(place) | {"rule": rule.id, "why": rule.why, "matched": place.reason.rule}
                for place, rule in found.ignored
            ]
        print(json.dumps(report, indent=1))
    elif options.ignored:
        _list([(place, f"   [{rule.id}]") for place, rule in found.ignored], "ignored line")
    else:
        print(for_terminal("\n".join(transmitter_lines(firmware))))
        _list([(place, "") for place in found.places], "place")
    return 0


def _fields(place: Place) -> dict[str, object]:
    return {
        "file": printable(place.file),
        "line": place.line,
        "name": printable(place.name),
        "text": place.shown,
        "why": printable(place.reason.why),
        "rule": place.reason.rule,
    }


def _list(places: list[tuple[Place, str]], noun: str) -> None:
    for place, remark in places:
        print(for_terminal(f"{printable(place.file)}:{place.line}: {place.shown}{remark}"))
    files = {place.file for place, _ in places}
    print(f"{counted(len(places), noun)} in {counted(len(files), 'file')}")


def _explain(watch: Watch, options: argparse.Namespace) -> int:
    where = options.explain
    named = re.fullmatch(r"(.+):([1-9]\d{0,8}):?", where)
    if not named:
        raise InputError(f"--explain {where}: name a file and a line, as in src/radio.c:12")
    path = watch.folder / named[1].replace("\\", "/")
    if not path.exists():  # from the current folder, then
        path = Path(os.path.abspath(named[1]))
    file = relative_name(path, watch.folder) if path.exists() else named[1]
    found = scan(watch, with_ignored=True, no_cache=options.no_cache).inventory
    paragraphs = explain(watch, found, file, int(named[2]))
    print(for_terminal(f"{printable(file)}:{named[2]}"))
    for line in (line for text in paragraphs for line in wrap(printable(text), 79, "  ")):
        print(for_terminal(line))
    return 0
