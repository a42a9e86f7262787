# What the faults in other_faults.yaml have in common.
kind: fault
region: crustal
upper_depth: 0
mfd: {include: ../library/crustal_mfd.yaml}
