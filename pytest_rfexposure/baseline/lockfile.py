"""Read and write `.rf.lock` files."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import Any

import tomli

from .. import limits
from ..errors import InputError, Location
from ..text.files import read_text
from .snapshot import Snapshot

FORMAT = 1
_HEADING = (
    "# The approved RF inputs. pytest --rf-update-baseline writes this file; review its diff."
)
_BARE_KEY = re.compile(r"[a-z_]+")


def path_for(declaration: Path) -> Path:
    """`band.rf.lock` for `band.rf.toml` or `band.toml`, and `rf.lock` for `rf.toml`."""
    stem = declaration.name[:-5] if declaration.name.lower().endswith(".toml") else declaration.name
    is_rf = stem.lower() == "rf" or stem.lower().endswith(".rf")
    return declaration.with_name(f"{stem}.lock" if is_rf else f"{stem}.rf.lock")


def is_lock(name: str) -> bool:
    return name.lower() == "rf.lock" or name.lower().endswith(".rf.lock")


def render(snapshot: Snapshot) -> str:
    lines = [_HEADING, f"format = {FORMAT}", f"simultaneous = {_quoted(snapshot.simultaneous)}"]
    lines += ["", "[channels]"]
    tables: dict[int, str] = {}
    for key, record in snapshot.channels.items():
        if id(record) not in tables:
            tables[id(record)] = ", ".join(
                f"{name if _BARE_KEY.fullmatch(name) else _quoted(name)} = {_quoted(value)}"
                for name, value in record.items()
            )
        lines.append(f"{_quoted(key)} = {{ {tables[id(record)]} }}")
    return "\n".join(lines) + "\n"


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def read(path: Path, name: str) -> Snapshot | None:
    """None only if there is no such file."""
    if not os.path.lexists(path):
        return None
    text = read_text(path, name, limits.LOCK_MB)
    try:
        data = tomli.loads(text)
    except (ValueError, RecursionError) as error:
        raise _damaged(
            name, getattr(error, "msg", "not TOML"), getattr(error, "lineno", 1)
        ) from None
    version = data.get("format")
    if type(version) is not int or version < 1:
        raise _damaged(name, "`format` is missing, or is no version", _line_of(text, "format"))
    if version > FORMAT:
        raise InputError(
            f"this baseline has the newer format {version}, and this release reads up to format "
            f"{FORMAT}. Upgrade pytest-rfexposure",
            Location(name, _line_of(text, "format")),
        )
    return _checked(data, name, text)


def _checked(data: dict[str, Any], name: str, text: str) -> Snapshot:
    groups, channels = data.get("simultaneous"), data.get("channels")
    if unknown := sorted(data.keys() - {"format", *Snapshot._fields}):
        raise _damaged(name, f"{unknown[0]} is unknown", _line_of(text, unknown[0]))
    if not isinstance(groups, list) or not all(isinstance(group, str) for group in groups):
        raise _damaged(name, "`simultaneous` is no list of texts", _line_of(text, "simultaneous"))
    if not isinstance(channels, dict) or not channels:
        raise _damaged(name, "it has no channels", 1)
    for key, record in channels.items():
        if (
            "::" not in key
            or not isinstance(record, dict)
            or set(map(type, record.values())) != {str}
        ):
            raise _damaged(name, f"{key} is no channel's record", _line_of(text, key))
    return Snapshot(groups, channels)


def _line_of(text: str, key: str) -> int:
    found = re.search(rf'(?m)^[ \t"\[]*{re.escape(key)}', text)
    return text.count("\n", 0, found.start()) + 1 if found else 1


def _damaged(name: str, cause: str, line: int) -> InputError:
    return InputError(
        f"the baseline is damaged: {cause}. Restore it from version control; or, to approve the "
        "device afresh, delete it and run pytest --rf-update-baseline",
        Location(name, line),
    )
