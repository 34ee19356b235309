"""Imports point one way, as docs/code-map.md says."""

import ast
from pathlib import Path

import pytest_rfexposure

PACKAGE = Path(pytest_rfexposure.__file__).parent
ORDER = [
    "limits", "errors", "text", "model", "readers", "rules", "catalogue", "hookspecs", "own_hooks",
    "registry", "discovery", "declaration", "watch", "transmitters", "baseline", "verdict",
    "draft", "checks", "reports", "api", "pytest_layer", "plugin", "command", "__main__",
]  # fmt: skip


def imports():
    """The part of the package that imports, and the part or outside package that it imports."""
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((parts[0], alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level in (0, len(parts)):
                names = [node.module] if node.module else [alias.name for alias in node.names]
                yield from ((parts[0], name.partition(".")[0]) for name in names)


def test_no_import_points_downstream():
    inner = {(a, b) for a, b in imports() if a != "__init__" and b in ORDER}
    assert {(a, b) for a, b in inner if ORDER.index(b) > ORDER.index(a)} == set()
    assert {b for a, b in inner if a == "reports"} <= {"errors", "text", "model", "verdict"}


def test_pytest_stays_in_the_outer_layer():
    assert {a for a, b in imports() if b in ("pytest", "_pytest")} == {
        "pytest_layer",
        "plugin",
        "command",
    }
