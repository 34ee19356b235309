"""`rfexposure init`: draft a declaration from a scan of the firmware."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Callable

from ..draft import declaration, powers
from ..draft.declaration import GAP, QUESTIONS
from ..draft.layout import Layout
from ..errors import InputError
from ..text import quantities
from ..text.display import counted, for_terminal, listed
from ..text.powers import tolerance_db
from .scan import bare_watch, scan

_PARSERS: dict[str, Callable[[object], float]] = {
    "distance": quantities.distance_mm,
    "gain": quantities.gain_dbi,
    "tolerance": tolerance_db,
}


def run(options: argparse.Namespace) -> int:
    folder = options.path
    if not folder.is_dir():
        raise InputError(f"{folder.name} is no folder. Name the firmware's")
    name = re.sub(r"[^\w.+-]", "_", folder.name).strip(".") or "device"
    path = folder / f"{name}.rf.toml"
    if path.exists() or path.is_symlink():
        raise InputError(f"{path.name} exists already. Edit it, or move it away")
    answers = {key: _checked(key, getattr(options, key), f"--{key} ") for key in _PARSERS}
    found = scan(bare_watch(folder))
    layout = Layout(folder, found.files)
    radios = powers.radios(folder, found.places, layout)
    answers = {key: given or _asked(key) for key, given in answers.items()}
    amplifiers = [
        one for one in found.places if one.reason.setter and one.reason.setter.unit == "dB"
    ]
    lines = list(declaration.lines(name, layout, radios, amplifiers, answers))
    try:
        with path.open("x", encoding="utf-8", errors="replace") as stream:
            stream.writelines(f"{line}\n" for line in lines)
    except OSError as error:
        raise InputError(f"cannot write {path.name}: {error.strerror}. Check the folder") from None
    said = [
        f"Drafted {path.name}: {counted(len(radios), 'radio')} found, "
        f"{counted(len(found.places), 'place')} to watch."
    ]
    if unread := sum(len(one.unread) for one in radios.values()):
        said.append(f"No source reads {counted(unread, 'known setter')}. The draft lists them.")
    if amplifiers:
        said.append("The firmware names an amplifier, whose gain the draft does not count.")
    if gaps := [str(number) for number, line in enumerate(lines, 1) if GAP in line]:
        said.append(f'It fails until each "{GAP}" is filled in: line {listed(gaps, 12)}.')
    said.append("Read it, then run `rfexposure approve`, and `rfexposure check` in CI.")
    print(for_terminal("\n".join(said)))
    return 0


def _checked(key: str, text: str | None, prefix: str = "") -> str | None:
    try:
        if text is not None:
            _PARSERS[key](text)
    except InputError as error:
        raise InputError(f'{prefix}"{text}": {error.message}') from None
    return text


def _asked(key: str) -> str | None:
    while sys.stdin and sys.stdin.isatty():
        try:
            return _checked(
                key, input(f"Give {QUESTIONS[key]} (Enter for later): ").strip() or None
            )
        except InputError as error:
            print(for_terminal(str(error)))
        except EOFError:
            break
    return None
