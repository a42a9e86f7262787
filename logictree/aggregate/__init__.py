"""Statistics over the tree: mean, fractiles, sensitivity and spectra."""
