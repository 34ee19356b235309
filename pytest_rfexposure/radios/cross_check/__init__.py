"""The cross-check: hold the declaration to what the firmware transmits with."""
