# Primary fault P6, the Hengchun fault system. Its four segments, their lengths, its nine rupture sources and its
# two styles of faulting are those of the workshop slides (Yeh 2017).
# Traces and the central dips, depths and slip rates are from the Taiwan Earthquake Model (Shyu et al. 2016), by way
# of the GEM Global Active Faults database (Styron and Pagani 2020), simplified and redrawn.
# This file is licensed CC BY-SA 4.0, as that database is.
illustrative: true
note: >-
  The public Chaochou (CC) and Hengchun (HC) traces end 26 km apart. They are joined here and cut to the slides'
  lengths. HCO is the offshore end of the public Hengchun trace, and SWHC is a stand-in.
kind: fault_system
region: crustal
active: true   # seismogenic probability 1
rake:
  note: Reverse, or reverse-oblique. The vertical rate is what is measured, so oblique motion means more slip.
  values: [90, 45]
  weights: [0.5, 0.5]
  illustrative: true
nodes:
  uplift:
    note: Vertical slip rates, high or low together. The two offshore branches share the rate of HC equally.
    illustrative: true
    branches:
      - {id: low, weight: 0.2, value: {chaochou: 0.6, hengchun: 2.1, offshore: 1.05}}
      - {id: central, weight: 0.6, value: {chaochou: 1.2, hengchun: 4.2, offshore: 2.1}}
      - {id: high, weight: 0.2, value: {chaochou: 1.8, hengchun: 6.3, offshore: 3.15}}
segments:
  CC:   # 77 km
    trace: [[120.638, 22.311], [120.621, 22.351], [120.611, 22.413], [120.610, 22.471], [120.620, 22.496],
            [120.626, 22.581], [120.600, 22.637], [120.618, 22.745], [120.626, 22.756], [120.621, 22.801],
            [120.627, 22.847], [120.644, 22.867], [120.657, 22.983]]
    rate: {vertical_slip_rate: $uplift.chaochou}
  HC:   # 40 km
    trace: [[120.760, 21.970], [120.749, 22.021], [120.718, 22.092], [120.638, 22.311]]
    rate: {vertical_slip_rate: $uplift.hengchun}
  SWHC:   # 27 km
    trace: [[120.720, 21.730], [120.758, 21.930], [120.760, 21.970]]
    rate: {vertical_slip_rate: $uplift.offshore}
  HCO:   # 23 km
    trace: [[120.883, 21.799], [120.792, 21.930], [120.762, 21.962], [120.760, 21.970]]
    rate: {vertical_slip_rate: $uplift.offshore}
ruptures:
  note: The same nine rupture sources, with less or more of the slip in linked ones. A segment's shares sum to 1.
  illustrative: true
  branches:
    - id: mostly_single
      weight: 0.5
      value:
        - {segments: [CC, HC, SWHC], slip_share: 0.05}
        - {segments: [CC, HC, HCO], slip_share: 0.05}
        - {segments: [CC, HC], slip_share: 0.1}
        - {segments: [HC, HCO], slip_share: 0.1}
        - {segments: [HC, SWHC], slip_share: 0.1}
        - {segments: [SWHC], slip_share: 0.85}
        - {segments: [CC], slip_share: 0.8}
        - {segments: [HC], slip_share: 0.6}
        - {segments: [HCO], slip_share: 0.85}
    - id: mostly_linked
      weight: 0.5
      value:
        - {segments: [CC, HC, SWHC], slip_share: 0.2}
        - {segments: [CC, HC, HCO], slip_share: 0.2}
        - {segments: [CC, HC], slip_share: 0.2}
        - {segments: [HC, HCO], slip_share: 0.15}
        - {segments: [HC, SWHC], slip_share: 0.15}
        - {segments: [SWHC], slip_share: 0.65}
        - {segments: [CC], slip_share: 0.4}
        - {segments: [HC], slip_share: 0.1}
        - {segments: [HCO], slip_share: 0.65}
dip_direction: E
dip: {values: [60, 75, 85], weights: [0.2, 0.6, 0.2], illustrative: true}
upper_depth: 0
lower_depth: {values: [11.11, 15], weights: [0.4, 0.6], illustrative: true}
mfd: {include: ../library/crustal_mfd.yaml}
