"""`rfexposure scan`: list the places that set transmit power, with no declaration."""

from __future__ import annotations

import argparse
import json
import sys
import time
from pathlib import Path

from ..errors import Location
from ..model import Watch
from ..text.display import counted, for_terminal, printable
from ..watch import inventory
from ..watch.catalogue import newest_edition


class ProgressLine:
    """Shown on a terminal once a scan has taken a second."""

    def __init__(self) -> None:
        self._next = time.monotonic() + 1
        self._is_shown = False

    def __call__(self, done: int, total: int) -> None:
        if done >= total and self._is_shown:
            print(f"\r{' ' * 50}\r", end="", file=sys.stderr, flush=True)
        elif done < total and time.monotonic() > self._next and sys.stderr.isatty():
            self._next, self._is_shown = time.monotonic() + 0.2, True
            print(
                f"\rScanning the firmware: {100 * done // total} %",
                end="",
                file=sys.stderr,
                flush=True,
            )


def scan(path: Path) -> inventory.Inventory:
    folder, paths = (path, ()) if path.is_dir() else (path.parent, (path.name,))
    found = inventory.take(
        Watch(folder, Location("", 1), paths), folder, newest_edition(), ProgressLine()
    )
    for gap in found.gaps:
        print(for_terminal(f"rfexposure: {gap}."), file=sys.stderr)
    return found


def run(options: argparse.Namespace) -> int:
    places = scan(options.path).places
    if options.json:
        hits = [
            {
                "file": printable(one.file),
                "line": one.line,
                "name": printable(one.name),
                "text": one.shown,
                "why": printable(one.reason.why),
            }
            for one in places
        ]
        print(json.dumps({"hits": hits}, indent=1))
        return 0
    for one in places:
        print(for_terminal(f"{printable(one.file)}:{one.line}: {one.shown}"))
    print(
        f"{counted(len(places), 'place')} in {counted(len({one.file for one in places}), 'file')}"
    )
    return 0
