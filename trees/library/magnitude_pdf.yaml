# The Taiwan team's weights on the form of the magnitude distribution, as a node for an MFD's kind.
# Source: Yeh (2017), Introduction of Fault Source Modeling, Taiwan SSHAC Level 3 PSHA, workshop 3.
note: >-
  The characteristic model looks the more realistic, but few of the faults, and hardly any offshore, have the
  data to confirm it. So the two forms weigh the same.
values: [characteristic, truncated_exponential]
weights: [0.5, 0.5]
