"""Edits of a study, made in its YAML text, so that what is computed is always what a save would write."""
