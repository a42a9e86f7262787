# The Ryukyu subduction interface in three segments, R1 nearest to Taiwan. The edges are simplified contours
# of Slab2 (USGS, public domain).
illustrative: true
note: The workshop slides give three segments. Where they meet, and how fast they slip, are stand-ins.
kind: fault_system
region: interface
rake: 90
rate:
  slip_rate:
    note: The part of the plates' convergence that earthquakes release.
    values: [5, 10, 20]
    weights: [0.3, 0.4, 0.3]
    illustrative: true
mfd: {include: ../library/interface_mfd.yaml}
rupture: {scaling: strasser10_area, aspect_ratio: 2}
ruptures:
  note: Which segment boundaries stop ruptures. Each rupture source takes its magnitudes from its own size.
  illustrative: true
  branches:
    - id: separate
      weight: 0.3
      value:
        - {segments: [R1], slip_share: 1}
        - {segments: [R2], slip_share: 1}
        - {segments: [R3], slip_share: 1}
    - id: near_pair
      weight: 0.25
      value:
        - {segments: [R1, R2], slip_share: 1}
        - {segments: [R3], slip_share: 1}
    - id: far_pair
      weight: 0.25
      value:
        - {segments: [R1], slip_share: 1}
        - {segments: [R2, R3], slip_share: 1}
    - id: whole
      weight: 0.2
      value:
        - {segments: [R1, R2, R3], slip_share: 1}
segments:
  R1:
    edges:
      - [[122.000, 24.100, 17], [122.500, 23.650, 13.8], [123.000, 23.500, 12.8], [123.500, 23.500, 12.9],
         [123.750, 23.450, 11.2], [124.000, 23.450, 10.52]]
      - [[122.000, 24.311, 20], [123.000, 23.952, 20], [123.500, 23.865, 20], [124.000, 23.992, 20]]
      - [[122.000, 24.809, 30], [122.500, 24.570, 30], [123.250, 24.358, 30], [123.750, 24.351, 30],
         [124.000, 24.379, 30]]
      - [[122.000, 25.041, 40], [122.750, 24.717, 40], [123.250, 24.618, 40], [124.000, 24.640, 40]]
      - [[122.000, 25.151, 47], [122.750, 24.831, 47], [123.250, 24.741, 47], [124.000, 24.759, 47]]
  R2:
    edges:
      - [[124.000, 23.450, 10.52], [125.000, 23.450, 7.8], [125.250, 23.400, 7.5], [125.750, 23.450, 7.4],
         [126.000, 23.550, 7.6], [126.500, 23.850, 7.8]]
      - [[124.000, 23.992, 20], [124.500, 24.119, 20], [125.250, 24.194, 20], [125.500, 24.278, 20],
         [126.500, 25.020, 20]]
      - [[124.000, 24.379, 30], [125.250, 24.518, 30], [125.750, 24.810, 30], [126.500, 25.422, 30]]
      - [[124.000, 24.640, 40], [124.750, 24.662, 40], [125.250, 24.753, 40], [125.750, 25.070, 40],
         [126.500, 25.690, 40]]
      - [[124.000, 24.759, 47], [124.750, 24.778, 47], [125.250, 24.890, 47], [125.750, 25.222, 47],
         [126.500, 25.890, 47]]
  R3:
    edges:
      - [[126.500, 23.850, 7.8], [126.750, 24.000, 7.9], [129.000, 25.900, 8.2]]
      - [[126.500, 25.020, 20], [127.250, 25.577, 20], [129.000, 27.196, 20]]
      - [[126.500, 25.422, 30], [127.250, 26.034, 30], [128.250, 26.950, 30], [129.000, 27.721, 30]]
      - [[126.500, 25.690, 40], [127.500, 26.517, 40], [128.250, 27.236, 40], [129.000, 28.152, 40]]
      - [[126.500, 25.890, 47], [127.250, 26.448, 47], [127.750, 26.891, 47], [128.500, 27.691, 47],
         [129.000, 28.364, 47]]
