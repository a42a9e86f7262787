"""The source models of a job and their logic tree, as an SSC file."""
