# The Taiwan team's weights on scaling laws for the largest magnitude of a crustal fault.
# Source: Yeh (2017), Introduction of Fault Source Modeling, Taiwan SSHAC Level 3 PSHA, workshop 3.
note: >-
  Moment follows from area, so the two area laws share 0.6 equally. Length keeps 0.4 because it is the one
  dimension that can be measured in the field.
values: [wc94_length, wc94_area, yen_ma11]
weights: [0.4, 0.3, 0.3]
