"""Drawings of a logic tree: SVG, text and GraphML."""
