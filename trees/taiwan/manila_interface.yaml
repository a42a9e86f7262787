# The Manila subduction interface in three segments, D1 nearest to Taiwan. The edges are simplified contours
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
        - {segments: [D1], slip_share: 1}
        - {segments: [D2], slip_share: 1}
        - {segments: [D3], slip_share: 1}
    - id: near_pair
      weight: 0.25
      value:
        - {segments: [D1, D2], slip_share: 1}
        - {segments: [D3], slip_share: 1}
    - id: far_pair
      weight: 0.25
      value:
        - {segments: [D1], slip_share: 1}
        - {segments: [D2, D3], slip_share: 1}
    - id: whole
      weight: 0.2
      value:
        - {segments: [D1, D2, D3], slip_share: 1}
segments:
  D1:
    edges:
      - [[120.305, 20.700, 5.75], [120.300, 21.000, 5.3], [120.320, 21.240, 4.9], [120.480, 21.740, 4.4],
         [120.440, 22.500, 2.9]]
      - [[121.086, 20.700, 20], [121.157, 21.500, 20], [121.029, 22.500, 20]]
      - [[121.296, 20.700, 30], [121.309, 21.500, 30], [121.155, 22.500, 30]]
      - [[121.434, 20.700, 40], [121.421, 21.500, 40], [121.257, 22.500, 40]]
      - [[121.526, 20.700, 48], [121.497, 21.500, 48], [121.328, 22.500, 48]]
  D2:
    edges:
      - [[120.029, 19.000, 6.78], [120.180, 19.240, 6.9], [120.320, 19.740, 7.2], [120.305, 20.700, 5.75]]
      - [[120.766, 19.000, 20], [121.001, 19.740, 20], [121.086, 20.700, 20]]
      - [[121.010, 19.000, 30], [121.229, 19.740, 30], [121.289, 20.240, 30], [121.296, 20.700, 30]]
      - [[121.205, 19.000, 40], [121.348, 19.500, 40], [121.441, 20.240, 40], [121.434, 20.700, 40]]
      - [[121.339, 19.000, 48], [121.460, 19.500, 48], [121.542, 20.240, 48], [121.526, 20.700, 48]]
  D3:
    edges:
      - [[119.280, 17.000, 5.8], [119.300, 17.500, 5.9], [119.400, 18.000, 6.3], [120.029, 19.000, 6.78]]
      - [[119.935, 17.000, 20], [120.010, 17.500, 20], [120.175, 18.000, 20], [120.766, 19.000, 20]]
      - [[120.111, 17.000, 30], [120.277, 17.740, 30], [120.521, 18.240, 30], [121.010, 19.000, 30]]
      - [[120.250, 17.000, 40], [120.443, 17.740, 40], [120.709, 18.240, 40], [121.205, 19.000, 40]]
      - [[120.352, 17.000, 48], [120.569, 17.740, 48], [120.855, 18.240, 48], [121.214, 18.740, 48],
         [121.339, 19.000, 48]]
