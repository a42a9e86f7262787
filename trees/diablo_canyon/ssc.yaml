# yaml-language-server: $schema=../../docs/schemas/ssc.json
#
# An example in the manner of the Diablo Canyon source model (PG&E 2015). Its results are not the plant's hazard.
# The WAACY parameters and their weights are the project's. Traces, depths, and the central dips and slip rates
# are from the USGS 2023 National Seismic Hazard Model (public domain). The rest is marked illustrative.

sources:
  hosgri:
    label: Hosgri
    kind: fault
    region: crustal
    illustrative: true
    note: >-
      Linked ruptures need a fault long enough to hold them, so the USGS trace is continued north along the
      trend of the San Gregorio fault. Its last four points are stand-ins.
    trace: [[-120.746, 34.855], [-120.795, 34.934], [-120.834, 35.047], [-120.973, 35.318], [-121.194, 35.652],
            [-121.286, 35.744], [-121.365, 35.792], [-121.494, 35.895], [-121.517, 35.929], [-121.727, 36.146],
            [-121.95, 36.40], [-122.30, 37.10], [-122.50, 37.50], [-122.68, 37.90]]
    dip_direction: NE
    dip: {values: [70, 80, 90], weights: [0.2, 0.6, 0.2], illustrative: true}
    upper_depth: 0
    lower_depth: 12.2
    rake: 180
    rate:
      slip_rate: {values: [1, 2.5, 5], weights: [0.2, 0.6, 0.2], illustrative: true}
    nodes:
      # Named, so that the three forms of the MFD share one choice of each magnitude.
      mchar: {values: [6.8, 7.1, 7.3], weights: [0.3, 0.4, 0.3], illustrative: true}
      mmax: {values: [7.7, 8.0, 8.3], weights: [0.4, 0.4, 0.2], illustrative: true}
    mfd:
      illustrative: true
      branches:
        - id: waacy
          weight: 0.7
          note: Allows rare ruptures far above mchar, yet keeps slip at a point as regular as trenches show it.
          # The nine pairs of magnitudes fall in groups A, B and C.
          value: {include: ../library/waacy.yaml, mchar: $mchar, mmax: $mmax}
        - id: characteristic
          weight: 0.2
          note: Fits the trench data, but rules out any rupture more than 0.25 above mchar.
          value: {kind: characteristic, b: 1.0, mmin: 5.0, mchar: $mchar}
        - id: exponential
          weight: 0.1
          note: With a large mmax it predicts more varied slip at a point than is observed.
          value: {kind: truncated_exponential, b: 1.0, mmin: 5.0, mmax: $mmax}

  shoreline:
    label: Shoreline
    kind: fault
    region: crustal
    nodes:
      # One choice sets both the trace and the MFD, through $extent.trace and $extent.mfd.
      extent:
        illustrative: true
        branches:
          - id: alone
            weight: 0.6
            value:
              trace: [[-120.742, 35.132], [-120.799, 35.177], [-120.874, 35.213], [-120.937, 35.256]]
              mfd: {kind: characteristic, b: 1.0, mmin: 5.0, mchar: {scaling: wc94_area}}
          - id: linked
            weight: 0.4
            note: The fault's slip carries on north along the Hosgri, on top of the Hosgri's own.
            value:
              trace: [[-120.742, 35.132], [-120.799, 35.177], [-120.874, 35.213], [-120.937, 35.256],
                      [-120.973, 35.318], [-121.194, 35.652], [-121.286, 35.744], [-121.365, 35.792],
                      [-121.494, 35.895], [-121.517, 35.929], [-121.727, 36.146]]
              mfd:
                include: ../library/waacy.yaml
                mchar: {values: [6.4, 6.7], weights: [0.5, 0.5], illustrative: true}
                mmax: {values: [7.4, 7.7], weights: [0.7, 0.3], illustrative: true}
    trace: $extent.trace
    dip_direction: SW
    dip: {values: [80, 90], weights: [0.3, 0.7], illustrative: true}
    upper_depth: 0
    lower_depth: 12
    rake: 180
    rate:
      slip_rate: {values: [0.02, 0.1, 0.5], weights: [0.2, 0.6, 0.2], illustrative: true}
    mfd: $extent.mfd

  los_osos:
    label: Los Osos
    kind: fault
    region: crustal
    trace: [[-120.995, 35.362], [-120.866, 35.302], [-120.782, 35.300], [-120.735, 35.285], [-120.684, 35.246],
            [-120.654, 35.209], [-120.532, 35.170], [-120.481, 35.126], [-120.457, 35.122]]
    dip_direction: SW
    dip:
      note: The site is on the hanging wall, and the dip sets how near the fault passes beneath it.
      values: [30, 45, 60]
      weights: [0.2, 0.6, 0.2]
      illustrative: true
    upper_depth: 0
    lower_depth: 12
    rake: 90
    rate:
      slip_rate: {values: [0.2, 0.39, 1], weights: [0.2, 0.6, 0.2], illustrative: true}
    mfd:
      illustrative: true
      branches:
        - id: waacy
          weight: 0.5
          value:
            include: ../library/waacy.yaml
            mchar: {values: [6.6, 6.9], weights: [0.5, 0.5], illustrative: true}
            mmax: 7.4
        - id: characteristic
          weight: 0.4
          value: {kind: characteristic, b: 1.0, mmin: 5.0, mchar: {scaling: wc94_area}}
        - id: exponential
          weight: 0.1
          value: {kind: truncated_exponential, b: 1.0, mmin: 5.0, mmax: {scaling: wc94_area, plus: 0.25}}

  san_luis_bay:
    label: San Luis Bay
    kind: fault
    region: crustal
    trace: [[-120.735, 35.172], [-120.799, 35.175], [-120.889, 35.193]]
    dip_direction: N
    dip: {values: [70, 90], weights: [0.4, 0.6], illustrative: true}
    upper_depth: 0
    lower_depth: 10
    rake: 90
    rate:
      slip_rate: {values: [0.1, 0.3, 0.6], weights: [0.6, 0.3, 0.1], illustrative: true}
    mfd:
      note: At 14 km the fault is too short for a tail of linked ruptures.
      kind: {values: [characteristic, truncated_exponential], weights: [0.8, 0.2], illustrative: true}
      b: 1.0
      mmin: 5.0
      mmax: {scaling: wc94_area, plus: 0.25}

  background:
    label: Background
    kind: area
    region: crustal
    illustrative: true
    note: Earthquakes on faults that are not modelled, within about 60 km.
    polygon: [[-121.5, 34.7], [-120.2, 34.7], [-120.2, 35.75], [-121.5, 35.75]]
    depths: [4, 7, 10]
    rupture: {scaling: wc94_area}
    upper_depth: 0
    lower_depth: 12
    mechanisms:
      - {dip: 90, rake: 180, probability: 0.6}
      - {dip: 50, rake: 90, probability: 0.4}
    rate:
      activity: {values: [0.02, 0.04, 0.08], weights: [0.2, 0.6, 0.2]}
    mfd:
      kind: truncated_exponential
      b: 0.9
      mmin: 5.0
      mmax: {values: [6.5, 6.8, 7.1], weights: [0.3, 0.4, 0.3]}
