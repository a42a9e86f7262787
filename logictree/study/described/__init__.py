"""A study in plain words: its names for figures, and every input with its unit."""
