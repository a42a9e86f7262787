# yaml-language-server: $schema=../../docs/schemas/gmc.json
#
# A stand-in ground-motion tree. The project's own is not part of this example.

regions:
  crustal:
    model:
      note: Four NGA-West2 models, none preferred.
      values: [ask14, bssa14, cb14, cy14]
      weights: [0.25, 0.25, 0.25, 0.25]
      illustrative: true
    adjustments:
      median:
        ln_shift:
          note: The models share their data, so they differ by less than the median is uncertain.
          values: [-0.15, 0, 0.15]
          weights: [0.2, 0.6, 0.2]
          illustrative: true
