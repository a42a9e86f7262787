"""Wells and Coppersmith (1994), BSSA 84(4), 974-1002, Table 2A: crustal earthquakes of M 4.8 to 8.1."""

from logictree_models.scaling.base import Line, LogLinearLaw, Style


class WC94Area(LogLinearLaw):
    """Rupture area."""

    name = "wc94_area"
    measure = "area"

    def magnitude_line(self, style: Style) -> Line:
        return {"strike_slip": (3.98, 1.02), "reverse": (4.33, 0.90), "normal": (3.93, 1.02)}[style]

    def size_line(self, style: Style) -> Line:
        return {"strike_slip": (-3.42, 0.90), "reverse": (-3.99, 0.98), "normal": (-2.87, 0.82)}[style]


class WC94Length(LogLinearLaw):
    """Surface rupture length."""

    name = "wc94_length"
    measure = "length"

    def magnitude_line(self, style: Style) -> Line:
        return {"strike_slip": (5.16, 1.12), "reverse": (5.00, 1.22), "normal": (4.86, 1.32)}[style]


class WC94LengthAll(LogLinearLaw):
    """Surface rupture length for all slip types together, as the USGS uses it for gridded sources."""

    name = "wc94_length_all"
    measure = "length"
    keeps_length = True

    def magnitude_line(self, style: Style) -> Line:
        return 5.08, 1.16

    def size_line(self, style: Style) -> Line:
        return -3.22, 0.69
