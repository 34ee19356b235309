"""What the checks found, and whether a run passes."""
