"""Which files are watched, and the words that each one holds."""
