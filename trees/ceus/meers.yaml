# yaml-language-server: $schema=../../docs/schemas/source.json
#
# The Meers fault, Oklahoma. A moment rate is a rate of earthquakes times the moment of one, in dyne-cm.

kind: fault
label: Meers
region: stable
nodes:
  model:
    label: Meers model
    branches:
      - {id: usgs, label: USGS, weight: 0.5, value: usgs}
      - {id: ceus_ssc, label: CEUS-SSC, weight: 0.5, value: ceus_ssc}
  m:
    depends_on: model
    cases:
      usgs: {label: Magnitude, values: [6.8, 7.0, 7.2], weights: [0.2, 0.6, 0.2]}
      ceus_ssc: {label: Magnitude, values: [6.6, 6.7, 6.9, 7.3, 7.4], weights: [0.1, 0.45, 0.3, 0.1, 0.05]}
trace:
  depends_on: model
  cases:
    usgs: [[-98.63905, 34.84744], [-98.39988, 34.7504], [-98.32957, 34.73318], [-98.29007, 34.71162]]
    ceus_ssc: [[-98.63905, 34.84744], [-98.51853, 34.79631], [-98.42549, 34.76286], [-98.36494, 34.73745],
               [-98.31908, 34.72712], [-98.29991, 34.70879]]
dip: 89
upper_depth: 0
lower_depth: 15
rake: 0
rupture: whole
rate:
  moment_rate:
    depends_on: model
    cases:
      usgs: {formula: "2.22e-4 * 10**(16.05 + 1.5 * 7.0)"}                       # the moment holds at each magnitude
      ceus_ssc: {formula: "6.47e-4 * 10**(16.05 + 1.5 * m)", with: {m: $m}}      # the rate holds
mfd: {include: characteristic.yaml}
