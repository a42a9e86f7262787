"""Turns a classical OpenQuake job into logictree's files. OpenQuake itself is not needed for that."""
