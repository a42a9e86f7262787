# yaml-language-server: $schema=../docs/schemas/run.json
title: Hanford example (illustrative inputs, not the site's hazard)
ssc: ../trees/hanford/ssc.yaml
gmc: ../trees/hanford/gmc.yaml
sites: ../trees/hanford/sites.csv
# The 20 periods at which the project defines its model; 0.01 s serves as PGA.
imts: [0.01, 0.02, 0.03, 0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 7.5, 10.0]
levels: {from: 0.001, to: 6, count: 25}
uhs: {rates: [1e-3, 4e-4, 1e-4]}
deaggregation:
  imts: [0.1, 2.0]
  rates: [1e-4]
  magnitude_bins: {from: 5, to: 9.5, step: 0.5}
  distance_bins: [0, 10, 20, 50, 100, 200, 400]
  epsilon_bins: [-1, 0, 1, 2]
integration:
  magnitude_step: 0.05
  rupture_step: {crustal: 1, subduction: 5}
  area_step: 5
  max_distance: {crustal: 200, subduction: 1000}   # Cascadia is about 300 km away
