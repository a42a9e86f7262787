"""`logictree serve`: a page on which the hazard follows edits of the tree."""
