"""Magnitude-frequency distributions: one kind, one file."""

from logictree_models.mfd.base import MFD, Magnitude, seismic_moment
from logictree_models.mfd.waacy import nearest_group
from logictree_models.registry import Registry

MFDS: Registry[MFD] = Registry(MFD, __name__, "logictree.mfd")

__all__ = ["MFD", "MFDS", "Magnitude", "nearest_group", "seismic_moment"]
