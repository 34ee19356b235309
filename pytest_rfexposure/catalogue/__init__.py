"""Facts as data, each with its source: chips, protocols, markets, and the watch's rules."""
