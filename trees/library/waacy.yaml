# The WAACY magnitude distribution as used at Diablo Canyon (PG&E 2015, Table G-4). Add the two magnitudes:
#   mfd: {include: ../library/waacy.yaml, mchar: 7.0, mmax: 8.0}
kind: waacy
b: 1.0
mmin: 5.0
delta_m: 0.25
sigma: 0.2
nsig: 1.5
groups: {include: waacy_groups.yaml}
