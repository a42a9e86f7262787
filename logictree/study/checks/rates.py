"""Warns of a rate that is plausible as a number, but not on a source of this size."""

from collections.abc import Iterator

from logictree.problems import Position, Problem
from logictree.schema.source_schema import CRUSTAL_RIGIDITY
from logictree.study.source_facts import SourceFacts
from logictree.study.sources import CM3_PER_KM2_MM, RuptureSource
from logictree.tree.nodes import Scalar, locate, walk
from logictree_calculators.ruptures import FloatingRuptures
from logictree_models.units import figure

FASTEST, SLOWEST = 500.0, 1e-4  # mm/yr; twice the fastest plate boundary, and 100 m in a billion years
BUSIEST = 2e-3  # events of M 5 or more a year in a km2: several times Taiwan's or Japan's
MANY = 10.0  # events of M 5 or more a year; a nest of intraslab events may be denser, but has fewer
HINTS = {
    "activity": "is it an interval in years? the rate is 1 / years",
    "recurrence_interval": "is it an annual rate? the years are 1 / rate",
    "a_value": "it is log10 of the events a year of magnitude 0 or more",
    "moment_rate": "check its unit: dyne-cm/yr, unless it is typed with N-m/yr",
}


def implausible_rates(facts: SourceFacts, doubted: set[Position]) -> Iterator[Problem]:
    """`doubted` are the places that have a warning already."""
    subtree = facts.subtree
    parts = {
        id(part): (part, a)
        for a, leaf in subtree.leaves
        if leaf and leaf.kind != "cluster"
        for part in leaf.parts
    }
    per_event = {r: r.mfd.moment_per_event * float(r.rates.sum()) for r in facts.recurrences}
    for part, assignment in parts.values():
        if not (found := _excess(part, per_event[part.recurrence])):
            continue
        message, too_low = found
        places = {
            key: locate(subtree.expression, assignment, ("rate", key, "years"), "")
            for key in (*HINTS, "slip_rate", "vertical_slip_rate")
        }
        key = next((key for key, (_, name) in places.items() if f".{key}" in f".{name}"), "")
        if (too_low and key != "moment_rate") or "slip_rate" in key or (part.segments and not key):
            continue
        position = places[key][0] if key else locate(subtree.expression, assignment, ("mfd", "rates"), "")[0]
        typed = [
            p.value for p in walk(subtree.expression) if isinstance(p, Scalar) and p.position == position
        ]
        if position not in doubted and not any(isinstance(value, str) for value in typed):
            fix = HINTS.get(key, "are they intervals in years? each rate is 1 / years")
            settle = "; if it is meant, type it with its unit" if key not in ("", "a_value") else ""
            yield Problem(position, subtree.name, message, fix + settle)
        return


def _excess(part: RuptureSource, moment_per_event: float) -> tuple[str, bool] | None:
    """What is odd about the part's rate, and whether it is that the rate is too low."""
    recurrence = part.recurrence
    if isinstance(ruptures := recurrence.ruptures, FloatingRuptures):
        slip = part.activity * moment_per_event / (CRUSTAL_RIGIDITY * ruptures.surface.area * CM3_PER_KM2_MM)
        if slip > FASTEST or 0 < slip < SLOWEST:
            return (
                f"this rate takes a slip of {figure(float(f'{slip:.2g}'))} mm/yr on the fault",
                slip < SLOWEST,
            )
    elif part.activity > MANY or recurrence.mfd.has_rates:
        events = part.activity * float(recurrence.rates[recurrence.magnitudes >= 5].sum())
        if events > MANY and events > BUSIEST * (area := ruptures.zone.area):
            return (
                f"this rate gives {events:,.0f} events of M 5 or more a year in {area:,.0f} km2",
                False,
            )
    return None
