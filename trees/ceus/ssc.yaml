# yaml-language-server: $schema=../../docs/schemas/ssc.json
#
# The sources of the USGS 2018 National Seismic Hazard Model for the central and eastern US (public domain), from
# the version that the USGS gave out for review. The numbers and weights are the USGS's. Their arrangement in
# nodes is ours, and so are the fractiles that follow from it.

_background: &background   # smoothed seismicity, in cells of 0.1 degree
  kind: grid
  region: stable
  cell: 0.1
  rate: {a_value: {column: $smoothing}}
  mechanisms: [{dip: 90, rake: 0, probability: 1}]   # at every strike
  lower_depth: 22
  rupture: {scaling: somerville01_area, aspect_ratio: 1, top_depth: 5, points_below: 6}

_exponential: &exponential {kind: truncated_exponential, b: 1.0, mmin: 4.7}

# Three distributions of Mmax serve all the zones. Each zone draws from its own independently.
_cratonic: &cratonic
  <<: *exponential
  mmax: {label: Mmax, values: [6.5, 7.0, 7.5, 8.0], weights: [0.2, 0.5, 0.2, 0.1]}
_extended: &extended
  <<: *exponential
  mmax: {label: Mmax, values: [6.8, 7.2, 7.6, 8.0], weights: [0.1, 0.3, 0.5, 0.1]}
_intermediate: &intermediate
  <<: *exponential
  mmax: {label: Mmax, values: [6.8, 7.2, 7.6, 8.0], weights: [0.2, 0.3, 0.4, 0.1]}

_in_usgs: &in_usgs {depends_on: zonation, cases: {usgs: true, ceus_ssc: false}}
_in_ceus_ssc: &in_ceus_ssc {depends_on: zonation, cases: {usgs: false, ceus_ssc: true}}

_rlme: &rlme   # a zone of repeated large-magnitude earthquakes, each centred on one of its points
  kind: grid
  region: stable
  cell: 0
  lower_depth: 22
  rupture: {scaling: wc94_length_all, aspect_ratio: 1.5, top_depth: 5}

_reelfoot_magnitudes: &reelfoot_magnitudes
  kind: delta
  magnitude: {label: Magnitude, values: [6.7, 6.9, 7.1, 7.3, 7.5, 7.7], weights: [0.15, 0.2, 0.2, 0.2, 0.2, 0.05]}

# The USGS's sections of New Madrid, each 15 km wide. In a cluster their magnitudes are chances, not branches.
_section: &section {kind: fault, dip: 89, upper_depth: 10, lower_depth: 25, rake: 0, rupture: whole}
_north: &north
  <<: *section
  trace: [$nm_position.a, $nm_position.b]
  mfd: {kind: incremental, magnitudes: [6.6, 6.9, 7.3, 7.5, 7.8], rates: [0.1, 0.1, 0.5, 0.2, 0.1]}
_south: &south
  <<: *section
  trace: [$nm_position.c, $nm_position.d]
  mfd: {kind: incremental, magnitudes: [6.8, 7.1, 7.5, 7.7, 8.0], rates: [0.1, 0.1, 0.5, 0.2, 0.1]}
_centre: &centre
  <<: *south
  trace: [$nm_position.b, $nm_position.c]
  dip: $nm_position.dip
  lower_depth: {formula: "10 + 15 * sin(radians(angle))", with: {angle: $nm_position.dip}}

