"""Limits on transmit power: the rules of each band."""
