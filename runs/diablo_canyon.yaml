# yaml-language-server: $schema=../docs/schemas/run.json
title: Diablo Canyon example (illustrative inputs, not the plant's hazard)
ssc: ../trees/diablo_canyon/ssc.yaml
gmc: ../trees/diablo_canyon/gmc.yaml
sites:
  - {id: diablo_canyon, label: Diablo Canyon, lon: -120.8555, lat: 35.2115, vs30: 760, vs30_measured: true}   # reference rock
imts: [PGA, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 3.0]
levels: {from: 0.005, to: 10, count: 30}
uhs: {rates: [1e-3, 1e-4, 1e-5]}
deaggregation:
  imts: [PGA, 1.0]
  rates: [1e-4]
  magnitude_bins: {from: 5, to: 8.5, step: 0.5}
  distance_bins: [0, 3, 6, 10, 20, 50, 100]
  epsilon_bins: [-1, 0, 1, 2]
integration: {magnitude_step: 0.05, rupture_step: 1, area_step: 5, max_distance: 320}
