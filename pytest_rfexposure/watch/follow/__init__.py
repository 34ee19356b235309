"""Find what feeds a place."""
