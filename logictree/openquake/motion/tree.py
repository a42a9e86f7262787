"""A ground-motion logic tree as a GMC file."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from logictree.openquake.branch_sets import Branch, BranchSet, only_branch, read_branch_sets
from logictree.openquake.job import Job, imt_name, period_of
from logictree.openquake.messages import ImportMessages, refusal
from logictree.openquake.motion.changes import CONVERTED, TRANSLATED, Changes, by_period, mixture_shape
from logictree.openquake.motion.models import Equivalent, Models
from logictree.openquake.motion.names import NamedModel, read_models
from logictree.openquake.nrml import Element, check_sum
from logictree.openquake.sites import Site
from logictree.openquake.writing import Commented, Names, node
from logictree.problems import InputError, suggest

_UNTRUNCATED = 99
_SADIGH_SATURATES = 8.5


class GroundMotion:
    def __init__(self, job: Job, imts: list[str], sites: list[Site], messages: ImportMessages) -> None:
        self.job, self.imts, self.messages = job, imts, messages
        self.models = Models(job, sites, messages)
        self._parts: dict[Branch, list[tuple[str, float, NamedModel, Equivalent]]] = {}

    @cached_property
    def _sets(self) -> dict[str, BranchSet]:
        """By region; `*` is for all."""
        if "gsim" in self.job:
            text = self.job.text("gsim")
            sets = [only_branch("gmpeModel", Element("gsim", {}, text.position, text=text.strip("\"'")))]
        else:
            sets = read_branch_sets(self.job.paths("gsim_logic_tree_file")[0], self.job.files, self.messages)
        by_region: dict[str, BranchSet] = {}
        for branch_set in sets:
            at = branch_set.element.position
            if branch_set.kind != "gmpeModel":
                self.messages.add(refusal(at, branch_set.id, f"the uncertainty type {branch_set.kind}"))
            elif branch_set.parents or branch_set.sources:
                self.messages.add(refusal(at, branch_set.id, "a gmpeModel for some branches or sources only"))
            elif by_region.setdefault(branch_set.region or "*", branch_set) is not branch_set:
                self.messages.add(refusal(at, branch_set.id, "a second gmpeModel set for one region"))
        return by_region

    def reads(self, region: str) -> frozenset[str]:
        """What the region's models read of a rupture. Their problems are left for `convert` to report."""
        with suppress(InputError):
            if found := self._sets.get(region) or self._sets.get("*"):
                parts = (part for branch in found.branches for part in self._resolved(branch))
                return frozenset().union(*(equivalent.reads for *_, equivalent in parts))
        return frozenset()

    def convert(
        self, regions: dict[str, str], magnitudes: Mapping[str, tuple[float, float]]
    ) -> dict[str, Any]:
        """`regions` gives our name for each tectonic region that has sources."""
        sets = self._sets
        if "*" in sets and len(sets["*"].branches) > 1 and len(regions) > 1:
            self.messages.add(refusal(sets["*"].element.position, "", "one gmpeModel set for all regions"))
        for region in sets:
            if region not in (*regions, "*"):
                self.messages.note("Regions with no sources are left out", region)
        written = {}
        for region, name in regions.items():
            with self.messages.collecting():
                if (found := sets.get(region) or sets.get("*")) is None:
                    message = f"sources in '{region}' have no ground-motion model"
                    key = "gsim" if "gsim" in self.job else "gsim_logic_tree_file"
                    raise self.job.error(key, message, suggest(region, sets))
                written[name] = Commented(self._region(found, magnitudes.get(region, (0, 0))[1]), region)
        return {"regions": written}

    def _weights(self, branch: Branch) -> dict[str, float]:
        given = {imt_name(typed): weight for typed, weight in branch.weights_by_imt.items()}
        return {imt: given.get(imt, branch.weight) for imt in self.imts}

    def _resolved(self, branch: Branch) -> list[tuple[str, float, NamedModel, Equivalent]]:
        if branch not in self._parts:
            imts = [imt for imt, weight in self._weights(branch).items() if weight]
            parts = [
                (label, weight, model if model.changes.keys() <= TRANSLATED else model.whole())
                for label, weight, model in read_models(branch.model)
            ]
            self._parts[branch] = [(*part, self.models.equivalent(part[2], imts)) for part in parts]
        return self._parts[branch]

    def _region(self, branch_set: BranchSet, mmax: float) -> Any:
        values: list[Any] = []
        for branch in branch_set.branches:
            with self.messages.collecting():
                values.append(self._branch(branch, mmax))
        if len(values) != len(branch_set.branches) or len(values) < 2:
            return next(iter(values), None)
        ids = Names()
        return _choice([ids.label(b.id) for b in branch_set.branches], self._node_weights(branch_set), values)

    def _node_weights(self, branch_set: BranchSet) -> list[Any]:
        weights = list(map(self._weights, branch_set.branches))
        table = {imt: [each[imt] for each in weights] for imt in self.imts}
        plain = [branch.weight for branch in branch_set.branches]
        if all(column == plain for column in table.values()):
            return plain
        for imt, column in table.items():
            check_sum(column, branch_set.element, f"weights for {imt}")
        if self.job.sampled:
            self.messages.note(
                "OpenQuake ignores the weights given for an IMT when it samples the tree, as in this job. "
                "logictree applies them, so the means differ at those IMTs",
                branch_set.id,
            )
        elif self.job.flag("use_rates"):
            self.messages.note(
                "With use_rates, OpenQuake 3.26 can apply the weights given for an IMT to another IMT. "
                "logictree applies each to its own, so the means may differ at any IMT",
                branch_set.id,
            )
        if len(set(map(tuple, table.values()))) == 1:
            return next(iter(table.values()))
        return [by_period({period_of(imt): w for imt, w in each.items()}) for each in weights]

    def _branch(self, branch: Branch, mmax: float) -> dict[str, Any]:
        labels, weights, models, equivalents = zip(*self._resolved(branch), strict=True)
        values = [self._fields(*pair, mmax) for pair in zip(models, equivalents, strict=True)]
        if len(values) == 1:
            return values[0]
        self.messages.note(
            "OpenQuake averages several hazards inside NSHMPMean, AvgGMPE and AvgPoeGMPE. Here they are "
            "the branches of a node, which keeps the mean and widens the fractiles",
            branch.id,
        )
        ids = Names()
        return _choice([ids.label(label) for label in labels], list(weights), values)

    def _fields(self, model: NamedModel, equivalent: Equivalent, mmax: float) -> dict[str, Any]:
        changes, value = Changes(), equivalent.value
        for change, arguments in model.changes.items():
            changes.modify(change, arguments, model.element)
        if self.job.flag("horiz_comp_to_geom_mean"):
            self._to_geometric_mean(model, equivalent.component, changes)
        if value["name"] == "sadigh97" and mmax > _SADIGH_SATURATES:
            self.messages.note(f"As in OpenQuake, Sadigh's median stops growing at M {_SADIGH_SATURATES}.")
            value = value | {"saturate": True}
        fields: dict[str, Any] = {"model": value if len(value) > 1 else value["name"]}
        if changes.adjustments:
            fields["adjustments"] = changes.adjustments
        sigma = changes.sigma()
        if model.mixture is not None:
            sigma["shape"] = mixture_shape(model.mixture, model.element)
        truncation = self.job.number("truncation_level")
        if truncation == 0:
            sigma = {"value": 0}
        elif truncation < _UNTRUNCATED:
            sigma["truncation"] = truncation
        return fields | ({"sigma": sigma} if sigma else {})

    def _to_geometric_mean(self, model: NamedModel, component: str | None, changes: Changes) -> None:
        if component is None:
            message = f"the component of {model.name} is known only to OpenQuake, which is not installed"
            raise self.job.error("horiz_comp_to_geom_mean", message, "import the job beside OpenQuake")
        changes.to_geometric_mean(component, self.imts)
        if component not in (*CONVERTED, "Average Horizontal"):
            self.messages.note(
                "As in OpenQuake, horiz_comp_to_geom_mean has no conversion for the component of", model.name
            )


def _choice(labels: list[str], weights: list[Any], values: list[dict[str, Any]]) -> dict[str, Any]:
    """A node at the one key in which the branches differ, or else over the whole region."""
    differing = {key for value in values for key in value if any(v.get(key) != value[key] for v in values)}
    if len(differing) == 1 and all({"model", *differing} <= value.keys() for value in values):
        [key] = differing
        return values[0] | {key: node(labels, weights, [value[key] for value in values])}
    return node(labels, weights, values)
