"""Refuse to approve a change that the build output, which a source reads, does not have yet."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path

from ..model import Device, FileRead, Watch
from ..text.display import for_count, listed
from ..text.files import relative_name
from ..text.languages import language_of
from ..watch.inventory import Inventory


def coverage_warnings(
    watch: Watch, devices: Sequence[Device], found: Inventory, root: Path, approving: bool
) -> Iterator[str]:
    """Warn of each way in which a change could pass the watch unseen."""
    declaration = devices[0].file
    if found.without_git:
        yield (
            "git could not say which files it tracks, so a new file that .gitignore names is "
            f"unseen, even if it is tracked. The cause: {found.without_git}"
        )
    if not found.places and not watch.files:
        yield (
            f"The watch of {declaration} holds no place, so it stops only a new one. Check "
            "`paths`, or add the name of your setter to `names`."
        )
    outside = {
        relative_name(file.path, root)
        for file in files_read(devices)
        if relative_name(file.path, watch.folder) not in found.files
        and not is_build_output(file, root, found.files.values())
    }
    if outside:
        yield (
            f"{declaration} reads {listed(sorted(outside), 3)}, which "
            f"{for_count(outside, 'is', 'are')} outside what it watches. Another line there could "
            "change the power and pass. Add the folder to `paths` in [watch]."
        )
    recorded = sorted(found.untracked & {place.file for place in found.places})
    if approving and recorded:
        yield (
            f"The approval holds places in {listed(recorded)}, which git does not track. Commit "
            "that with the lock file; or delete or ignore it, and approve again. Otherwise every "
            "other checkout fails."
        )


_FORMATS = ("elf", "compile_commands")
_OF_CONFIGURATION = ("compile_commands", "kconfig", "devicetree")
_FILES = (".config", "autoconf.h", "sdkconfig.h", "sdkconfig.json", "zephyr.dts")
_FOLDER = re.compile(r"_?build(?:[-_.].*)?|cmake-build.*|\.pio|out|twister-out.*")
#: Folders with such a name hold what a build starts from.
_OF_SOURCES = re.compile(r"build[-_](?:scripts?|configs?|tools?|system)")


def files_read(devices: Sequence[Device]) -> set[FileRead]:
    """The files that the devices' powers are read from."""
    transmitters = {channel.transmitter for device in devices for channel in device.channels()}
    return {file for transmitter in transmitters for file in transmitter.basis.files}


def is_build_output(file: FileRead, root: Path, watched: Collection[Path]) -> bool:
    folders = relative_name(file.path, root).split("/")[:-1]
    is_in_a_build = any(
        _FOLDER.fullmatch(folder) and not _OF_SOURCES.fullmatch(folder) for folder in folders
    )
    is_ignored_sdkconfig = (
        file.path.name == "sdkconfig" and Path(os.path.normpath(file.path)) not in watched
    )
    return (
        file.format in _FORMATS or file.path.name in _FILES or is_in_a_build or is_ignored_sdkconfig
    )


def stale_output(
    devices: Sequence[Device], changed: Iterable[Path], watched: Collection[Path], root: Path
) -> str:
    """Why the approval must wait for a build; or nothing."""
    files = files_read(devices)
    outputs = {file.path.resolve(): file for file in files if is_build_output(file, root, watched)}
    sources = {path.resolve() for path in changed if path.is_file()} - outputs.keys()
    for output, source in product(sorted(outputs), sorted(sources)):
        if _is_made_from(outputs[output], source) and _changed_at(source) > _changed_at(output):
            names = [relative_name(path, root.resolve()) for path in (source, output)]
            return (
                f"{names[0]} has changed since {names[1]} was built, so the power that was read "
                "may be an old one. Rebuild the firmware, then approve"
            )
    return ""


def _is_made_from(output: FileRead, source: Path) -> bool:
    """A build leaves its configuration alone when only code has changed."""
    is_configuration = output.format in _OF_CONFIGURATION or output.path.name in _FILES
    return not (is_configuration and language_of(source.name).kind in ("c", "rust", "python"))


def _changed_at(path: Path) -> int:
    return path.stat().st_mtime_ns
