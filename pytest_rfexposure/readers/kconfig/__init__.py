"""Kconfig fragments, and the defaults that a project's own Kconfig files give."""
