"""Text in and out: files, TOML with lines, numbers and quantities."""
