"""Reduce a file of any kind to mentions. Unlike a reader, it tolerates bad input."""
