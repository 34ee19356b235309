"""The summary and the reports. They know only results."""
