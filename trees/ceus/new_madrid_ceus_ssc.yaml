# yaml-language-server: $schema=../../docs/schemas/source.json
#
# New Madrid as the CEUS-SSC project has it, with the USGS's mean rates. Each fault is 15 km wide.

label: New Madrid state
note: The zone is in a period of clusters, or out of one. Out of one, only the Reelfoot thrust may break.
branches:
  - id: clustered
    weight: 0.9
    value:
      kind: cluster
      label: New Madrid
      region: stable
      rate: {activity: 2.657e-3}
      members:
        south:
          kind: fault
          trace:
            label: South fault
            branches:
              - id: BA-BL
                weight: 0.6
                value: [[-90.37367, 35.55509], [-90.09724, 35.80379], [-89.75166, 36.43141], [-89.62092, 36.5653]]
              - id: BA-BFZ
                weight: 0.4
                value: [[-90.37367, 35.55509], [-90.09724, 35.80379], [-89.4848, 36.2976]]
          dip: 90
          upper_depth: 10
          lower_depth: 25
          rake: 0
          rupture: whole
          mfd:
            kind: incremental
            magnitudes: [6.7, 6.9, 7.2, 7.6, 7.8, 7.9]
            rates: [0.083, 0.25, 0.083, 0.25, 0.167, 0.167]
        north:
          kind: fault
          trace:
            label: North fault
            branches:
              - {id: short, weight: 0.7, value: [[-89.62092, 36.5653], [-89.2882, 36.9946]]}
              - {id: long, weight: 0.3, value: [[-89.62092, 36.5653], [-89.2882, 36.9946], [-89.02, 37.27]]}
          dip: 90
          upper_depth: 10
          lower_depth: 25
          rake: 0
          rupture: whole
          mfd:
            kind: incremental
            magnitudes: [6.8, 7.0, 7.2, 7.5, 7.6]
            rates: [0.083, 0.25, 0.083, 0.417, 0.167]
        reelfoot: &reelfoot
          kind: fault
          trace:
            label: Reelfoot thrust
            branches:
              - id: short
                weight: 0.7
                value: [[-89.59054, 36.56625], [-89.43769, 36.46467], [-89.41396, 36.33081], [-89.34903, 36.22347]]
              - id: long
                weight: 0.3
                value: [[-89.89813, 36.5691], [-89.59054, 36.56625], [-89.43769, 36.46467], [-89.41396, 36.33081],
                        [-89.34903, 36.22347], [-89.3, 36.15]]
          dip: 40
          upper_depth: 10
          lower_depth: 19.64
          rake: 0   # as the USGS has it; NGA-East does not read it
          rupture: whole
          mfd:
            kind: incremental
            magnitudes: [7.1, 7.3, 7.4, 7.7, 7.8]
            rates: [0.083, 0.25, 0.083, 0.167, 0.417]
  - id: reelfoot_only
    weight: 0.05
    value:
      <<: *reelfoot
      label: New Madrid
      region: stable
      rate: {activity: 4.99e-4}
      mfd:
        kind: delta
        magnitude: {label: Magnitude, values: [7.1, 7.3, 7.4, 7.7, 7.8], weights: [0.083, 0.25, 0.083, 0.167, 0.417]}
  - id: quiet
    weight: 0.05
    value: null
