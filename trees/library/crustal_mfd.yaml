# The Taiwan team's six crustal magnitude distributions: two forms by three scaling laws.
#   mfd: {include: ../library/crustal_mfd.yaml}
# Source: Yeh (2017), Introduction of Fault Source Modeling, Taiwan SSHAC Level 3 PSHA, workshop 3.
kind: {include: magnitude_pdf.yaml}
b: 1.0
mmin: 5.0
mmax:
  scaling: {include: crustal_scaling.yaml}
  plus: 0.25
