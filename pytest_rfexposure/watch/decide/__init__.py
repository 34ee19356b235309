"""Whether a mention sets the power by its own account."""
