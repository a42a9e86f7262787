"""Where earthquakes happen: fault and interface surfaces, and zones."""

from logictree_models.geometry.cells import Cells
from logictree_models.geometry.fault import FaultSection
from logictree_models.geometry.interface import InterfaceSection
from logictree_models.geometry.surface import Surface
from logictree_models.geometry.zone import Mechanism, Zone

__all__ = ["Cells", "FaultSection", "InterfaceSection", "Mechanism", "Surface", "Zone"]
