"""Reduce a file of any kind to sites. Unlike a reader, it tolerates bad input."""
