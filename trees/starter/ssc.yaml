# yaml-language-server: $schema=../../docs/schemas/ssc.json
#
# The seismic source characterization (SSC): two made-up faults and a background zone.
# One rule makes it a logic tree: wherever a value can stand, a node can stand.
#   dip: 60                                               certain
#   dip: {values: [45, 60], weights: [0.4, 0.6]}          a node, whose weights sum to 1

nodes:
  # A named node is one choice wherever $thickness stands, so the two faults are thin or thick together.
  thickness:
    note: The depth above which most small earthquakes lie.   # notes are shown in drawings and reports
    values: [12, 15]
    weights: [0.6, 0.4]
    illustrative: true

sources:
  valley:
    illustrative: true   # reports list what is marked so; remove it once the values are your own
    kind: fault
    region: crustal   # a key of the GMC file's regions
    trace: [[-120.15, 35.75], [-120.10, 36.00], [-120.12, 36.25]]   # the top edge, as [lon, lat]
    dip: 90
    upper_depth: 0
    lower_depth: $thickness
    rake: 180   # right-lateral
    rate:
      slip_rate:   # a node written in place is independent of all others
        note: From offset stream terraces of uncertain age.
        values: [1, 2, 4]
        weights: [0.2, 0.6, 0.2]
    mfd:   # a node with named branches, whose values are whole mappings
      branches:
        - id: characteristic
          weight: 0.7
          note: Trenches show similar slip in each earthquake.
          value:
            kind: characteristic
            b: 1.0
            mmin: 5.0
            mchar: {scaling: wc94_area}   # from the fault's area, so it follows the thickness
        - id: exponential
          weight: 0.3
          value:
            kind: truncated_exponential
            b: 1.0
            mmin: 5.0
            mmax: {values: [7.0, 7.3], weights: [0.5, 0.5]}   # this node exists on this branch only

  ridge:
    illustrative: true
    kind: fault
    region: crustal
    active: {values: [true, false], weights: [0.8, 0.2]}   # the seismogenic probability
    trace: [[-119.88, 35.88], [-119.90, 36.12]]
    dip_direction: W   # under the site
    dip: {values: [45, 60], weights: [0.5, 0.5]}
    upper_depth: 0
    lower_depth: $thickness
    rake: 90   # reverse
    rate: {slip_rate: 0.5}
    mfd: {kind: characteristic, b: 1.0, mmin: 5.0, mchar: 6.6}

  background:
    illustrative: true
    kind: area
    region: crustal
    polygon: [[-120.6, 35.5], [-119.4, 35.5], [-119.4, 36.5], [-120.6, 36.5]]
    depths: [5, 10]   # equally likely; this scatter is aleatory, so it is integrated and makes no branches
    rupture: {scaling: wc94_area}   # finite ruptures, within the next two depths; `point` reads lower
    upper_depth: 0
    lower_depth: 15
    rate: {activity: 0.02}   # events a year of mmin or more
    mfd: {kind: truncated_exponential, b: 0.9, mmin: 5.0, mmax: 6.5}
