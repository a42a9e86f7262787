# yaml-language-server: $schema=../../docs/schemas/source.json
#
# The Cheraw fault, Colorado. A moment rate is a rate of earthquakes times the moment of one, in dyne-cm.

kind: fault
label: Cheraw
region: stable
nodes:
  model:
    label: Cheraw model
    note: The USGS and CEUS-SSC have half each. Earthquakes break the whole fault, or float on it from M 6.5 up.
    branches:
      - {id: usgs_whole, weight: 0.25, value: usgs_whole}
      - {id: usgs_partial, weight: 0.25, value: usgs_partial}
      - {id: ceus_ssc_whole, weight: 0.16675, value: ceus_ssc_whole}
      - {id: ceus_ssc_partial, weight: 0.08325, value: ceus_ssc_partial}
      - {id: ceus_ssc_recurrence, weight: 0.25, value: ceus_ssc_recurrence}
  m:
    depends_on: model
    cases:
      usgs_whole: &usgs_magnitude {label: Magnitude, values: [6.8, 7.0, 7.2], weights: [0.2, 0.6, 0.2]}
      usgs_partial: *usgs_magnitude
    default: {label: Magnitude, values: [6.8, 7.0, 7.2, 7.4], weights: [0.3, 0.3, 0.3, 0.1]}
trace:
  depends_on: model
  cases:
    usgs_whole: &usgs_trace
      [[-103.2241, 38.4309], [-103.2393, 38.402], [-103.2637, 38.3694], [-103.3046, 38.3321], [-103.3631, 38.2979],
       [-103.436, 38.2692], [-103.4967, 38.2288], [-103.5699, 38.1596], [-103.5848, 38.1508]]
    usgs_partial: *usgs_trace
  default:
    [[-103.21907, 38.43641], [-103.24243, 38.39668], [-103.27992, 38.35193], [-103.35165, 38.3046],
     [-103.42916, 38.27306], [-103.50145, 38.22508], [-103.5853, 38.15085]]
dip: 60
upper_depth: 0
lower_depth: {depends_on: model, cases: {ceus_ssc_partial: 16.96}, default: 15}
rake: -90
rupture:
  depends_on: model
  cases:
    usgs_partial: &floating {scaling: wc94_length_all, aspect_ratio: 2}   # tops about as deep as the USGS's
    ceus_ssc_partial: *floating
  default: whole
rate:
  moment_rate:
    depends_on: model
    cases:
      usgs_whole: &usgs_moment {formula: "1.148e-4 * 10**(16.05 + 1.5 * 7.0)"}
      usgs_partial: *usgs_moment
      ceus_ssc_recurrence: {formula: "9.465e-5 * 10**(16.05 + 1.5 * m)", with: {m: $m}}
    default: {formula: "9.96e-5 * 10**(16.05 + 1.5 * 7.0)"}
mfd:
  depends_on: model
  cases:
    usgs_partial: {kind: truncated_exponential, b: 0.95, mmin: 6.5, mmax: $m, balance_from: mmin}
    ceus_ssc_partial: {kind: truncated_exponential, b: 1.0, mmin: 6.5, mmax: 7.4, balance_from: mmin}
  default: {include: characteristic.yaml}
