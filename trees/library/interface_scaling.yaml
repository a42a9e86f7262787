# The Taiwan team's weights on scaling laws for the largest magnitude of a subduction interface.
# Source: Yeh (2017), Introduction of Fault Source Modeling, Taiwan SSHAC Level 3 PSHA, workshop 3.
note: >-
  The two length laws have 0.3 each. The only area law has 0.4; it gives the lowest magnitudes, which vary
  little among the interface's geometries.
values: [strasser10_length, strasser10_area, blaser10]
weights: [0.3, 0.4, 0.3]
