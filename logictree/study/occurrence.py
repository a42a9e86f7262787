"""Reads every kind of source, with those whose earthquakes are not independent: clusters and renewal."""

from functools import lru_cache, partial
from typing import Any

from logictree.formats.files import InputFiles
from logictree.problems import nearest
from logictree.schema.mistakes import Mistake, Mistakes, choose, gather, mapping, refuse, under
from logictree.schema.run_schema import Integration
from logictree.schema.source_schema import KINDS
from logictree.study.clusters import ClusterReader, is_cluster
from logictree.study.renewal import RenewalReader
from logictree.study.rupture_sets import RuptureSetReader, is_rupture_set
from logictree.study.sources import GroupValues, Recurrence, RuptureSource, SourceLeaf, SourceReader
from logictree.tree.expand import Expander
from logictree.tree.nodes import Groups


class OccurrenceReader(SourceReader):
    def __init__(self, files: InputFiles, integration: Integration, expander: Expander) -> None:
        super().__init__(files, integration, expander)
        self._clusters, self._renewals = ClusterReader(), RenewalReader()
        self._sets = RuptureSetReader(self._layout, self._bin)

    def _groups_reached(self, value: Any) -> list[tuple[Groups, str]]:
        _check_spelling(mapping(value, "{kind: fault, region: ..., ...}"))
        if is_rupture_set(value):
            return []
        if not is_cluster(value):
            return super()._groups_reached(_poissonian(value))
        return [group for own in self._clusters.each_member(value, super()._groups_reached) for group in own]

    def _leaf(self, value: dict[str, Any], groups: GroupValues) -> SourceLeaf | None:
        if is_rupture_set(value):
            return self._sets.leaf(value)
        read = self._cluster if is_cluster(value) else super()._leaf
        if (renewal := value.get("renewal")) is None:
            return read(_poissonian(value), groups)
        leaf, _ = gather([partial(read, _poissonian(value), groups), partial(self._renewals.read, renewal)])
        if leaf and leaf.kind == "grid":
            raise refuse("a grid's cells have no one clock", "remove `renewal`, or use an area", "renewal")
        return leaf and self._renewals.renewed(leaf, renewal)

    def _cluster(self, value: dict[str, Any], groups: GroupValues) -> SourceLeaf | None:
        def recurrence(member: dict[str, Any]) -> Recurrence:
            (shape,) = self._layout(member).shapes
            return self._clusters.chances(self._recurrence(member, shape, groups))

        steps = partial(self._clusters.rate, value), partial(self._clusters.each_member, value, recurrence)
        rate, members = gather(steps)
        parts = tuple(RuptureSource(member, rate, ()) for member in members)
        return SourceLeaf("cluster", self._clusters.read(value).region, parts) if parts else None


def _check_spelling(value: dict[str, Any]) -> None:
    """Of the words that only this reader knows, so that it can suggest them."""
    if "kind" in value:
        with under("kind"):
            choose(dict.fromkeys([*KINDS, "cluster", "rupture_set"]), value["kind"], "a kind of source")
    for key in value:
        if key != "renewal" and _nearly_renewal(key):
            raise Mistakes(Mistake((key,), f"unknown key '{key}'", "did you mean 'renewal'?", at_key=True))


@lru_cache(maxsize=256)
def _nearly_renewal(key: str) -> bool:
    return nearest(key, ["renewal"], 0.75) is not None


def _poissonian(value: dict[str, Any]) -> dict[str, Any]:
    return {key: item for key, item in value.items() if key != "renewal"} if "renewal" in value else value
