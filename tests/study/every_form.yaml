# A small study with every form of the language, for tests to spoil. Its numbers are made up.
title: Every form
sites:
  - {id: a, lon: 10.1, lat: 45, vs30: 760, vs30_measured: true, z1pt0: 0.05, z2pt5: 0.6, backarc: false}
imts: [PGA, 1.0]
levels: {PGA: [0.1, 1], 1.0: {from: 0.01, to: 1, count: 3}}
fractiles: [0.16, 0.84]
exposure_time: 50
uhs: {rates: [1e-3], return_periods: [2475]}
deaggregation: {imts: [PGA], levels: [0.1], magnitude_bins: {from: 5, to: 7, step: 1}, distance_bins: [0, 20]}
integration: {magnitude_step: 0.5, rupture_step: 10, area_step: {crustal: 10}, max_distance: 200}
aggregation: {method: sample, samples: 64, seed: 1, fractile_rule: step}
pin: {main.active: true}
nodes:
  shape:
    note: Thin or thick.
    branches:
      - {id: thin, weight: 1/3, value: {depth: 10}, note: Thin.}
      - {id: thick, weight: 2/3, value: {depth: 15}}
ssc:
  sources:
    main:
      kind: fault
      region: crustal
      illustrative: true
      active: {values: [true, false], weights: [0.8, 0.2]}
      trace: [[10, 44.9], [10, 45.2]]
      dip: [{to_depth: 5, dip: 70}, {dip: 45}]
      dip_direction: E
      upper_depth: 0
      lower_depth: $shape.depth
      rake: {depends_on: shape, cases: {thin: 90}, default: 60}
      rate: {vertical_slip_rate: 1}
      rupture: {scaling: peer, aspect_ratio: 2, hypocentre_depth: {triangular: [0, 8, 20]}}
      mfd:
        kind: waacy
        mchar: {scaling: {formula: 4 + log10(area)}, plus: 0.1}
        mmax: 7.5
        groups: {A: {pairs: [[6.5, 7.5]], btail: 2, f1: 0.06}}
    system:
      kind: fault_system
      region: crustal
      segments:
        A: [[11, 44.8], [11, 45]]
        B: {trace: [[11, 45], [11, 45.2]], dip: 70, rate: {moment_rate: 1e23}}
      ruptures:
        - {segments: [A, B], slip_share: 1, mfd: {kind: truncated_normal, mchar: 6.5, sigma: 0.2, mmin: 5, mmax: 7}}
      max_gap: 5
      dip: 80
      upper_depth: 1
      lower_depth: 14
      rake: 0
      rigidity: 3e11
      rate: {slip_rate: 2}
    slab:
      kind: interface
      region: deep
      edges: [[[9, 44, 5], [9, 46, 5]], [[9.5, 44, 20], [9.5, 46, 20]]]
      rake: 90
      rupture: whole
      rate: {recurrence_interval: {years: 500, above: 7.5}}
      mfd: {kind: characteristic, b: 1, mmin: 7, mchar: 8}
    zone:
      kind: area
      region: crustal
      polygon: [[10, 45], [10.3, 45], [10.3, 45.3]]
      depths: [{depth: 5, probability: 1}]
      mechanisms: [{strike: 0, dip: 60, rake: 90, probability: 1}]
      upper_depth: 0
      lower_depth: 15
      rupture: {scaling: wc94_area}
      rate: {a_value: 3}
      mfd: {kind: truncated_exponential, b: 1, mmin: 5, mmax: 6}
    cells:
      kind: grid
      region: crustal
      points: [[10.2, 45, 1]]
      depths: [8]
      mfd: {kind: incremental, magnitudes: [5, 6], rates: [0.01, 0.001]}
gmc:
  regions:
    crustal:
      model: {name: cy14, min_ztor: 3}
      adjustments:
        kappa: {factor: {table: k.csv, column: k, where: {branch: 1}}}
        scaling: {ln_shift: {formula: p * (mag - 6), with: {p: {by_period: {0.01: 0.1, 1.0: 0.2}}}}}
      sigma:
        value: 0.6
        shape: {mixture: [{scale: 1.2, probability: 0.5}, {value: 0.5, probability: 0.5}]}
        truncation: {upper: 3}
    deep:
      model:
        branches:
          - {id: a, weight: {by_period: {0.01: 1, 1.0: 0.5}}, value: {name: bchydro16, event: interface}}
          - {id: b, weight: {by_period: {0.01: 0, 1.0: 0.5}}, value: {name: hanford14, event: interface}}
