"""Figures of site amplification."""
