# Primary fault P3, the S fault.
illustrative: true
note: >-
  No public trace was found, and the workshop slides say only that it is within 20 km of a northern plant.
  Everything here, its place included, is made up to hold its place in the tree.
kind: fault
region: crustal
trace: [[121.447, 25.312], [121.559, 25.413]]
active: {values: [true, false], weights: [0.3, 0.7], illustrative: true}   # seismogenic probability
rake: {values: [-90, -60], weights: [0.7, 0.3], illustrative: true}   # style of faulting
dip_direction: SE
dip: {values: [50, 60, 70], weights: [0.2, 0.6, 0.2], illustrative: true}
upper_depth: 0
lower_depth: {values: [12, 15], weights: [0.6, 0.4], illustrative: true}
rate:
  vertical_slip_rate: {values: [0.025, 0.05, 0.075], weights: [0.2, 0.6, 0.2], illustrative: true}
mfd: {include: ../library/crustal_mfd.yaml}
