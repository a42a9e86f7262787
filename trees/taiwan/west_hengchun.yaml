# Primary fault P7, the West Hengchun offshore structure.
# Traces and the central dips, depths and slip rates are from the Taiwan Earthquake Model (Shyu et al. 2016), by way
# of the GEM Global Active Faults database (Styron and Pagani 2020), simplified.
# This file is licensed CC BY-SA 4.0, as that database is.
kind: fault
region: crustal
trace: [[120.714, 21.917], [120.710, 21.974], [120.683, 22.020], [120.684, 22.041]]
active: {values: [true, false], weights: [0.7, 0.3], illustrative: true}   # seismogenic probability
rake: {values: [90, 60], weights: [0.7, 0.3], illustrative: true}   # style of faulting
dip_direction: E
dip: {values: [20, 30, 40], weights: [0.2, 0.6, 0.2], illustrative: true}
upper_depth: 0
lower_depth: {values: [4, 8], weights: [0.6, 0.4], illustrative: true}
rate:
  vertical_slip_rate: {values: [0.9, 1.8, 2.7], weights: [0.2, 0.6, 0.2], illustrative: true}
mfd: {include: ../library/crustal_mfd.yaml}
