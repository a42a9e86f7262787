"""Checks of a valid study, which warn of what is probably a mistake."""
