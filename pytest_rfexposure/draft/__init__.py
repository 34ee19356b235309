"""Draft a declaration from what a scan finds."""
