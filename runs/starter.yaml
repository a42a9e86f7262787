# yaml-language-server: $schema=../docs/schemas/run.json
#
# The run file: where the hazard is wanted, and what to report. Every number in this study is made up.
# Units everywhere: km, degrees, mm/yr, g, seconds, events per year.
title: Starter study (illustrative inputs)

ssc: ../trees/starter/ssc.yaml   # the sources; a path starts from this file's folder
gmc: ../trees/starter/gmc.yaml   # the ground motion

sites:   # or the path of a CSV or xlsx file with these columns
  - {id: plant, lon: -120.0, lat: 36.0, vs30: 760}

imts: [PGA, 0.2, 1.0]   # a bare number is a period of spectral acceleration
levels: {from: 0.01, to: 5, count: 25}   # g, evenly spaced in the log
fractiles: [0.05, 0.16, 0.5, 0.84, 0.95]

uhs: {rates: [1e-3, 1e-4]}   # uniform hazard spectra at these annual rates of exceedance
deaggregation: {imts: [PGA, 1.0], rates: [1e-4]}

integration: {max_distance: 200}   # ruptures further from a site are left out
