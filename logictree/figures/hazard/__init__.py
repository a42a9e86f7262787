"""Figures of hazard curves."""
