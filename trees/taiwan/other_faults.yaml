# The other faults, more than 20 km from every plant: numbers 1 to 33 of the workshop slides (Yeh 2017).
# Traces and the central dips, depths and slip rates are from the Taiwan Earthquake Model (Shyu et al. 2016), by way
# of the GEM Global Active Faults database (Styron and Pagani 2020), simplified.
# This file is licensed CC BY-SA 4.0, as that database is.
# Each dips to the right of its trace. The low and high slip rates are stand-ins: 0.5 and 1.5 times the central one.

shuanglienpo:
  include: other_fault.yaml
  trace: [[121.109, 24.919], [121.153, 24.953], [121.183, 24.959]]
  dip: 45
  rake: 90
  lower_depth: 5
  rate:
    slip_rate: {values: [0.125, 0.25, 0.375], weights: [0.2, 0.6, 0.2], illustrative: true}

yangmei:
  include: other_fault.yaml
  trace: [[121.268, 24.920], [121.212, 24.932], [121.140, 24.916], [121.099, 24.892], [121.070, 24.890]]
  dip: 60
  rake: 90
  lower_depth: 3
  rate:
    slip_rate: {values: [0.19, 0.38, 0.57], weights: [0.2, 0.6, 0.2], illustrative: true}

hukou:
  include: other_fault.yaml
  trace: [[121.035, 24.859], [121.047, 24.877], [121.064, 24.876], [121.105, 24.893], [121.140, 24.892],
          [121.165, 24.905], [121.267, 24.902]]
  dip: 30
  rake: 90
  lower_depth: 10
  rate:
    slip_rate: {values: [0.58, 1.16, 1.74], weights: [0.2, 0.6, 0.2], illustrative: true}

fengshan_river:
  include: other_fault.yaml
  trace: [[120.961, 24.895], [121.022, 24.885], [121.199, 24.822], [121.245, 24.817]]
  dip: 85
  rake: 0
  lower_depth: 13.85
  rate:
    slip_rate: {values: [1.805, 3.61, 5.415], weights: [0.2, 0.6, 0.2], illustrative: true}

hsinchu:
  include: other_fault.yaml
  trace: [[120.928, 24.788], [120.994, 24.805], [121.048, 24.794]]
  dip: 45
  rake: 90
  lower_depth: 10
  rate:
    slip_rate: {values: [0.35, 0.7, 1.05], weights: [0.2, 0.6, 0.2], illustrative: true}

hsincheng:
  include: other_fault.yaml
  trace: [[120.961, 24.745], [120.976, 24.759], [121.011, 24.764], [121.075, 24.790]]
  dip: 30
  rake: 90
  lower_depth: 12.86
  rate:
    slip_rate: {values: [0.9, 1.8, 2.7], weights: [0.2, 0.6, 0.2], illustrative: true}

hsinchu_frontal:
  include: other_fault.yaml
  trace: [[120.866, 24.716], [120.873, 24.727], [120.906, 24.744], [120.925, 24.785]]
  dip: 30
  rake: 90
  lower_depth: 10
  rate:
    slip_rate: {values: [1.4, 2.8, 4.2], weights: [0.2, 0.6, 0.2], illustrative: true}

touhuanping:
  include: other_fault.yaml
  trace: [[120.795, 24.662], [121.035, 24.684]]
  dip: 85
  rake: 0
  lower_depth: 12
  rate:
    slip_rate: {values: [0.07, 0.14, 0.21], weights: [0.2, 0.6, 0.2], illustrative: true}

miaoli_frontal:
  include: other_fault.yaml
  trace: [[120.656, 24.444], [120.690, 24.509], [120.696, 24.545], [120.716, 24.589], [120.737, 24.607]]
  dip: 30
  rake: 90
  lower_depth: 10
  rate:
    slip_rate: {values: [1.8, 3.6, 5.4], weights: [0.2, 0.6, 0.2], illustrative: true}

tunglo:
  include: other_fault.yaml
  trace: [[120.774, 24.500], [120.776, 24.449], [120.771, 24.416], [120.761, 24.403]]
  dip: 30
  rake: 90
  lower_depth: 3.5
  rate:
    slip_rate: {values: [0.54, 1.08, 1.62], weights: [0.2, 0.6, 0.2], illustrative: true}

east_miaoli:
  include: other_fault.yaml
  trace: [[120.832, 24.466], [120.848, 24.590]]
  dip: 30
  rake: 90
  lower_depth: 4
  rate:
    slip_rate: {values: [0.8, 1.6, 2.4], weights: [0.2, 0.6, 0.2], illustrative: true}

shihtan:
  include: other_fault.yaml
  trace: [[120.977, 24.615], [120.942, 24.564], [120.855, 24.383]]
  dip: 75
  rake: 90
  lower_depth: 10.8
  rate:
    slip_rate: {values: [0.93, 1.86, 2.79], weights: [0.2, 0.6, 0.2], illustrative: true}

