"""Whether a site sets the power by its own account."""
