"""The exposure rules: pure functions of an `Exposure`, which know nothing of TOML or pytest."""
