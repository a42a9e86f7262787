"""Magnitude scaling laws: one paper, one file. Areas are in km2 and lengths in km."""

from logictree_models.registry import Registry
from logictree_models.scaling.base import ScalingLaw

SCALING_LAWS: Registry[ScalingLaw] = Registry(ScalingLaw, __name__, "logictree.scaling")

__all__ = ["SCALING_LAWS", "ScalingLaw"]