nodes:
  zonation:
    label: Mmax zonation
    note: Both zonations cover the same cells at the same rates, and differ only in where each Mmax holds.
    branches:
      - {id: usgs, label: USGS, weight: 0.5, value: usgs}
      - {id: ceus_ssc, label: CEUS-SSC, weight: 0.5, value: ceus_ssc}
  smoothing:
    label: Smoothing of the catalogue
    note: One choice for every zone. Each branch names a column of a-values in cells.csv.gz.
    values: [fixed, adaptive]
    weights: [0.6, 0.4]

  nm_model:
    label: New Madrid model
    branches:
      - {id: usgs, label: USGS, weight: 0.5, value: usgs}
      - {id: ceus_ssc, label: CEUS-SSC, weight: 0.5, value: ceus_ssc}
  # The next four are the USGS model's, and are shared by the sources new_madrid and new_madrid_pair.
  nm_behaviour:
    label: New Madrid clustering
    note: Three earthquakes together, as in 1811 and 1812, or one on the whole zone.
    values: [clustered, single]
    weights: [0.8, 0.2]
  nm_interval:
    label: New Madrid recurrence interval
    values: [500, 1000, 50000]
    weights: [0.9, 0.05, 0.05]
  nm_north:
    label: New Madrid north section
    note: Of clusters 500 years apart, the north section joins all, or two in three.
    values: [always, two_in_three]
    weights: [0.5, 0.5]
  nm_position:
    label: New Madrid position
    note: The trace runs south through a, b, c and d, and so has three sections. The dip is the central one's.
    branches:
      - id: west
        weight: 0.05
        value: {a: [-89.323, 37.263], b: [-89.886, 36.734], c: [-89.83, 36.346], d: [-90.719, 35.647], dip: 89}
      - id: mid_west
        weight: 0.1
        value: {a: [-89.193, 37.218], b: [-89.734, 36.71], c: [-89.667, 36.293], d: [-90.667, 35.533], dip: 63.5}
      - id: centre
        weight: 0.7
        value: {a: [-89.07, 37.165], b: [-89.583, 36.687], c: [-89.504, 36.241], d: [-90.614, 35.419], dip: 38}
      - id: mid_east
        weight: 0.1
        value: {a: [-88.996, 37.066], b: [-89.431, 36.663], c: [-89.341, 36.188], d: [-90.507, 35.346], dip: 63.5}
      - id: east
        weight: 0.05
        value: {a: [-88.929, 36.96], b: [-89.279, 36.639], c: [-89.178, 36.135], d: [-90.415, 35.26], dip: 89}

