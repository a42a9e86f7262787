"""Every model of typed input, and the manual's table of their units: python -m tests.schema.declared"""

import importlib
import pkgutil
import re
from pathlib import Path

import logictree.schema
from logictree.schema.fields import Schema
from logictree.schema.measures import measures
from logictree_models.gmm import MODELS
from logictree_models.mfd import MFDS
from logictree_models.units import KINDS

PAGE = Path(__file__).parents[2] / "docs" / "units.md"
# What users call the keys of models that validate a bare value.
NAMES = {"LevelRange.from": "levels", "LevelRange.to": "levels", "Interval.years": "recurrence_interval"}


def descendants(model):
    return [found for child in model.__subclasses__() for found in (child, *descendants(child))]


def declared():
    """(model, key, measures) for every key that holds numbers."""
    for module in pkgutil.walk_packages(logictree.schema.__path__, "logictree.schema."):
        importlib.import_module(module.name)
    models = [*descendants(Schema), *MFDS.values(), *(MODELS[name] for name in MODELS if name != "table")]
    return [
        (model, key, found)
        for model in models
        if model.__module__.startswith("logictree")
        for key, found in measures(model).items()
        if key != "coefficients"  # each column has the unit of its model's equation
    ]


def table():
    keys = {}
    for model, key, found in declared():
        name = NAMES.get(f"{model.__name__}.{key}", key)
        for measure in filter(None, found):
            if measure.unit or measure.span:
                keys.setdefault((measure.unit, measure.span), set()).add(name)
    rows = sorted((sorted(names), unit, span) for (unit, span), names in keys.items())
    lines = ["| Keys | Unit | Plausible |", "|---|---|---|"]
    lines += [
        f"| {', '.join(f'`{name}`' for name in names)} | {unit or 'none'} | {span or 'any valid value'} |"
        for names, unit, span in rows
    ]
    lines += ["", "| Where the unit is | You may also write |", "|---|---|"]
    lines += [
        f"| {unit} | {', '.join(list(kind.sizes)[1:])} |"
        for unit, kind in KINDS.items()
        if len(kind.sizes) > 1
    ]
    return "\n".join(lines) + "\n"


def page():
    return re.sub(r"(?s)\| Keys \|.*", lambda _: table(), PAGE.read_text("utf-8"))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
