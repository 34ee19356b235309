"""Draw the README's picture: the top of the exhibit for the example project's gateway.

Usage: python docs/make_picture.py [PICTURE]

It needs `chromium` on PATH. PICTURE defaults to docs/exhibit.png.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent
EXAMPLE = DOCS.parent / "example_project" / "gateway"
WIDTH_PX, HEIGHT_PX = 900, 1020


def write_exhibit(page: Path) -> None:
    command = [sys.executable, "-m", "pytest_rfexposure", "check", f"--report={page}"]
    subprocess.run(command, cwd=EXAMPLE, check=True, stdout=subprocess.DEVNULL)


def photograph(page: Path, picture: Path) -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        raise SystemExit("chromium is not on PATH. Install it, and run this again.")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--no-first-run",
        "--hide-scrollbars",
        f"--user-data-dir={page.parent / 'profile'}",
        f"--window-size={WIDTH_PX},{HEIGHT_PX}",
        f"--screenshot={picture}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # Chromium does not start as root with its sandbox.
    subprocess.run([chromium, *flags, page.as_uri()], check=True, capture_output=True, timeout=120)


def main() -> None:
    picture = Path(sys.argv[1]).resolve() if sys.argv[1:] else DOCS / "exhibit.png"
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "exhibit.html"
        write_exhibit(page)
        photograph(page, picture)
    print(f"Wrote {picture}")


if __name__ == "__main__":
    main()
