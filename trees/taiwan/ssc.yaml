# yaml-language-server: $schema=../../docs/schemas/ssc.json
#
# An example with the structure of the Taiwan SSHAC Level 3 fault source model, as shown at its third workshop
# (Yeh 2017). The magnitude nodes and their weights are the project's. Geometry and rates are public figures or
# stand-ins, so the results are not any plant's hazard.

_zone: &zone
  kind: area
  rupture: point   # enough in the slab, whose model reads the hypocentre alone
  illustrative: true

_shallow: &shallow
  <<: *zone
  region: crustal
  depths: [5, 10, 15, 25]
  rupture: {scaling: wc94_area}
  upper_depth: 0
  lower_depth: 30
  mfd:
    kind: truncated_exponential
    b: 1.0
    mmin: 5.0
    mmax: {values: [6.5, 6.8, 7.1], weights: [0.3, 0.4, 0.3]}

sources:
  include: other_faults.yaml   # 33 faults, to which the sources below are added

  # Primary faults, within 20 km of a plant
  shanchiao: {include: shanchiao.yaml}
  st2: {include: st2.yaml}
  s_fault: {include: s_fault.yaml}
  aoti: {include: aoti.yaml}
  northern_ilan: {include: northern_ilan.yaml}
  hengchun: {include: hengchun.yaml}
  west_hengchun: {include: west_hengchun.yaml}

  # Subduction interfaces
  manila_interface: {include: manila_interface.yaml}
  ryukyu_interface: {include: ryukyu_interface.yaml}

  # The subducting plates, beneath the interfaces and further down. Each range of mmax is the slides' range of
  # magnitudes, or its upper part cut at the ground-motion model's limit of 8. The rest is made up.
  ryukyu_beneath:
    <<: *zone
    region: intraslab
    polygon: [[121.8, 24.0], [123.5, 23.6], [123.5, 24.6], [121.8, 25.0]]
    depths: [40, 50]
    rate:
      activity: {values: [0.3, 0.6, 0.9], weights: [0.2, 0.6, 0.2]}
    mfd:
      kind: truncated_exponential
      b: 1.0
      mmin: 5.0
      mmax: {values: [6.9, 7.3, 7.7], weights: [0.3, 0.4, 0.3]}
  ryukyu_intraslab:
    <<: *zone
    region: intraslab
    polygon: [[121.4, 24.7], [123.5, 24.6], [123.5, 25.6], [121.4, 25.6]]
    depths: [65, 85, 110, 140]
    rate:
      activity: {values: [0.5, 1, 1.5], weights: [0.2, 0.6, 0.2]}
    mfd:
      kind: truncated_exponential
      b: 1.0
      mmin: 5.0
      mmax: {values: [7.3, 7.7, 8.0], weights: [0.3, 0.4, 0.3]}
  manila_beneath:
    <<: *zone
    region: intraslab
    polygon: [[120.1, 20.7], [121.1, 20.7], [121.1, 22.5], [120.1, 22.5]]
    depths: [30, 40, 50]
    rate:
      activity: {values: [0.15, 0.3, 0.45], weights: [0.2, 0.6, 0.2]}
    mfd:
      kind: truncated_exponential
      b: 1.0
      mmin: 5.0
      mmax: {values: [7.0, 7.25, 7.5], weights: [0.3, 0.4, 0.3]}
  manila_intraslab:
    <<: *zone
    region: intraslab
    polygon: [[121.3, 20.7], [122.0, 20.7], [122.0, 22.8], [121.3, 22.8]]
    depths: [65, 85, 110, 140]
    rate:
      activity: {values: [0.2, 0.4, 0.6], weights: [0.2, 0.6, 0.2]}
    mfd:
      kind: truncated_exponential
      b: 1.0
      mmin: 5.0
      mmax: {values: [7.3, 7.7, 8.0], weights: [0.3, 0.4, 0.3]}

  # Shallow earthquakes away from the mapped faults
  shallow_north:
    <<: *shallow
    polygon: [[120.5, 24.8], [122.8, 24.8], [122.8, 26.0], [120.5, 26.0]]
    mechanisms: [{dip: 60, rake: -90, probability: 0.6}, {dip: 90, rake: 0, probability: 0.4}]
    rate:
      activity: {values: [0.075, 0.15, 0.225], weights: [0.2, 0.6, 0.2]}
  shallow_east:
    <<: *shallow
    polygon: [[121.1, 22.6], [122.8, 22.6], [122.8, 24.8], [121.5, 24.8]]
    mechanisms: [{dip: 45, rake: 90, probability: 0.6}, {dip: 90, rake: 0, probability: 0.4}]
    rate:
      activity: {values: [3, 6, 9], weights: [0.2, 0.6, 0.2]}
  shallow_west:
    <<: *shallow
    polygon: [[119.7, 22.6], [121.1, 22.6], [121.5, 24.8], [120.5, 24.8]]
    mechanisms: [{dip: 45, rake: 90, probability: 0.6}, {dip: 90, rake: 0, probability: 0.4}]
    rate:
      activity: {values: [0.75, 1.5, 2.25], weights: [0.2, 0.6, 0.2]}
  shallow_south:
    <<: *shallow
    polygon: [[119.7, 21.0], [121.9, 21.0], [121.9, 22.6], [119.7, 22.6]]
    mechanisms: [{dip: 45, rake: 90, probability: 0.6}, {dip: 90, rake: 0, probability: 0.4}]
    rate:
      activity: {values: [0.5, 1, 1.5], weights: [0.2, 0.6, 0.2]}
