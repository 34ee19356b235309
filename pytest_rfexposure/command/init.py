"""`rfexposure init`: draft a declaration from the firmware's transmitters."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ..catalogue.protocols import markets
from ..declaration.document import GAP, QUESTIONS
from ..declaration.values import choice
from ..errors import InputError
from ..firmware.compiled.folders import DATABASE
from ..firmware.files.listing import untracked_build_folders
from ..radios.draft.declaration import Answers, Draft
from ..radios.draft.verified import verified_draft
from ..radios.transmitters import Firmware
from ..text import quantities
from ..text.display import counted, for_count, for_terminal, listed, wrap
from ..text.files import write_new
from ..text.powers import tolerance_db
from .scan import bare_watch, scan, with_build


def _markets(text: object) -> list[str]:
    known = {name: name for name in markets()}
    names = re.split(r"[\s,]+", str(text).strip(", "))
    return list(dict.fromkeys(choice(known, name) for name in names))


_PARSERS: dict[str, Callable[[object], object]] = {
    "distance": quantities.distance_mm,
    "gain": quantities.gain_dbi,
    "tolerance": tolerance_db,
    "markets": _markets,
    "amplifier": quantities.positive_db,
}
_PROMPTS = {
    **{key: f"Give {question} (Enter for later): " for key, question in QUESTIONS.items()},
    "markets": f"Where is it sold? Any of {', '.join(markets())} (Enter for us): ",
    "amplifier": "If an amplifier follows the chip, give its gain, as in 12 dB (Enter for none): ",
}


def run(options: argparse.Namespace) -> int:
    """Scan the firmware, ask for what it does not tell, and write the draft."""
    folder = options.path
    if not folder.is_dir():
        raise InputError(f"{folder.name} is no folder. Name the firmware's")
    name = re.sub(r"[^\w.+-]", "_", folder.name).strip(".") or "device"
    path = folder / f"{name}.rf.toml"
    if path.exists() or path.is_symlink():
        raise InputError(f"{path.name} exists already. Edit it, or move it away")
    flags = {key: getattr(options, key, None) for key in _PARSERS}
    flags["markets"] = options.markets and ",".join(options.markets)
    given = {key: _checked(key, text, f"--{key} ") for key, text in flags.items()}
    leftovers = tuple(f"/{build_folder}/" for build_folder in untracked_build_folders(folder))
    # A drafted protocol or provision may assume a duty, which the firmware must then keep.
    watch = bare_watch(folder)._replace(exclude=leftovers, assumed=frozenset(["duty"]))
    watch = with_build(watch, options.build)
    firmware = scan(watch, shows_gaps=False, no_cache=options.no_cache)
    texts = {key: text or _asked(key) for key, text in given.items()}
    answers = Answers(
        texts["distance"],
        texts["gain"],
        texts["tolerance"],
        _markets(texts["markets"] or "us"),
        texts["amplifier"],
        leftovers,
        next(iter(watch.build), None),
    )
    draft, lines = verified_draft(firmware, answers, name)
    write_new(path, lines)
    for paragraph in _report(path, firmware, draft, lines):
        print(for_terminal("\n".join(wrap(paragraph, 79, hanging="  "))))
    return 0


def _report(path: Path, firmware: Firmware, draft: Draft, lines: Sequence[str]) -> Iterator[str]:
    """The paragraphs that say what was drafted, and what is left to the user."""
    radios = "no radio was found"
    if draft.radios:
        radios = f"{counted(len(draft.radios), 'radio')} ({', '.join(draft.radios)})"
    builds = f" in {counted(len(draft.variants), 'build')}" if draft.variants[1:] else ""
    yield f"Drafted {path.name}: {radios}{builds}."
    for evidence, why in firmware.doubts[:3]:
        yield f"Not declared: {evidence.text} at {evidence.where}: {why}."
    if rest := firmware.doubts[3:]:
        yield f"The draft names {counted(len(rest), 'more such line')}."
    unseen = firmware.inventory.unread
    yield from (f"The watch will refuse this: {gap}." for gap in unseen[:3])
    if unseen[3:]:
        yield f"`rfexposure scan` names {len(unseen) - 3:,} more."
    if empty := firmware.inventory.empty_submodules:
        submodules = counted(len(empty), "submodule")
        yield (
            f"{submodules} {for_count(empty, 'is', 'are')} not checked out, so a radio there is "
            f"unseen: {listed(empty, 2)}."
        )
    if gaps := [str(number) for number, line in enumerate(lines, 1) if GAP in line]:
        where = f"{for_count(gaps, 'line', 'lines')} {listed(gaps, 12)}"
        yield f'It fails until you replace each "{GAP}": {where}.'
    databases = sorted(path.parent.glob(f"*/{DATABASE}"))
    if databases and not firmware.inventory.compiled:
        yield (
            f"{databases[0].parent.name} is a build folder. With --build, the draft and the watch "
            "see the firmware as its compiler does (docs/build.md)."
        )
    yield "Read it, then run `rfexposure approve`, and `rfexposure check` in CI."
    yield "If a lab has tested the product, `rfexposure filing` makes its report the ceiling."


def _checked(key: str, text: str | None, prefix: str = "") -> str | None:
    try:
        if text is not None:
            _PARSERS[key](text)
    except InputError as error:
        raise InputError(f'{prefix}"{text}": {error.message}') from None
    return text


def _asked(key: str) -> str | None:
    with suppress(EOFError):
        while sys.stdin and sys.stdin.isatty():
            try:
                return _checked(key, input(_PROMPTS[key]).strip() or None)
            except InputError as error:
                print(for_terminal(str(error)))
    return None
