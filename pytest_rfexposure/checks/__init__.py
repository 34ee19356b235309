"""Apply the rules to a device: one check for each test, which gives a `Result`."""
