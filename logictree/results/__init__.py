"""The result object and its files."""
