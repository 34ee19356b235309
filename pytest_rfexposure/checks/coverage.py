"""Warnings of what a watch does not hold, or holds only in this checkout."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from ..model import Device, Watch
from ..text.display import for_count, listed
from ..text.files import relative_name
from ..watch.inventory import Inventory
from .stale_output import files_read, is_build_output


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
