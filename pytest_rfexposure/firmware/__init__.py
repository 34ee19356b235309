"""What a firmware's text says: its files, names, conditions, builds and values."""
