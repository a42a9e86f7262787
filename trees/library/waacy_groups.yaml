# The Diablo Canyon team's weights for the two free WAACY parameters.
# Source: PG&E (2015), Seismic Source Characterization for the Diablo Canyon Power Plant, figure G-5.
# A leaf takes the group that lists the [mchar, mmax] pair nearest to its own.
A:
  pairs: [[6.5, 7.5], [7.0, 7.5], [7.5, 8.0]]
  btail:
    note: Every combination in this group passes the test on the CV of slip, so steep tails are barely favoured.
    values: [1, 2, 3]
    weights: [0.30, 0.35, 0.35]
  f1:
    note: The less moment in small events, the lower the CV. 6% is the share in the characteristic model.
    values: [0.03, 0.06, 0.12]
    weights: [0.45, 0.35, 0.20]
B:
  pairs: [[7.0, 8.0], [7.5, 8.5]]
  btail:
    note: A flat tail fails the CV test when f1 is high, so weight moves to the steeper tails.
    values: [1, 2, 3]
    weights: [0.20, 0.35, 0.45]
  f1:
    note: 12% with a btail of 1 always fails the CV test. The team accepted that pair at a weight of 0.02.
    values: [0.03, 0.06, 0.12]
    weights: [0.50, 0.40, 0.10]
C:
  pairs: [[6.5, 8.0], [6.5, 8.5], [7.0, 8.5]]
  btail:
    note: With mmax so far above mchar, a btail of 1 reaches the CV threshold whatever f1 is, and gets no weight.
    values: [1, 2, 3]
    weights: [0, 0.30, 0.70]
  f1:
    note: The CV favours a low share, though less strongly than it favours a steep tail.
    values: [0.03, 0.06, 0.12]
    weights: [0.45, 0.35, 0.20]
