# yaml-language-server: $schema=../../docs/schemas/gmc.json
#
# A stand-in ground-motion tree. The project's own is not part of this example.

regions:
  crustal:
    model: {values: [ask14, cy14], weights: [0.5, 0.5], illustrative: true}
    adjustments:
      median:
        factor: {values: [0.8, 1.0, 1.25], weights: [0.2, 0.6, 0.2], illustrative: true}
  interface:
    model:
      name: bchydro16
      event: interface
      delta_c1: {values: [-0.2, 0, 0.2], weights: [0.2, 0.6, 0.2], illustrative: true}
    adjustments:
      median: {factor: $subduction_median}
  intraslab:
    model: {name: bchydro16, event: intraslab}
    adjustments:
      median: {factor: $subduction_median}

nodes:
  subduction_median:
    note: One global model serves both kinds of subduction earthquake, so its bias in Taiwan is shared.
    values: [0.8, 1.0, 1.25]
    weights: [0.2, 0.6, 0.2]
    illustrative: true
