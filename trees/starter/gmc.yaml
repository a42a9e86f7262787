# yaml-language-server: $schema=../../docs/schemas/gmc.json
#
# The ground-motion characterization (GMC): a tree for each region that a source names.
# The models are published ones. Their weights and the factors are made up.

regions:
  crustal:
    model:
      note: Two of the NGA-West2 models.
      values: [cy14, bssa14]
      weights: [0.5, 0.5]
      illustrative: true
    adjustments:   # under names of your own; each is a factor on the median, or an ln_shift
      median:
        factor:   # it could also be {by_period: ...}, {table: ..., column: ...} or {formula: ...}
          note: Uncertainty in the median beyond the spread of the two models.
          values: [0.8, 1.0, 1.25]
          weights: [0.2, 0.6, 0.2]
          illustrative: true
    # With no `sigma` here, each model's own is used, untruncated.
