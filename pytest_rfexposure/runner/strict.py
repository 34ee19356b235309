"""`--rf-strict`: the ways in which a green run can have checked less than it seems to."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

import pytest

from ..baseline import lockfile
from ..results import Run
from ..text.display import counted, listed
from ..text.files import relative_name
from .discovery import matches
from .manifest import Manifest


def problems(
    config: pytest.Config, run: Run, manifest: Manifest, excused: Mapping[str, str]
) -> Iterator[str]:
    if not any(run.ran.values()):
        yield "no declaration was checked. Run pytest where the *.rf.toml files are."
    for how in ("deselected", "skipped", "xfailed"):
        if ids := sorted(nodeid for nodeid, its in excused.items() if its == how):
            yield f"{counted(len(ids), 'RF test')} {how}: {listed(ids, 3)}. Let every one count."
    with_excuse = {nodeid.partition("::")[0] for nodeid in excused}
    for device in manifest.devices:
        if not run.is_whole(device) and device.file not in with_excuse:
            ran = run.ran.get(device.file, 0)
            yield (
                f"only {ran:,} of the {device.tests:,} tests of {device.file} ran; the rest were "
                "deselected or never reached. Run them all."
            )
        if not device.has_baseline:
            yield f"{device.file} has no baseline. Approve it with --rf-update-baseline."
    if manifest.errors:
        yield "a declaration could not be read, so its device was not checked."
    yield from _overlooked(config, {Path(path) for path in manifest.paths})


def _overlooked(config: pytest.Config, collected: set[Path]) -> Iterator[str]:
    by_testpaths = config.args_source == pytest.Config.ArgsSource.TESTPATHS
    folders = [config.rootpath]
    if not by_testpaths:
        folders = [Path(os.path.abspath(config.invocation_params.dir / arg)) for arg in config.args]
    files = sorted({path for folder in folders for path in _files_under(folder, config)})
    patterns = config.getini("rfexposure_files")
    hidden = [
        path
        for path in files
        if path not in collected and matches(path, patterns) and not lockfile.is_lock(path.name)
    ]
    for path in hidden:
        cause = (
            "testpaths or an ignore option hid it" if by_testpaths else "an option or hook hid it"
        )
        yield f"{relative_name(path, config.rootpath)} was not collected: {cause}. Include it."
    owned = {lockfile.path_for(path) for path in (*collected, *hidden)}
    for path in files:
        if lockfile.is_lock(path.name) and path not in owned:
            yield (
                f"{relative_name(path, config.rootpath)} has lost its declaration. Restore that; "
                "or, if the device is retired, delete the lock file."
            )


def _files_under(top: Path, config: pytest.Config) -> Iterator[Path]:
    """As pytest walks: not into `norecursedirs` or virtual environments."""
    barred = config.getini("norecursedirs")
    for folder, folders, names in os.walk(top):
        folders[:] = [name for name in folders if not _is_barred(Path(folder, name), barred)]
        yield from (Path(folder, name) for name in names)


def _is_barred(folder: Path, patterns: list[str]) -> bool:
    is_environment = any(os.path.exists(folder / name) for name in ("pyvenv.cfg", "conda-meta"))
    return is_environment or matches(folder, patterns, any_case=False)
