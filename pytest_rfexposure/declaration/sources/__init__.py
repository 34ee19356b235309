"""All that reads a source: the table that points from a declaration into the firmware."""
