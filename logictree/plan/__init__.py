"""What to compute: leaf families, their tasks and keys, and the stages of a run."""
