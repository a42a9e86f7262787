# yaml-language-server: $schema=../docs/schemas/run.json
title: Diablo Canyon example under a made-up soil (illustrative inputs, not the plant's hazard)
ssc: ../trees/diablo_canyon/ssc.yaml
gmc:
  include: ../trees/diablo_canyon/gmc.yaml
  amplification:
    illustrative: true
    table: ../trees/diablo_canyon/amplification.csv
    where:
      profile:
        label: Soil profile
        note: The plant stands on rock. These factors only show the steps from rock to design.
        values: [soft, central, stiff]
        weights: [0.3, 0.4, 0.3]
sites:
  - {id: diablo_canyon, label: Diablo Canyon, lon: -120.8555, lat: 35.2115, vs30: 760, vs30_measured: true}   # the rock beneath
imts: [PGA, 20 Hz, 10 Hz, 5 Hz, 2.5 Hz, 2 Hz, 1 Hz, 0.5 Hz, 3.0]
levels: {from: 0.005, to: 10, count: 30}
uhs: {rates: [1e-4, 1e-5]}
controlling: {rates: [1e-4, 1e-5]}
conditional_spectra: {imts: [5 Hz, 1 Hz], rates: [1e-4, 1e-5]}
design: [rg1208, asce43-19-sdc4]
export: {paths: 200}
integration: {magnitude_step: 0.05, rupture_step: 1, area_step: 5, max_distance: 320}
