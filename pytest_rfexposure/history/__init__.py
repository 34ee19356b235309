"""Revisions of a git repository, read and compared."""
