"""`python -m pytest_rfexposure` is the `rfexposure` command."""

from __future__ import annotations

from .command.main import main

raise SystemExit(main())
