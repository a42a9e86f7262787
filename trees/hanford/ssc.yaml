# yaml-language-server: $schema=../../docs/schemas/ssc.json
#
# Sources for the Hanford ground-motion example. They are not the project's, and the results are not the site's
# hazard. Traces, depths, and the central dips and slip rates are from the USGS 2023 National Seismic Hazard
# Model (public domain). The rest is marked illustrative.

_yakima: &yakima   # what the faults of the Yakima fold belt have in common
  kind: fault
  region: crustal
  illustrative: true   # the form of the MFD and its b
  upper_depth: 0
  lower_depth: 15
  rake: 90
  mfd:
    kind: characteristic
    b: 0.9
    mmin: 5.0
    mchar: {scaling: wc94_area, plus: $magnitude_offset}

nodes:
  magnitude_offset:
    note: Whether these faults break whole or in parts. They share one history, so one choice serves them all.
    values: [-0.4, -0.2, 0]
    weights: [0.3, 0.4, 0.3]
    illustrative: true

sources:
  wallula:
    <<: *yakima
    trace: [[-119.674, 46.467], [-119.553, 46.384], [-119.509, 46.345], [-119.402, 46.281], [-119.239, 46.199],
            [-119.096, 46.150], [-119.001, 46.107], [-118.920, 46.057], [-118.842, 46.049], [-118.637, 45.985],
            [-118.466, 45.947]]
    dip: {values: [45, 60, 75], weights: [0.2, 0.6, 0.2], illustrative: true}
    rate:
      slip_rate: {values: [0.04, 0.115, 0.23], weights: [0.2, 0.6, 0.2], illustrative: true}

  saddle_mountains:
    <<: *yakima
    trace: [[-120.286, 46.899], [-120.200, 46.885], [-120.180, 46.871], [-120.110, 46.854], [-119.995, 46.848],
            [-119.920, 46.814], [-119.740, 46.823], [-119.500, 46.818], [-119.230, 46.758], [-119.161, 46.719]]
    dip: {values: [27, 37, 47], weights: [0.2, 0.6, 0.2], illustrative: true}
    rate:
      slip_rate: {values: [0.27, 0.449, 0.53], weights: [0.2, 0.6, 0.2], illustrative: true}

  umtanum_gable:
    <<: *yakima
    trace: [[-120.686, 46.894], [-120.641, 46.887], [-120.586, 46.863], [-120.515, 46.853], [-120.212, 46.706],
            [-119.866, 46.625], [-119.454, 46.604], [-119.367, 46.557]]
    dip: {values: [15, 20, 25], weights: [0.2, 0.6, 0.2], illustrative: true}
    rate:
      slip_rate: {values: [0.23, 0.497, 0.76], weights: [0.2, 0.6, 0.2], illustrative: true}

  horse_heaven:
    <<: *yakima
    trace: [[-120.347, 46.059], [-120.297, 46.066], [-120.123, 46.131], [-119.961, 46.151], [-119.902, 46.165],
            [-119.869, 46.182], [-119.821, 46.186], [-119.641, 46.241], [-119.577, 46.254]]
    dip: {values: [45, 60, 75], weights: [0.2, 0.6, 0.2], illustrative: true}
    rate:
      slip_rate: {values: [0.03, 0.088, 0.23], weights: [0.2, 0.6, 0.2], illustrative: true}

  horse_heaven_wallula:
    <<: *yakima
    trace: [[-119.549, 46.268], [-119.489, 46.240], [-119.350, 46.204], [-119.203, 46.127], [-119.075, 46.102],
            [-118.942, 46.061]]
    dip: {values: [45, 60, 75], weights: [0.2, 0.6, 0.2], illustrative: true}
    rate:
      slip_rate: {values: [0.03, 0.088, 0.23], weights: [0.2, 0.6, 0.2], illustrative: true}

  manastash:
    <<: *yakima
    trace: [[-120.883, 46.993], [-120.854, 46.987], [-120.795, 46.955], [-120.612, 46.962], [-120.541, 46.932],
            [-120.476, 46.925], [-120.314, 46.864]]
    dip: {values: [19, 24, 29], weights: [0.2, 0.6, 0.2], illustrative: true}
    rate:
      slip_rate: {values: [0.22, 0.369, 0.52], weights: [0.2, 0.6, 0.2], illustrative: true}

  toppenish:
    <<: *yakima
    trace: [[-120.917, 46.225], [-120.683, 46.294], [-120.593, 46.306], [-120.487, 46.311], [-120.394, 46.294],
            [-120.300, 46.310], [-120.221, 46.314]]
    dip: {values: [45, 60, 75], weights: [0.2, 0.6, 0.2], illustrative: true}
    rate:
      slip_rate: {values: [0.03, 0.088, 0.23], weights: [0.2, 0.6, 0.2], illustrative: true}

  background:
    kind: area
    region: crustal
    illustrative: true
    note: Earthquakes away from the mapped faults, within about 100 km.
    polygon: [[-120.9, 45.6], [-118.1, 45.6], [-118.1, 47.5], [-120.9, 47.5]]
    depths: [4, 9, 14]
    rupture: {scaling: wc94_area}
    upper_depth: 0
    lower_depth: 20
    mechanisms:
      - {dip: 45, rake: 90, probability: 0.7}
      - {dip: 90, rake: 0, probability: 0.3}
    rate:
      activity: {values: [0.01, 0.02, 0.04], weights: [0.2, 0.6, 0.2]}
    mfd:
      kind: truncated_exponential
      b: 0.9
      mmin: 5.0
      mmax: {values: [6.5, 7.0], weights: [0.6, 0.4]}

  cascadia: {include: cascadia.yaml}
