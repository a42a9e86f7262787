nodes:
  thickness: {values: [12, 15], weights: [1/3, 2/3], note: Made up.}
sources:
  ridge:
    kind: fault
    illustrative: true
    region: crustal
    trace: [[10.0, 44.9], [10.0, 45.2]]
    dip: {values: [50, 70], weights: [0.5, 0.5]}
    upper_depth: 0
    lower_depth: $thickness
    rake: 90
    rate:
      slip_rate: {values: [0.5, 1, 2], weights: [0.2, 0.6, 0.2]}
    mfd: {kind: truncated_exponential, b: 1.0, mmin: 5.0, mmax: 6.8}
