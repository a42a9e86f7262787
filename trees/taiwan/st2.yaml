# Primary fault P2, the ST-II fault system.
illustrative: true
note: >-
  No public trace was found. This straight stand-in passes Kuosheng and Chinshan at about the distances that the
  workshop slides give, 2.4 and 13.4 km. Its length, style and rate are made up.
kind: fault_system
region: crustal
segments:
  onshore: [[121.619, 25.081], [121.693, 25.208]]
  offshore: [[121.693, 25.208], [121.805, 25.399]]
ruptures:
  note: Whether the two segments can break together.
  illustrative: true
  branches:
    - id: separate
      weight: 0.4
      value:
        - {segments: [onshore], slip_share: 1}
        - {segments: [offshore], slip_share: 1}
    - id: linked
      weight: 0.6
      value:
        - {segments: [onshore, offshore], slip_share: 0.6}
        - {segments: [onshore], slip_share: 0.4}
        - {segments: [offshore], slip_share: 0.4}
active: {values: [true, false], weights: [0.7, 0.3], illustrative: true}   # seismogenic probability
rake: {values: [-90, -60], weights: [0.7, 0.3], illustrative: true}   # style of faulting
dip_direction: SE
dip: {values: [50, 60, 70], weights: [0.2, 0.6, 0.2], illustrative: true}
upper_depth: 0
lower_depth: {values: [12, 15], weights: [0.6, 0.4], illustrative: true}
rate:
  vertical_slip_rate: {values: [0.1, 0.2, 0.3], weights: [0.2, 0.6, 0.2], illustrative: true}
mfd: {include: ../library/crustal_mfd.yaml}