sanyi:
  include: other_fault.yaml
  trace: [[120.730, 24.235], [120.741, 24.317], [120.737, 24.355], [120.763, 24.401], [120.778, 24.408],
          [120.831, 24.397]]
  dip: 15
  rake: 90
  lower_depth: 14.85
  rate:
    slip_rate: {values: [0.93, 1.86, 2.79], weights: [0.2, 0.6, 0.2], illustrative: true}

tuntzuchiao:
  include: other_fault.yaml
  trace: [[120.614, 24.265], [120.692, 24.294], [120.772, 24.340], [120.835, 24.362]]
  dip: 85
  rake: 0
  lower_depth: 14.79
  rate:
    slip_rate: {values: [0.5, 1, 1.5], weights: [0.2, 0.6, 0.2], illustrative: true}

changhua:
  include: other_fault.yaml
  trace: [[120.666, 23.663], [120.661, 23.689], [120.670, 23.726], [120.662, 23.768], [120.647, 23.794],
          [120.607, 23.833], [120.622, 23.915], [120.606, 23.967], [120.581, 24.007], [120.555, 24.023],
          [120.545, 24.053], [120.549, 24.206], [120.580, 24.274], [120.608, 24.305], [120.616, 24.333],
          [120.645, 24.365]]
  dip: 45
  rake: 90
  lower_depth: 12
  rate:
    slip_rate: {values: [1.7, 3.4, 5.1], weights: [0.2, 0.6, 0.2], illustrative: true}

chelungpu:
  include: other_fault.yaml
  trace: [[120.645, 23.639], [120.696, 23.685], [120.704, 23.711], [120.698, 23.741], [120.711, 23.762],
          [120.714, 23.802], [120.707, 23.806], [120.716, 23.828], [120.703, 23.849], [120.714, 23.881],
          [120.704, 23.910], [120.710, 23.928], [120.687, 23.960], [120.700, 24.029], [120.691, 24.045],
          [120.704, 24.070], [120.737, 24.087], [120.732, 24.096], [120.739, 24.151], [120.722, 24.190],
          [120.730, 24.235], [120.760, 24.281], [120.797, 24.285], [120.820, 24.297], [120.834, 24.320]]
  dip: 15
  rake: 90
  lower_depth: 12
  rate:
    slip_rate: {values: [3.47, 6.94, 10.41], weights: [0.2, 0.6, 0.2], illustrative: true}

tamaopu_shuangtung:
  include: other_fault.yaml
  trace: [[120.802, 23.748], [120.800, 23.780], [120.823, 23.803], [120.827, 23.821], [120.807, 23.846],
          [120.800, 23.886], [120.787, 23.900], [120.786, 23.973], [120.807, 24.017], [120.809, 24.077],
          [120.799, 24.130], [120.812, 24.172], [120.842, 24.191], [120.877, 24.248], [120.935, 24.281]]
  dip: 30
  rake: 90
  lower_depth: 6
  rate:
    slip_rate: {values: [1, 2, 3], weights: [0.2, 0.6, 0.2], illustrative: true}

chiuchiungkeng:
  include: other_fault.yaml
  trace: [[120.507, 23.395], [120.531, 23.460], [120.532, 23.493], [120.552, 23.515], [120.581, 23.661],
          [120.594, 23.668]]
  dip: 30
  rake: 90
  lower_depth: 12
  rate:
    slip_rate: {values: [3.6, 7.2, 10.8], weights: [0.2, 0.6, 0.2], illustrative: true}

meishan:
  include: other_fault.yaml
  trace: [[120.427, 23.551], [120.578, 23.599], [120.639, 23.638]]
  dip: 85
  rake: 0
  lower_depth: 14.69
  rate:
    slip_rate: {values: [1.255, 2.51, 3.765], weights: [0.2, 0.6, 0.2], illustrative: true}

chiayi_frontal:
  include: other_fault.yaml
  trace: [[120.185, 23.148], [120.194, 23.322], [120.212, 23.440], [120.240, 23.543]]
  dip: 15
  rake: 90
  lower_depth: 12
  rate:
    slip_rate: {values: [3.245, 6.49, 9.735], weights: [0.2, 0.6, 0.2], illustrative: true}

muchiliao_liuchia:
  include: other_fault.yaml
  trace: [[120.372, 23.190], [120.366, 23.201], [120.370, 23.233], [120.403, 23.294], [120.433, 23.310],
          [120.468, 23.382]]
  dip: 30
  rake: 90
  lower_depth: 12
  rate:
    slip_rate: {values: [2.875, 5.75, 8.625], weights: [0.2, 0.6, 0.2], illustrative: true}

chungchou:
  include: other_fault.yaml
  trace: [[120.318, 22.958], [120.310, 22.992], [120.316, 23.022], [120.327, 23.036], [120.339, 23.081],
          [120.361, 23.090], [120.365, 23.110], [120.349, 23.157], [120.320, 23.185]]
  dip: 30
  rake: 90
  lower_depth: 12
  rate:
    slip_rate: {values: [6.1, 12.2, 18.3], weights: [0.2, 0.6, 0.2], illustrative: true}

