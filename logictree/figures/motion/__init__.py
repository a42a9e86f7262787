"""Figures of the ground-motion models."""
