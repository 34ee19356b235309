"""The lines that pin the version of an SDK, on whose default a power may rest."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from fnmatch import fnmatchcase

from .. import limits
from ..catalogue.chips import Sdk
from ..firmware.evidence import Evidence
from ..firmware.files.git import commit_of
from ..text.files import read_text
from ..text.languages import language_of, without_comments
from ..text.secrets import masked
from ..watch.decide.decisions import Reason
from ..watch.places import Place
from .survey import place_at
from .transmitters import Firmware

_WEST_PROJECT = re.compile(r"(?m)^( *)- \w[^\n]*(?:\n\1 [^\n]*|\n\s*(?=\n))*")


def pins_of(sdk: Sdk, firmware: Firmware) -> Iterator[Place]:
    """A place for each line that pins the SDK.

    Raises `InputError` for a file that cannot be read.
    """
    reason = Reason("sdk-version", f"a declared power rests on the default of {sdk.name}")
    for file, line, version in dict.fromkeys(_pins(sdk, firmware)):
        if "spacing-of-a-version" in firmware.rules:
            version = re.sub(r"\s*@\s*", "@", version)
        text = masked(f"{sdk.name} is at {' '.join(version.split())}")
        yield place_at(Evidence(file, line, sdk.name), text, reason)


def _pins(sdk: Sdk, firmware: Firmware) -> Iterator[tuple[str, int, str]]:
    """The file, the line and the version of each pin."""
    for name, path in firmware.inventory.files.items():
        base_name = posixpath.basename(name)
        patterns = [
            pin["line"]
            for pin in sdk.pins
            if any(fnmatchcase(base_name, file_pattern) for file_pattern in pin["files"].split())
        ]
        is_west = bool(sdk.west) and fnmatchcase(base_name, "west*.y*ml")
        if not (patterns or is_west or base_name == ".gitmodules") or not path.is_file():
            continue
        text = without_comments(read_text(path, name, limits.FIRMWARE_MB), language_of(name))
        versions = [
            (match.start(1), match[1])
            for pattern in patterns
            for match in re.finditer(pattern, text)
        ]
        versions += _in_west_manifest(sdk, text) if is_west else ()
        for module in re.finditer(r"path\s*=\s*(.*\S)", text) if base_name == ".gitmodules" else ():
            if any(fnmatchcase(module[1].lower(), pattern) for pattern in sdk.submodules):
                folder = path.parent / module[1]
                commit = commit_of(folder) if folder.parent.is_dir() else None
                versions.append((module.start(), f"commit {(commit or 'unknown')[:16]}"))
        yield from ((name, text.count("\n", 0, start) + 1, version) for start, version in versions)


def _in_west_manifest(sdk: Sdk, text: str) -> Iterator[tuple[int, str]]:
    """The SDK's own projects, and any that imports others, as that may bring it in."""
    for project in _WEST_PROJECT.finditer(text):
        fields = {
            match[1]: match
            for match in reversed([*re.finditer(r"(?m)^[ -]*([\w-]+): *(.*)", project[0])])
        }
        name = fields["name"][2].strip("\"' ") if "name" in fields else ""
        if "revision" in fields and (name in sdk.west or "import" in fields):
            revision = fields["revision"]
            yield project.start() + revision.start(2), f"{name} {revision[2].strip()}"
