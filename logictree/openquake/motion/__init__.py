"""The ground-motion models of a job and their logic tree, as a GMC file."""
