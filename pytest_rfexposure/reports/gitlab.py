"""GitLab's Code Quality report, which puts a failure on its line in a merge request."""

from __future__ import annotations

import hashlib
import json
import os
import posixpath
from collections import Counter
from pathlib import Path

from ..errors import Location
from ..verdict.declared import Declaration
from ..verdict.verdict import Verdict
from .annotations import from_workspace, of_all


def render(verdict: Verdict) -> str:
    """A fingerprint has no line or figure in it, so that a failure stays the same one."""
    issues, seen = [], Counter[str]()
    first = verdict.declarations[0] if verdict.declarations else None
    for name, check, _, source, text in of_all(verdict):
        file, line = source or Location(first.file if first else ".", 1)
        seen[name] += 1
        identity = f"{name} {seen[name]}".encode("utf-8", "replace")
        path = from_workspace(_path_of(file, first), "CI_PROJECT_DIR") if first else file
        issues.append(
            {
                "check_name": f"rfexposure {check}",
                "description": text,
                "fingerprint": hashlib.sha256(identity).hexdigest(),
                "severity": "blocker",
                "location": {"path": path, "lines": {"begin": line}},
            }
        )
    return json.dumps(issues, indent=1) + "\n"


def _path_of(file: str, declaration: Declaration) -> Path:
    """Where a file is, that is named from the same folder as the declaration."""
    between = posixpath.relpath(file, posixpath.dirname(declaration.file) or ".")
    return Path(os.path.normpath(declaration.path.parent / between))
