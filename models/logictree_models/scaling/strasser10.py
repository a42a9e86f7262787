"""Strasser, Arango and Bommer (2010), SRL 81(6), 941-950: subduction earthquakes."""

from logictree_models.scaling.base import Line, LogLinearLaw, Style


class Strasser10Area(LogLinearLaw):
    """Interface events of M 6.3 to 9.4."""

    name = "strasser10_area"
    measure = "area"

    def magnitude_line(self, style: Style) -> Line:
        return 4.441, 0.846

    def size_line(self, style: Style) -> Line:
        return -3.476, 0.952


class Strasser10Length(LogLinearLaw):
    """Interface events of M 6.3 to 9.4."""

    name = "strasser10_length"
    measure = "length"

    def magnitude_line(self, style: Style) -> Line:
        return 4.868, 1.392


class Strasser10IntraslabArea(LogLinearLaw):
    """Intraslab events of M 5.9 to 7.8."""

    name = "strasser10_intraslab_area"
    measure = "area"

    def magnitude_line(self, style: Style) -> Line:
        return 4.054, 0.981

    def size_line(self, style: Style) -> Line:
        return -3.225, 0.890
