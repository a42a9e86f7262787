"""Yen and Ma (2011), BSSA 101(2), 464-481: the Taiwan collision zone, M 4.6 to 7.6."""

from logictree_models.scaling.base import Line, LogLinearLaw, Style, inverse


class YenMa11(LogLinearLaw):
    """Effective area against moment in newton metres: log10 M0 = 9.05 + 1.5 M."""

    name = "yen_ma11"
    measure = "area"

    def size_line(self, style: Style) -> Line:
        intercept, slope = (-14.77, 0.92) if style == "strike_slip" else (-12.45, 0.80)
        return intercept + slope * 9.05, slope * 1.5

    def magnitude_line(self, style: Style) -> Line:
        return inverse(self.size_line(style))
