"""Turns an OpenQuake hazard job into logictree's files. OpenQuake itself is not needed for that."""
