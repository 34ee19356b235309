"""The little that every pytest run needs: whether a file is a declaration, and the ini options."""

from __future__ import annotations

import re
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

SUMMARIES = ("worst", "all", "none")


def summary_style(config: pytest.Config) -> str:
    style: str = config.option.rf_summary or config.getini("rfexposure_summary")
    if style not in SUMMARIES:
        raise pytest.UsageError(
            f"rfexposure_summary is {style!r}. Use one of {', '.join(SUMMARIES)}"
        )
    return style


def matches(path: Path, patterns: list[str], any_case: bool = True) -> bool:
    """A pattern with a `/` is held to the end of the path; any other, to the name."""
    fold = str.lower if any_case else str
    return any(
        fnmatchcase(fold(path.as_posix()), "*/" + fold(pattern).removeprefix("./"))
        if "/" in pattern
        else fnmatchcase(fold(path.name), fold(pattern))
        for pattern in patterns
    )


def is_declaration(path: Path, session: pytest.Session) -> bool:
    if matches(path, session.config.getini("rfexposure_files")):
        return path.suffix.lower() != ".lock"
    return path.suffix.lower() == ".toml" and session.isinitpath(path) and _has_radio(path)


def _has_radio(path: Path) -> bool:
    """A file that cannot be read is collected if it could be a declaration, to show its fault."""
    from .. import limits
    from ..errors import InputError
    from ..text.files import read_text
    from ..text.toml import parse_toml

    text = None
    try:
        text = read_text(path, path.name, limits.DECLARATION_MB)
        return "radio" in parse_toml(text, path.name).value
    except InputError:
        return text is None or bool(re.search(r"(?m)^[ \t\[]*radio\b", text))
