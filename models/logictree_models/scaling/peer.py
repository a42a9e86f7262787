"""The relation of the PEER verification tests (Hale, Abrahamson and Bozorgnia 2018, PEER report 2018/03)."""

from logictree_models.scaling.base import Line, LogLinearLaw, Style


class Peer(LogLinearLaw):
    name = "peer"
    measure = "area"

    def magnitude_line(self, style: Style) -> Line:
        return 4.0, 1.0
