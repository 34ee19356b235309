"""Write what a verdict calls for: lock files and reports."""

from __future__ import annotations

import os
import re
from collections.abc import Container, Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..text.display import listed
from ..text.files import relative_name, write_whole
from ..verdict.declared import Declaration
from ..verdict.verdict import Verdict

#: Each format's module under `reports`, which has `render(verdict) -> str`.
FORMATS = {
    "json": "json",
    "md": "markdown",
    "csv": "csv",
    "html": "exhibit",
    "junit": "junit",
    "gitlab": "gitlab",
}
_MOST_NAMED = 6
_OURS = (".lock", ".rf.toml", ".filed.toml")
_ALIASES = {"htm": "html", "markdown": "md", "xml": "junit"}


class Report(NamedTuple):
    format: str
    path: Path


def parse_report(option: str, folder: Path) -> Report:
    """Read `[FORMAT:]PATH`. One letter before a colon is a Windows drive."""
    named = re.fullmatch(r"([A-Za-z]{2,}):(.*)", option, re.DOTALL)
    name, path = named.groups() if named else (Path(option).suffix[1:], option)
    name = _ALIASES.get(name.lower(), name.lower())
    if name not in FORMATS or not path:
        raise InputError(
            f"{option}: give a path that ends in .json, .md, .csv, .html or .xml, "
            "or name the format first, as in md:PATH"
        )
    return Report(name, folder / os.path.expanduser(path))


def write(
    verdict: Verdict, reports: Sequence[Report], firmware: Iterable[Path], root: Path
) -> list[str]:
    """Says what was written. What could not be is added to the verdict's problems."""
    done = []
    for declaration in verdict.approved:
        if cause := _record(declaration):
            verdict.problems.append(
                f"{verdict.terms.approval}: cannot write {cause}. Check the folder's rights."
            )
            continue
        if declaration.new_bytes:
            done.append(f"Waivers added: {declaration.file}. Give each an `until`, if you can.")
        done.append(f"Baseline written: {declaration.lock_name}. Review its diff and commit it.")
    if unfiled := [declaration.file for declaration in verdict.approved if not declaration.filings]:
        done.append(f"No filing caps {listed(unfiled, 1)}. See rfexposure filing --help.")
    read = (
        (*firmware, *(declaration.path for declaration in verdict.declarations)) if reports else ()
    )
    inputs = set(map(os.path.realpath, read))
    failures: dict[Report, str] = {}
    each = _with_verdicts(verdict, reports)
    # A report that cannot be written fails the run, so those written before it are written again.
    for _ in range(2):
        known = len(failures)
        for report in (report for report in each if report not in failures):
            if cause := _write_report(each[report], report, inputs):
                failures[report] = cause
                verdict.problems.append(
                    f"{verdict.terms.report}: cannot write {_shown(report.path, root)}: {cause}. "
                    "Choose another path."
                )
        if len(failures) == known:
            break
    written = [_shown(report.path, root) for report in each if report not in failures]
    if len(written) > _MOST_NAMED:
        return [*done, f"{len(written):,} reports written: {listed(written, 2)}"]
    return done + [f"Report written: {name}" for name in written]


def _record(declaration: Declaration) -> str | None:
    """Write an approval with its new waivers, both or neither. Says what failed, if anything."""
    path, lock = declaration.path, declaration.lock_text.encode("utf-8", "replace")
    before = path.read_bytes() if declaration.new_bytes else b""
    if before and (cause := _write(path, declaration.new_bytes)):
        return f"{declaration.file}: {cause}"
    is_locked = False
    try:
        is_locked = not (cause := _write(declaration.lock_path, lock))
    finally:
        if before and not is_locked:
            _write(path, before)
    return cause and f"{declaration.lock_name}: {cause}"


def _with_verdicts(verdict: Verdict, reports: Sequence[Report]) -> dict[Report, Verdict]:
    """A path with `{variant}` stands for a report of each variant."""
    found = {}
    for report in reports:
        if "{variant}" not in str(report.path):
            found[report] = verdict
            continue
        variants = list(verdict.by_variant())
        paths = [
            str(report.path).replace("{variant}", re.sub(r"[^\w.+-]|^\.", "_", name))
            for name, _ in variants
        ]
        if not paths or len(set(paths)) < len(paths):
            verdict.problems.append(
                f"{verdict.terms.report}: {report.path.name} needs variants, each with a name of "
                "its own. Run one family at a time."
            )
        else:
            found |= {
                Report(report.format, Path(path)): narrowed
                for path, (_, narrowed) in zip(paths, variants, strict=True)
            }
    return found


def _shown(path: Path, root: Path) -> str:
    return relative_name(path, root) if path.is_relative_to(root) else str(path)


def _write_report(verdict: Verdict, report: Report, inputs: set[str]) -> str | None:
    module = import_module(f".{FORMATS[report.format]}", __package__)
    return write_text(report.path, module.render(verdict), inputs)


def write_text(path: Path, text: str, inputs: Container[str] = ()) -> str | None:
    """Write a report, but never over one of the real paths that were read. Says why not."""
    if path.name.lower().endswith(_OURS) or os.path.realpath(path) in inputs:
        return "that would replace a declaration, a filing, a lock file or a firmware file"
    return _write(path, text.encode("utf-8", "replace"))


def _write(path: Path, data: bytes) -> str | None:
    """Why the file could not be written, if it could not."""
    try:
        write_whole(path, data)
    except FileExistsError:
        return "a file stands where one of its folders should be"
    except (OSError, ValueError) as error:
        return str(getattr(error, "strerror", None) or error)
    return None
