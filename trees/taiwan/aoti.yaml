# Primary fault P4, the Aoti offshore faults.
illustrative: true
note: >-
  No public trace was found. This straight stand-in starts 4 km from Lungmen, the distance that the workshop
  slides give. Its length, strike, style and rate are made up.
kind: fault
region: crustal
trace: [[121.963, 25.047], [122.278, 25.180]]
active: {values: [true, false], weights: [0.7, 0.3], illustrative: true}   # seismogenic probability
rake: {values: [-90, -60], weights: [0.7, 0.3], illustrative: true}   # style of faulting
dip_direction: SE
dip: {values: [50, 60, 70], weights: [0.2, 0.6, 0.2], illustrative: true}
upper_depth: 0
lower_depth: {values: [12, 15], weights: [0.6, 0.4], illustrative: true}
rate:
  vertical_slip_rate: {values: [0.15, 0.3, 0.45], weights: [0.2, 0.6, 0.2], illustrative: true}
mfd: {include: ../library/crustal_mfd.yaml}
