"""The published models that a study uses, with their citations."""

import inspect
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from logictree.study.described.inputs import Entry, flattened
from logictree.study.described.words import plain
from logictree.study.study import Study
from logictree_models.gmm import GroundMotionModel
from logictree_models.mfd import MFDS
from logictree_models.scaling import SCALING_LAWS

_LIMITS = {"mag": "M {}", "rrup": "Rrup {} km", "rjb": "Rjb {} km", "vs30": "Vs30 {} m/s"}


class UsedModel(NamedTuple):
    kind: str
    name: str
    used_by: list[str]
    reference: str
    component: str = ""
    limits: str = ""


def used_models(study: Study, sources: Sequence[Entry]) -> list[UsedModel]:
    """The ground-motion models, then the MFDs and scaling laws that are named in the sources' entries."""
    users: dict[tuple[str, ...], dict[str, None]] = {}
    for region in study.tree.regions:
        for model in dict.fromkeys(leaf.median.model for _, leaf in region.leaves if leaf):
            name = getattr(model, "gsim", model.name)
            about = ("Ground motion", name, reference(model), model.component, _limits(model))
            users.setdefault(about, {})[region.name] = None
    named: dict[tuple[str, str], dict[str, None]] = {}
    for source in sources:
        for path, each, _ in flattened(source):
            if (key := path.rpartition(".")[2].partition("[")[0]) in ("kind", "scaling"):
                named.setdefault((key, each.value.strip().lower()), {})[source.key] = None
    registries: dict[str, Any] = {"kind": ("MFD", MFDS), "scaling": ("Scaling law", SCALING_LAWS)}
    for (key, name), names in sorted(named.items()):
        if name in registries[key][1]:
            users[registries[key][0], name, reference(registries[key][1][name]), "", ""] = names
    return [UsedModel(about[0], about[1], list(names), *about[2:]) for about, names in users.items()]


def reference(model: Any) -> str:
    """Its `reference`; else what its file's header cites, as `Reference:` or in an opening with a year."""
    if given := getattr(model, "reference", ""):
        return str(given)
    header = getattr(inspect.getmodule(model), "__doc__", None) or ""
    if cited := re.search(
        r"^Reference: (.+?)(?:\.\n[A-Z]\w+:|\.?\s*\Z|\n\n)", header, re.DOTALL | re.MULTILINE
    ):
        return " ".join(cited[1].split()).partition(". The ")[0]  # without the remarks that follow it
    first = " ".join(header.partition("\n\n")[0].split()).rstrip(".")
    return first if re.search(r"\b(19|20)\d\d\b", first) else ""


def _limits(model: GroundMotionModel) -> str:
    ranges = (
        (key, f"{low:g} to {high:g}") for key, (low, high) in model.limits.items() if high < float("inf")
    )
    return "; ".join(_LIMITS.get(key, f"{key} {{}}").format(span) for key, span in ranges)


def model_labels(models: Sequence[GroundMotionModel]) -> list[str]:
    """Each one's name, with the options that tell it from others of that name."""
    options = [
        {key: value for key, value in model if isinstance(value, str | float | int)} for model in models
    ]
    labels = []
    for model, own in zip(models, options, strict=True):
        alike = [other for each, other in zip(models, options, strict=True) if each.name == model.name]
        differing = [key for key, value in own.items() if any(other.get(key) != value for other in alike)]
        name = model.name.upper() if model.name.islower() else model.name
        labels.append(", ".join([name, *(f"{plain(key)} {_spelt(own[key])}" for key in differing)]))
    return [
        f"{label} ({labels[:index].count(label) + 1})" if labels.count(label) > 1 else label
        for index, label in enumerate(labels)
    ]


def _spelt(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
