"""Reads a cluster: earthquakes that come together, one from each member, at one rate."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from logictree.schema import occurrence_schema as schema
from logictree.schema.fields import lower_case
from logictree.schema.mistakes import Memo, Mistake, Mistakes, choose, gather, mapping, parse, refuse, under
from logictree.schema.source_schema import Rate
from logictree.study.sources import Recurrence

T = TypeVar("T")


def is_cluster(value: dict[str, Any]) -> bool:
    return lower_case(value.get("kind")) == "cluster"


class ClusterReader:
    def __init__(self) -> None:
        self._memo = Memo()

    def read(self, value: dict[str, Any]) -> schema.Cluster:
        return parse(schema.Cluster, value, ("nodes", "note"))

    def each_member(self, value: dict[str, Any], read: Callable[[dict[str, Any]], T]) -> list[T]:
        """What `read` makes of each active member, which it is given as a source of the cluster's region."""
        cluster = self.read(value)

        def one(name: str, given: Any) -> list[T]:
            member = self._memo(
                (id(given), cluster.region), ("members", name), _member, given, cluster.region
            )
            with under("members", name):
                return [read(member)] if member else []

        found = gather(partial(one, *item) for item in value["members"].items())
        return [each for own in found for each in own]

    def rate(self, value: dict[str, Any]) -> float:
        """Clusters a year."""
        if not self.read(value).active:
            raise refuse("only true and false switch a source on and off", "write false", "active")
        return self._memo(id(value["rate"]), ("rate",), _rate, value["rate"])

    def chances(self, recurrence: Recurrence) -> Recurrence:
        """With rates that sum to 1, as those of an MFD that lists its own may not."""
        return self._memo(recurrence, (), _scaled, recurrence)


def _member(given: Any, region: str) -> dict[str, Any] | None:
    member = mapping(given, "{kind: fault, trace: ..., mfd: ...}")
    fix = "remove it: the cluster's own holds for every member"
    if own := [key for key in schema.OF_THE_CLUSTER if key in member]:
        raise Mistakes(*(Mistake((key,), f"a member has no `{key}`", fix, at_key=True) for key in own))
    kind = member.get("kind", "fault")
    with under("kind"):
        choose(schema.MEMBER_KINDS, kind, "a kind of source that a cluster can hold")
    if member.get("active") is False:
        return None
    if member.get("active", True) is not True:
        raise refuse("only true and false switch a member on and off", "write true or false", "active")
    return member | {"kind": kind, "region": region}


def _rate(value: Any) -> float:
    rate = parse(Rate, mapping(value, "{recurrence_interval: 500}"))
    if rate.activity is not None:
        return rate.activity
    if rate.recurrence_interval is None:
        raise refuse("a cluster's rate counts clusters", "give recurrence_interval or activity", rate.form)
    if rate.recurrence_interval.above is not None:
        raise refuse("a cluster's interval counts every cluster", "remove `above`", rate.form, "above")
    return 1 / rate.recurrence_interval.years


def _scaled(recurrence: Recurrence) -> Recurrence:
    return replace(recurrence, rates=recurrence.rates / recurrence.rates.sum())
