"""The approved baseline: what it records, its lock file, and how a device differs from it."""
