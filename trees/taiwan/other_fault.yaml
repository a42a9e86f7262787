# What the faults in other_faults.yaml have in common.
kind: fault
region: crustal
upper_depth: 0
area: surface   # a bent fault's panels are smaller than length x width
mfd: {include: ../library/crustal_mfd.yaml}