hsinhua:
  include: other_fault.yaml
  trace: [[120.237, 23.041], [120.337, 23.085], [120.364, 23.089]]
  dip: 85
  rake: 0
  lower_depth: 15
  rate:
    slip_rate: {values: [1.325, 2.65, 3.975], weights: [0.2, 0.6, 0.2], illustrative: true}

houchiali:
  include: other_fault.yaml
  trace: [[120.251, 23.034], [120.245, 22.973], [120.227, 22.934]]
  dip: 45
  rake: 90
  lower_depth: 5
  rate:
    slip_rate: {values: [3.535, 7.07, 10.605], weights: [0.2, 0.6, 0.2], illustrative: true}

chishan:
  include: other_fault.yaml
  trace: [[120.360, 22.774], [120.400, 22.797], [120.434, 22.836], [120.471, 22.862], [120.481, 22.896],
          [120.549, 22.941], [120.614, 22.955]]
  dip: 75
  rake: 45
  lower_depth: 10.8
  rate:
    slip_rate: {values: [0.55, 1.1, 1.65], weights: [0.2, 0.6, 0.2], illustrative: true}

hsiaokangshan:
  include: other_fault.yaml
  trace: [[120.328, 22.810], [120.329, 22.836], [120.341, 22.868], [120.361, 22.876]]
  dip: 30
  rake: 90
  lower_depth: 7
  rate:
    slip_rate: {values: [1.65, 3.3, 4.95], weights: [0.2, 0.6, 0.2], illustrative: true}

kaoping_river:
  include: other_fault.yaml
  trace: [[120.469, 22.857], [120.459, 22.843], [120.459, 22.800], [120.434, 22.709], [120.422, 22.602]]
  dip: 75
  rake: 45
  lower_depth: 12.27
  rate:
    slip_rate: {values: [0.305, 0.61, 0.915], weights: [0.2, 0.6, 0.2], illustrative: true}

milun:
  include: other_fault.yaml
  trace: [[121.608, 23.970], [121.623, 24.018], [121.741, 24.108]]
  dip: 75
  rake: 45
  lower_depth: 10
  rate:
    slip_rate: {values: [5.075, 10.15, 15.225], weights: [0.2, 0.6, 0.2], illustrative: true}

longitudinal_valley:
  include: other_fault.yaml
  trace: [[121.141, 22.788], [121.132, 22.830], [121.147, 22.901], [121.171, 22.967], [121.173, 23.020],
          [121.215, 23.076], [121.211, 23.089], [121.234, 23.130], [121.238, 23.159], [121.270, 23.199],
          [121.283, 23.238], [121.333, 23.308], [121.360, 23.408], [121.388, 23.448], [121.403, 23.454],
          [121.403, 23.486], [121.389, 23.533], [121.401, 23.590], [121.448, 23.635], [121.483, 23.691],
          [121.492, 23.746], [121.523, 23.787], [121.540, 23.850], [121.609, 23.936]]
  dip: 75
  rake: 45
  lower_depth: 20
  rate:
    slip_rate: {values: [5.675, 11.35, 17.025], weights: [0.2, 0.6, 0.2], illustrative: true}

central_range:
  include: other_fault.yaml
  trace: [[121.401, 23.490], [121.370, 23.461], [121.324, 23.395], [121.322, 23.355], [121.289, 23.294],
          [121.264, 23.221], [121.225, 23.153], [121.210, 23.143], [121.133, 22.896], [121.118, 22.790]]
  dip: 45
  rake: 90
  lower_depth: 20
  rate:
    slip_rate: {values: [3.64, 7.28, 10.92], weights: [0.2, 0.6, 0.2], illustrative: true}

luyeh:
  include: other_fault.yaml
  trace: [[121.097, 22.801], [121.094, 22.854], [121.112, 22.893], [121.115, 22.918], [121.135, 22.945]]
  dip: 45
  rake: 90
  lower_depth: 5
  rate:
    slip_rate: {values: [3.17, 6.34, 9.51], weights: [0.2, 0.6, 0.2], illustrative: true}

taimali_coastline:
  include: other_fault.yaml
  trace: [[121.040, 22.699], [121.039, 22.678], [120.984, 22.574], [120.897, 22.341]]
  dip: 75
  rake: 45
  lower_depth: 10.55
  rate:
    slip_rate: {values: [3.66, 7.32, 10.98], weights: [0.2, 0.6, 0.2], illustrative: true}

southern_ilan:
  include: other_fault.yaml
  trace: [[121.874, 24.608], [121.813, 24.614], [121.765, 24.642], [121.688, 24.667]]
  dip: 60
  rake: -90
  lower_depth: 11.25
  rate:
    slip_rate: {values: [2.74, 5.48, 8.22], weights: [0.2, 0.6, 0.2], illustrative: true}
