"""The pytest layer: items, the end-of-run gate, and the terminal."""
