# The USGS's spread about a characteristic magnitude: 11 points out to two sigmas, here as a continuous density.
# The source that includes this names its magnitude `m`.
kind: truncated_normal
mchar: $m
sigma: 0.12
mmin: {formula: "m - 0.264", with: {m: $m}}
mmax: {formula: "m + 0.264", with: {m: $m}}
balance_from: mmin
