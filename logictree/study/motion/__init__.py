"""Reads the parts of a GMC tree."""
