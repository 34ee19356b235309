"""GitHub's workflow commands, which put a failure on its line in a pull request."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from ..text.display import for_terminal, listed
from .annotations import Annotation, from_workspace

#: GitHub keeps so many errors of a step, and drops the rest in silence.
_MOST_KEPT = 10


def commands(failures: Sequence[Annotation], root: Path) -> Iterator[str]:
    """An error for each of the first ten, and a warning that counts the rest."""
    for annotation in failures[:_MOST_KEPT]:
        where = ""
        if source := annotation.source:
            file = _escaped(from_workspace(root / source.file, "GITHUB_WORKSPACE"))
            where = f" file={file.replace(':', '%3A').replace(',', '%2C')},line={source.line}"
        yield f"::error{where}::{_escaped(annotation.text)}"
    if rest := failures[_MOST_KEPT:]:
        products = listed(list(dict.fromkeys(one.product or "the gate" for one in rest)))
        yield f"::warning::{_escaped(f'{len(rest):,} more failures, in {products}: see the log')}"


def _escaped(text: str) -> str:
    return for_terminal(text).replace("%", "%25").replace("\n", "%0A")
