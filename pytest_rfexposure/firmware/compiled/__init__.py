"""A firmware as its own compiler sees it, from a build's compile_commands.json."""
