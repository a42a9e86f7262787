"""The tree language, the DAG of nodes, and the counting, enumerating and sampling of paths."""
