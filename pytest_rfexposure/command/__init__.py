"""The `rfexposure` command."""
