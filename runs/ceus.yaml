# yaml-language-server: $schema=../docs/schemas/run.json
title: Central and eastern US (the USGS 2018 model; the fractiles are not the USGS's)
ssc: ../trees/ceus/ssc.yaml
gmc: ../trees/ceus/gmc.yaml
sites: ../trees/ceus/sites.csv   # six cities, each on hard rock and at 760 m/s
imts: [PGA, 0.2, 1.0, 5.0]
levels:   # the USGS's, with two more at short periods for New Madrid
  PGA: [0.00233, 0.0035, 0.00524, 0.00786, 0.0118, 0.0177, 0.0265, 0.0398, 0.0597, 0.0896,
        0.134, 0.202, 0.302, 0.454, 0.68, 1.02, 1.53, 2.3, 3.44, 5.17, 7.76, 11.6]
  0.2: [0.00333, 0.00499, 0.00749, 0.0112, 0.0169, 0.0253, 0.0379, 0.0569, 0.0853, 0.128,
        0.192, 0.288, 0.432, 0.648, 0.972, 1.46, 2.19, 3.28, 4.92, 7.38, 11.1, 16.6]
  1.0: [0.0025, 0.00375, 0.00562, 0.00843, 0.0126, 0.019, 0.0284, 0.0427, 0.064, 0.096,
        0.144, 0.216, 0.324, 0.486, 0.729, 1.09, 1.64, 2.46, 3.69, 5.54]
  5.0: [0.000999, 0.0015, 0.00225, 0.00337, 0.00506, 0.00758, 0.0114, 0.0171, 0.0256, 0.0384,
        0.0576, 0.0864, 0.13, 0.194, 0.292, 0.437, 0.656, 0.984, 1.48, 2.21]
uhs: {return_periods: [475, 2475, 10000]}
integration: {magnitude_step: 0.1, max_distance: 1000, max_epicentral_distance: 1000}   # as the USGS has them
