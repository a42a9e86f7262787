"""Somerville, Collins, Abrahamson, Graves and Saikia (2001), USGS award 99HQGR0098: the central and
eastern United States. The figure is that of the USGS's 2018 hazard model.
"""

from logictree_models.scaling.base import Line, LogLinearLaw, Style


class Somerville01Area(LogLinearLaw):
    name = "somerville01_area"
    measure = "area"

    def magnitude_line(self, style: Style) -> Line:
        return 4.366, 1.0
