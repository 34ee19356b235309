"""Read constants from C and C++ without a compiler, and without guessing what the build defines."""