sources:
  # Smoothed seismicity
  craton:
    <<: *background
    label: Craton
    points:
      table: cells.csv.gz
      where: {depends_on: zonation, cases: {usgs: {usgs_zone: craton}, ceus_ssc: {ceus_ssc_zone: craton}}}
    mfd: *cratonic

  outer:
    <<: *background
    label: Outside the Mmax zones
    points:
      table: cells.csv.gz
      where: {depends_on: zonation, cases: {usgs: {usgs_zone: outer}, ceus_ssc: {ceus_ssc_zone: outer}}}
    mfd: *cratonic

  extended_margin:
    <<: *background
    label: Extended margin
    active: *in_usgs
    points: {table: cells.csv.gz, where: {usgs_zone: extended_margin}}
    mfd: *extended

  gulf_coast:
    <<: *background
    label: Gulf Coast
    active: *in_ceus_ssc
    points: {table: cells.csv.gz, where: {ceus_ssc_zone: gulf_coast}}
    mfd: *extended

  mesozoic_margin:
    <<: *background
    label: Mesozoic margin
    active: *in_ceus_ssc
    points: {table: cells.csv.gz, where: {ceus_ssc_zone: mesozoic_margin}}
    mfd: *extended

  reelfoot_rift:
    <<: *background
    label: Reelfoot rift
    active: *in_ceus_ssc
    points: {table: cells.csv.gz, where: {ceus_ssc_zone: reelfoot_rift}}
    mfd: *intermediate

  paleozoic_margin:
    <<: *background
    label: Paleozoic margin
    active: *in_ceus_ssc
    points: {table: cells.csv.gz, where: {ceus_ssc_zone: paleozoic_margin}}
    mfd: *intermediate

  illinois_basin:
    <<: *background
    label: Illinois basin
    active: *in_ceus_ssc
    points: {table: cells.csv.gz, where: {ceus_ssc_zone: illinois_basin}}
    mfd: *intermediate

  # Zones of repeated large earthquakes
  charleston:
    <<: *rlme
    label: Charleston
    nodes:
      zone:
        label: Charleston zone
        branches:
          - {id: local, weight: 0.5, value: {points: charleston_local, strike: 50}}
          - {id: narrow, weight: 0.3, value: {points: charleston_narrow, strike: 17}}
          - {id: regional, weight: 0.2, value: {points: charleston_regional, strike: 50}}
    points: {table: rlme_points.csv, where: {zone: $zone.points}}
    mechanisms: [{strike: $zone.strike, dip: 90, rake: 0, probability: 1}]
    rate: {recurrence_interval: 529}
    mfd:
      kind: delta
      magnitude: {label: Magnitude, values: [6.7, 6.9, 7.1, 7.3, 7.5], weights: [0.1, 0.25, 0.3, 0.25, 0.1]}

  charlevoix:
    <<: *rlme
    label: Charlevoix
    points: {table: rlme_points.csv, where: {zone: charlevoix}}
    cell: 0.1
    mechanisms: [{dip: 90, rake: 0, probability: 1}]
    rate: {activity: 1.372e-3}
    mfd:
      kind: delta
      magnitude: {label: Magnitude, values: [6.75, 7.0, 7.25, 7.5], weights: [0.2, 0.5, 0.2, 0.1]}

  commerce:
    <<: *rlme
    label: Commerce lineament
    points: {table: rlme_points.csv, where: {zone: commerce}}
    mechanisms: [{strike: 44.7, dip: 90, rake: 0, probability: 1}]
    rate: {activity: 1.0764e-4}
    mfd: *reelfoot_magnitudes

  rift_margin_north:
    <<: *rlme
    label: Eastern rift margin, north
    points: {table: rlme_points.csv, where: {zone: rift_margin_north}}
    mechanisms: [{strike: 37.6, dip: 90, rake: 0, probability: 1}]
    rate: {activity: 1.0709e-4}
    mfd:
      kind: delta
      magnitude: {label: Magnitude, values: [6.7, 6.9, 7.1, 7.4], weights: [0.3, 0.3, 0.3, 0.1]}

  rift_margin_south:
    <<: *rlme
    label: Eastern rift margin, south
    nodes:
      zone:
        label: Rift margin zone
        branches:
          - {id: S1, weight: 0.6, value: {points: rift_margin_south_1, strike: 38.8}}
          - {id: S2, weight: 0.4, value: {points: rift_margin_south_2, strike: 21.8}}
    points: {table: rlme_points.csv, where: {zone: $zone.points}}
    mechanisms: [{strike: $zone.strike, dip: 90, rake: 0, probability: 1}]
    rate: {activity: 2.0511e-4}
    mfd: *reelfoot_magnitudes

  marianna:
    <<: *rlme
    label: Marianna
    active: {label: Marianna is active, values: [true, false], weights: [0.5, 0.5]}
    points: {table: rlme_points.csv, where: {zone: marianna}}
    mechanisms: [{strike: 45, dip: 90, rake: 0, probability: 1}]
    rate: {activity: 3.533e-4}
    mfd: *reelfoot_magnitudes

  wabash_valley:
    <<: *rlme
    label: Wabash Valley
    points: {table: rlme_points.csv, where: {zone: wabash_valley}}
    mechanisms: [{strike: 26.6, dip: 90, rake: 0, probability: 1}]
    rate: {activity: 1.6883e-4}
    mfd:
      kind: delta
      magnitude: {label: Magnitude, values: [6.75, 7.0, 7.25, 7.5], weights: [0.05, 0.25, 0.35, 0.35]}

  # Faults
  new_madrid:
    depends_on: nm_model
    cases:
      usgs:
        depends_on: nm_behaviour
        cases:
          clustered:
            kind: cluster
            label: New Madrid
            region: stable
            rate:
              recurrence_interval:
                depends_on: nm_interval
                cases: {500: {depends_on: nm_north, cases: {always: 500, two_in_three: 750}}}
                default: $nm_interval
            members: {north: *north, centre: *centre, south: *south}
          single:
            <<: *section
            label: New Madrid
            region: stable
            trace: [$nm_position.a, $nm_position.b, $nm_position.c, $nm_position.d]
            rate: {recurrence_interval: $nm_interval}
            mfd:
              kind: delta
              magnitude: {label: Magnitude, values: [6.8, 7.1, 7.5, 7.7, 8.0], weights: [0.1, 0.1, 0.5, 0.2, 0.1]}
      ceus_ssc: {include: new_madrid_ceus_ssc.yaml}

  new_madrid_pair:
    kind: cluster
    label: New Madrid without its north section
    note: The third cluster in three, on the one combination of branches that has it.
    region: stable
    active:
      depends_on: nm_model
      default: false
      cases:
        usgs:
          depends_on: nm_behaviour
          default: false
          cases:
            clustered:
              depends_on: nm_interval
              default: false
              cases: {500: {depends_on: nm_north, cases: {always: false, two_in_three: true}}}
    rate: {recurrence_interval: 1500}
    members: {centre: *centre, south: *south}

  cheraw: {include: cheraw.yaml}
  meers: {include: meers.yaml}
