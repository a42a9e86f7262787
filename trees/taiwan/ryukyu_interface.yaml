# The Ryukyu subduction interface in three segments, R1 nearest to Taiwan. ryukyu_edges.csv has their edges,
# which are stand-ins drawn across Slab2 (USGS, public domain).
illustrative: true
note: The workshop slides give three segments. Where they meet, and how fast they slip, are stand-ins.
nodes:
  branch_points:
    label: Branch points
    note: Where the megathrust starts (B) and ends (M). The slides give the pairs, but no places or weights.
    illustrative: true
    branches:
      - {id: B1/M1, weight: 0.2, value: {start: B1, end: M1}}
      - {id: B2/M2, weight: 0.3, value: {start: B2, end: M2}}
      - {id: B3/M3, weight: 0.2, value: {start: B3, end: M3}}
      - {id: B1/M5, weight: 0.1, value: {start: B1, end: M5}}
      - {id: B2/M4, weight: 0.2, value: {start: B2, end: M4}}
  interface_model:
    label: Interface model
    note: Whether the shallow part (D) breaks with the megathrust (M), or the megathrust alone, over a shorter length.
    values: [D+M, M]
    weights: [0.5, 0.5]
    illustrative: true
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
      depends_on: interface_model
      cases:
        D+M:
          - {table: ryukyu_edges.csv, where: {segment: R1, edge: trench}}
          - {table: ryukyu_edges.csv, where: {segment: R1, edge: $branch_points.start}}
          - {table: ryukyu_edges.csv, where: {segment: R1, edge: $branch_points.end}}
        M:
          - {table: ryukyu_edges.csv, where: {segment: R1, edge: $branch_points.start}}
          - {table: ryukyu_edges.csv, where: {segment: R1, edge: $branch_points.end}}
  R2:
    edges:
      depends_on: interface_model
      cases:
        D+M:
          - {table: ryukyu_edges.csv, where: {segment: R2, edge: trench}}
          - {table: ryukyu_edges.csv, where: {segment: R2, edge: $branch_points.start}}
          - {table: ryukyu_edges.csv, where: {segment: R2, edge: $branch_points.end}}
        M:
          - {table: ryukyu_edges.csv, where: {segment: R2, edge: $branch_points.start}}
          - {table: ryukyu_edges.csv, where: {segment: R2, edge: $branch_points.end}}
  R3:
    edges:
      depends_on: interface_model
      cases:
        D+M:
          - {table: ryukyu_edges.csv, where: {segment: R3, edge: trench}}
          - {table: ryukyu_edges.csv, where: {segment: R3, edge: $branch_points.start}}
          - {table: ryukyu_edges.csv, where: {segment: R3, edge: $branch_points.end}}
        M:
          - {table: ryukyu_edges.csv, where: {segment: R3_short, edge: $branch_points.start}}
          - {table: ryukyu_edges.csv, where: {segment: R3_short, edge: $branch_points.end}}
