# Primary fault P5, the Northern Ilan fault system.
# Traces and the central dips, depths and slip rates are from the Taiwan Earthquake Model (Shyu et al. 2016), by way
# of the GEM Global Active Faults database (Styron and Pagani 2020), simplified.
# This file is licensed CC BY-SA 4.0, as that database is.
illustrative: true
note: Where the two segments meet, and the seismogenic probability, are stand-ins.
kind: fault_system
region: crustal
segments:
  west: [[121.462, 24.556], [121.487, 24.582], [121.491, 24.604], [121.506, 24.605], [121.578, 24.669],
         [121.596, 24.673], [121.652, 24.712]]
  east: [[121.652, 24.712], [121.720, 24.806], [121.762, 24.827], [121.799, 24.862], [121.835, 24.875],
         [121.884, 24.918]]
ruptures:
  note: Whether the two segments can break together.
  illustrative: true
  branches:
    - id: separate
      weight: 0.4
      value:
        - {segments: [west], slip_share: 1}
        - {segments: [east], slip_share: 1}
    - id: linked
      weight: 0.6
      value:
        - {segments: [west, east], slip_share: 0.6}
        - {segments: [west], slip_share: 0.4}
        - {segments: [east], slip_share: 0.4}
active: true   # seismogenic probability 1
rake: {values: [-90, -60], weights: [0.7, 0.3], illustrative: true}   # style of faulting
dip_direction: SE
dip: {values: [50, 60, 70], weights: [0.2, 0.6, 0.2], illustrative: true}
upper_depth: 0
lower_depth: {values: [9.41, 14], weights: [0.6, 0.4], illustrative: true}
rate:
  vertical_slip_rate: {values: [1.4, 2.8, 4.2], weights: [0.2, 0.6, 0.2], illustrative: true}
mfd: {include: ../library/crustal_mfd.yaml}
