"""What a firmware transmits with: for each build, its chips, its protocols and their levels."""
