"""Reruns the PEER cases against stored curves, for a team's quality-assurance file."""
