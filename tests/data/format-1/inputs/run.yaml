title: Stored format 1 (illustrative inputs)
ssc: ssc.yaml
gmc:
  regions:
    crustal:
      model: {values: [cy14, bssa14], weights: [0.6, 0.4]}
      adjustments:
        kappa: {factor: {table: kappa.csv, column: factor}}
sites:
  - {id: Océano, lon: 10.1, lat: 45.05, vs30: 760}
imts: [PGA, 1.0]
levels: [0.01, 0.1, 0.3, 1.0]
fractiles: [0.16, 0.84]
uhs: {rates: [1e-3, 1e-9]}
deaggregation: {imts: [PGA], levels: [0.1], rates: [1e-3], magnitude_bins: [5, 6, 7], distance_bins: [0, 10, 50]}
aggregation: {method: sample, samples: 1024}
