# yaml-language-server: $schema=../docs/schemas/run.json
title: Taiwan example (illustrative inputs, not the plants' hazard)
ssc: ../trees/taiwan/ssc.yaml
gmc: ../trees/taiwan/gmc.yaml
sites:   # all on reference rock
  - {id: NPP1, lon: 121.5874, lat: 25.2861, vs30: 760}   # Chinshan
  - {id: NPP2, lon: 121.6629, lat: 25.2025, vs30: 760}   # Kuosheng
  - {id: NPP3, lon: 120.7501, lat: 21.9589, vs30: 760}   # Maanshan
  - {id: NPP4, lon: 121.9245, lat: 25.0379, vs30: 760}   # Lungmen
imts: [PGA, 0.2, 1.0, 2.0]
levels: {from: 0.01, to: 25, count: 30}
uhs: {rates: [1e-3, 1e-4, 1e-5]}
deaggregation:
  imts: [PGA, 0.2, 2.0]
  rates: [1e-4]
  magnitude_bins: {from: 5, to: 9.5, step: 0.5}
  distance_bins: [0, 5, 10, 20, 50, 100, 200]
  epsilon_bins: [-1, 0, 1, 2]
integration:
  magnitude_step: 0.1
  rupture_step: {crustal: 1, interface: 5, intraslab: 5}
  area_step: 5
  max_distance: {crustal: 200, interface: 300, intraslab: 300}
