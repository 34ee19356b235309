"""Firmware readers: each selects raw values, with their lines, from one format of file."""
