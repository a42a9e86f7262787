"""Nodes, their DAG, and the counting, enumerating and sampling of paths."""
