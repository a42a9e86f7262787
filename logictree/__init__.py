"""Logic trees for probabilistic seismic hazard analysis."""
