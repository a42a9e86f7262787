"""Replaces the long-term rate of a leaf's large earthquakes by that of a renewal model."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from logictree.schema import occurrence_schema as schema
from logictree.schema.mistakes import Memo, mapping, parse, refuse, under
from logictree.study.sources import Recurrence, RuptureSource, SourceLeaf
from logictree_models.units import doubt

EXAMPLE = "{model: bpt, aperiodicity: 0.5, elapsed: 300, window: 30}"
MOST_INTERVALS = 1000  # from the last event to the window's end
OVERDUE = 10  # mean intervals


@dataclass(frozen=True)
class RenewedLeaf(SourceLeaf):
    long_term: tuple[RuptureSource, ...] = field(kw_only=True)  # its parts before renewal


def long_term_parts(leaf: SourceLeaf) -> tuple[RuptureSource, ...]:
    return leaf.long_term if isinstance(leaf, RenewedLeaf) else leaf.parts


class RenewalReader:
    """A recurrence is split once at `above`, and the model then changes one multiplier: no leaf's curves
    depend on the dates or the aperiodicity.
    """

    def __init__(self) -> None:
        self._memo = Memo()

    def read(self, value: Any) -> schema.Renewal | None:
        return None if value is None else self._memo(id(value), ("renewal",), _parse, value)

    def renewed(self, leaf: SourceLeaf, value: Any) -> SourceLeaf:
        if (renewal := self.read(value)) is None or not leaf.parts:
            return leaf
        with under("renewal"):
            small, large, rate = self._concerned(leaf, renewal.above)
            gain = _gain(renewal, rate, value) if rate > 0 else 1.0
        renewed = (replace(part, activity=part.activity * gain) for part in large)
        return RenewedLeaf(leaf.kind, leaf.region, (*small, *renewed), long_term=leaf.parts)

    def _concerned(
        self, leaf: SourceLeaf, above: float | None
    ) -> tuple[list[RuptureSource], list[RuptureSource], float]:
        """The parts that stay Poissonian, those that do not, and the long-term rate of the latter."""
        if leaf.kind == "cluster":
            if above is not None:
                raise refuse("a cluster renews as a whole", "remove `above`", "above")
            return [], list(leaf.parts), leaf.parts[0].activity
        if above is None:
            if any(part.recurrence.mfd.name != "delta" for part in leaf.parts):
                fix = "add `above`, the magnitude from which events reset the clock"
                raise refuse("the model does not say which events it counts", fix)
            return [], list(leaf.parts), math.fsum(part.activity for part in leaf.parts)
        small, large, rate = [], [], 0.0
        for part in leaf.parts:
            below, beyond, share = self._memo((part.recurrence, above), (), _split, part.recurrence, above)
            small += [replace(part, recurrence=below)] if below else []
            large += [replace(part, recurrence=beyond)] if beyond else []
            rate += part.activity * share
        if not large:
            raise refuse(f"the MFD has no events above {above:g}", "lower `above`, or raise mmax", "above")
        return small, large, rate


def _parse(value: Any) -> schema.Renewal:
    return parse(schema.Renewal, mapping(value, EXAMPLE))


def _split(recurrence: Recurrence, above: float) -> tuple[Recurrence | None, Recurrence | None, float]:
    """The events below `above`, the others, and the others' rate. A bin across `above` goes to both."""
    rates = recurrence.rates
    share = recurrence.mfd.share_above(above) * float(rates.sum())
    higher = np.cumsum(rates[::-1])[::-1] - rates
    upper = np.clip(share - higher, 0, rates)
    upper[upper < 1e-9 * rates] = 0
    upper = np.where(upper > (1 - 1e-9) * rates, rates, upper)

    def holding(own: Any) -> Recurrence | None:
        kept = own > 0
        return (
            replace(recurrence, magnitudes=recurrence.magnitudes[kept], rates=own[kept])
            if kept.any()
            else None
        )

    return holding(rates - upper), holding(upper), share


def _gain(renewal: schema.Renewal, rate: float, typed: dict[str, Any]) -> float:
    """The equivalent rate over the long-term one."""
    from logictree_models.renewal import equivalent_rate  # scipy is slow to import

    key = "at_least" if renewal.elapsed is None else "elapsed"
    since = getattr(renewal, key) * rate
    fix = "give years since the last event, not its date; and check the rate and `above`"
    if since + renewal.window * rate > MOST_INTERVALS:
        message = f"with the window, this is over {MOST_INTERVALS:,} mean intervals of {1 / rate:.3g} years"
        raise refuse(message, fix, key)
    if since > OVERDUE:
        doubt(typed[key], f"on some leaves this is over {OVERDUE} mean intervals with no event", fix)
    return equivalent_rate(
        renewal.model, renewal.aperiodicity, since, renewal.window * rate, key == "elapsed"
    )
