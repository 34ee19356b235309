"""Which files are declarations. Every pytest run imports this, so it imports next to nothing."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

_TABLES = ("device", "radio", "use", "extends")
FILING_ENDING = ".filed.toml"


def matches(path: Path, patterns: Iterable[str], any_case: bool = True) -> bool:
    """A pattern with a `/` is held to the end of the path; any other, to the name."""
    fold = str.lower if any_case else str
    return any(
        fnmatchcase(fold(path.as_posix()), "*/" + fold(pattern).removeprefix("./"))
        if "/" in pattern
        else fnmatchcase(fold(path.name), fold(pattern))
        for pattern in patterns
    )


def is_declaration(path: Path, patterns: Iterable[str], is_named: bool, strict: bool) -> bool:
    """Whether to collect a file. `is_named` says that it stands on the command line."""
    if is_filing(path.name):
        return False
    if not matches(path, patterns):
        is_toml = is_named and path.suffix.lower() == ".toml"
        return is_toml and _has_table(path, ("radio", "extends"))
    if path.name.lower() == "rf.toml" and not (strict or is_named):  # another tool's, perhaps
        return os.path.lexists(path.with_suffix(".lock")) or _has_table(path, _TABLES, near=True)
    return path.suffix.lower() != ".lock"


def product_name(declaration: Path) -> str:
    """The NAME of NAME.rf.toml."""
    return re.sub(r"(?i)(?<=.)(\.rf)?\.toml$", "", declaration.name)


def is_filing(name: str) -> bool:
    return name.lower().endswith(FILING_ENDING)


def filing_label(filing: Path, declaration: Path) -> str:
    """The ANYTHING of NAME.ANYTHING.filed.toml; empty for NAME.filed.toml."""
    return filing.name[len(product_name(declaration)) + 1 : -len(FILING_ENDING)]


def filings_of(declaration: Path) -> list[Path]:
    """The filings beside a declaration. Raises `OSError` if its folder cannot be listed.

    `band.v2.filed.toml` is for `band.rf.toml`, unless there is a `band.v2.rf.toml`.
    """
    names, start = sorted(os.listdir(declaration.parent)), f"{product_name(declaration).lower()}."
    others = (name.lower()[:-7] for name in names if name.lower().endswith(".rf.toml"))
    longer = tuple(other for other in others if other.startswith(start) and other != start)
    return [
        declaration.with_name(name)
        for name in names
        if is_filing(name)
        and name.lower().startswith(start)
        and not name.lower().startswith(longer)
    ]


def _has_table(path: Path, names: tuple[str, ...], near: bool = False) -> bool:
    """A file that cannot be read counts if it could be a declaration, to show its fault."""
    from . import limits
    from .errors import InputError, nearest
    from .text.files import read_text
    from .text.toml import parse_toml

    text = None
    try:
        text = read_text(path, path.name, limits.DECLARATION_MB)
        keys = list(parse_toml(text, path.name).value)
    except InputError:
        if text is None:
            return True
        keys = re.findall(r"(?m)^[ \t\[]*(\w+)", text)
    return any(key in names or (near and nearest(key, names, 0.8)) for key in keys)
