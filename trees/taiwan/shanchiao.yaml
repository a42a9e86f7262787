# Primary fault P1, the Shanchiao fault system.
# Traces and the central dips, depths and slip rates are from the Taiwan Earthquake Model (Shyu et al. 2016), by way
# of the GEM Global Active Faults database (Styron and Pagani 2020), simplified.
# This file is licensed CC BY-SA 4.0, as that database is.
illustrative: true
note: Where the two segments meet, and the seismogenic probability, are stand-ins.
kind: fault_system
region: crustal
segments:
  south: [[121.418, 24.992], [121.412, 25.028], [121.427, 25.048], [121.433, 25.077], [121.469, 25.129]]
  north: [[121.469, 25.129], [121.632, 25.243], [121.679, 25.258], [121.699, 25.281], [121.728, 25.290],
          [121.732, 25.306], [121.748, 25.312]]
ruptures:
  note: Whether the two segments can break together.
  illustrative: true
  branches:
    - id: separate
      weight: 0.4
      value:
        - {segments: [south], slip_share: 1}
        - {segments: [north], slip_share: 1}
    - id: linked
      weight: 0.6
      value:
        - {segments: [south, north], slip_share: 0.6}
        - {segments: [south], slip_share: 0.4}
        - {segments: [north], slip_share: 0.4}
active: true   # seismogenic probability 1
rake: {values: [-90, -60], weights: [0.7, 0.3], illustrative: true}   # style of faulting
dip_direction: SE
dip:
  note: A normal fault that may flatten with depth, beneath the Kuosheng plant.
  illustrative: true
  branches:
    - {id: listric, weight: 0.3, value: [{to_depth: 6, dip: 60}, {to_depth: 18, dip: 40}]}
    - {id: planar, weight: 0.4, value: 60}
    - {id: steep, weight: 0.3, value: [{to_depth: 6, dip: 75}, {to_depth: 18, dip: 60}]}
upper_depth: 0
lower_depth: {values: [13.76, 18], weights: [0.6, 0.4], illustrative: true}
rate:
  vertical_slip_rate: {values: [0.8, 1.6, 2.4], weights: [0.2, 0.6, 0.2], illustrative: true}
mfd: {include: ../library/crustal_mfd.yaml}
