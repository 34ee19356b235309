"""`rfexposure filing`: write a filing from the product's present values."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import pytest

from ..declaration.document import Document
from ..declaration.filing_text import filing_lines
from ..declaration.variants import read_devices
from ..discovery import FILING_ENDING, product_name
from ..errors import DeclarationError, InputError, RegistrationError
from ..model import Device
from ..readers.interface import FirmwareFiles
from ..text.display import for_terminal, listed, printable, wrap
from ..text.files import write_new
from .project import Project, declarations_under, with_config


def run(options: argparse.Namespace) -> int:
    return with_config([options.path], lambda config: _write(config, options.path, options.id))


def _write(config: pytest.Config, start: Path, report_id: str) -> int:
    declaration = _the_declaration(config, start)
    path = declaration.with_name(product_name(declaration) + FILING_ENDING)
    if path.exists() or path.is_symlink():
        raise InputError(
            f"{path.name} exists already, and a filing is never replaced. Edit it; or, to keep it "
            f"beside another, first rename it as in {product_name(declaration)}.us{FILING_ENDING}"
        )
    try:
        root, registry = config.rootpath, Project(config).registry_for(declaration)
        devices = read_devices(Document(declaration, root, registry, FirmwareFiles(root)))
    except (DeclarationError, RegistrationError) as error:
        print(for_terminal(f"{error}\nNothing was written. Mend the declaration first."))
        return 1
    write_new(path, filing_lines(devices, report_id))
    for paragraph in _report(path, devices):
        print(for_terminal("\n".join(wrap(printable(paragraph), 79, hanging="  "))))
    return 0


def _the_declaration(config: pytest.Config, start: Path) -> Path:
    declarations, _ = declarations_under([start], config, is_strict=False)
    if not declarations:
        raise InputError("no declaration was found. Draft one with `rfexposure init`")
    if declarations[1:]:
        names = listed([path.name for path in declarations])
        raise InputError(f"a report is for one product. Name its declaration, one of {names}")
    return declarations[0]


def _report(path: Path, devices: Sequence[Device]) -> Iterator[str]:
    channels = [channel for device in devices for channel in device.channels()]
    yield f"Wrote {path.name}, from what the product is today."
    yield (
        "That is right only if this firmware is what the lab tested. Compare each figure with the "
        "report, and correct it. Add `printed`, the report's result, to have that checked."
    )
    if (markets := list(dict.fromkeys(name for one in channels for name in one.markets)))[1:]:
        yield f"It is for {listed(markets)}. Remove each market that this report is not for."
    guessed = (
        one for one in channels if one.transmitter.basis.kind in ("chip-maximum", "sdk-default")
    )
    if radios := list(dict.fromkeys(channel.radio for channel in guessed)):
        yield (
            f"The power of {listed(radios)} is the catalogue's figure for the chip. The lab may "
            "have tested less."
        )
    yield "Then run `rfexposure approve`, and commit the filing with the lock file."
