"""The test of MFDs against the CV of slip at a point: for one MFD, a whole tree, or a parametric study."""
