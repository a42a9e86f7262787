"""Ground-motion models: the median and sigma of shaking at a site, for many ruptures at once."""

import json
from collections.abc import Mapping

from logictree_models.gmm.base import GroundMotionModel
from logictree_models.gmm.coefficients import Coefficients, read_table
from logictree_models.gmm.openquake import PREFIX, OpenQuakeModel
from logictree_models.gmm.scenario import Scenario
from logictree_models.registry import Registry

__all__ = [
    "MODELS",
    "Coefficients",
    "GroundMotionModel",
    "Scenario",
    "build_model",
    "model_class",
    "read_table",
]

MODELS = Registry(GroundMotionModel, __name__, "logictree.gmm")  # type: ignore[type-abstract]


def model_class(name: str) -> type[GroundMotionModel]:
    """The class of the model called `name`, in any case. Raises KeyError if there is none."""
    return OpenQuakeModel if name.lower().startswith(PREFIX) else MODELS[name]


def build_model(name: str, options: Mapping[str, object]) -> GroundMotionModel:
    """The model called `name` with the user's options.

    Raises KeyError for an unknown name, ModelError for a plug-in that does not load, and pydantic's
    ValidationError for bad options or an OpenQuake model that cannot be used.
    """
    cls, fields = model_class(name), dict(options)
    if cls is OpenQuakeModel:
        ours: dict[str, object] = {
            key: fields.pop(key)
            for key in ("coefficients", "minimum_distance", "z1pt0_unit", "z2pt5_unit")
            if key in fields
        }
        fields = {"gsim": name[len(PREFIX) :], "options": json.dumps(fields, default=lambda _: None), **ours}
    return cls.model_validate(fields)
