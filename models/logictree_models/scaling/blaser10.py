"""Blaser, Krueger, Ohrnberger and Scherbaum (2010), BSSA 100(6), 2914-2926: M 6.1 to 9.5."""

from logictree_models.scaling.base import Line, LogLinearLaw, Style, inverse


class Blaser10(LogLinearLaw):
    """Subsurface length of oceanic reverse earthquakes, whatever the rake."""

    name = "blaser10"
    measure = "length"

    def size_line(self, style: Style) -> Line:
        return -2.81, 0.62

    def magnitude_line(self, style: Style) -> Line:
        return inverse(self.size_line(style))
