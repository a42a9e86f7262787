"""Warns where site amplification was used beyond its table, or beyond the rock levels."""

import math
from collections.abc import Iterator

import numpy as np

from logictree.problems import Problem
from logictree.results.tables import Arrays
from logictree.study.study import Study
from logictree.tree.nodes import locate
from logictree_models.amplification import AmplificationFunction

SLACK = 1.1  # a rock motion this far beyond the table is as good as in it
LINEAR_BELOW = 0.05  # g; a table may start here, since soil is linear under weaker motion,
STEADY = 0.03  # unless carrying on its first slope would change the factor by more than this
SHORTFALL = 0.01


def beyond_table(study: Study, a: Arrays) -> Iterator[Problem]:
    """The motions that matter are the rock's mean spectra. A factor given at one level is meant for all."""
    for subtree in study.tree.amplifications:
        found = {}
        for leaf in (leaf for _, leaf in subtree.leaves if leaf):
            for site, imt in np.ndindex(len(leaf.functions), len(a["imt"])):
                levels = a["rock_uhs_mean"][site if len(leaf.functions) > 1 else slice(None), imt]
                function = leaf.functions[site][imt]
                if function and len(function.ln_levels) > 1 and not np.isnan(levels).all():
                    for ratio, message in _beyond(function, np.nanmin(levels), np.nanmax(levels)):
                        found[site, imt, message] = ratio, leaf.places[site][imt]
        if found:
            worst = max(found, key=lambda key: found[key][0])
            more = len({imt for _, imt, _ in found}) - 1
            others = f" (and so at {more} other IMT{'s' * (more > 1)})" if more else ""
            message = f"at {a['imt'][worst[1]]} {worst[2]}, and the factor is held constant there{others}"
            yield Problem(found[worst][1], subtree.name, message, "add rows that cover the rock's spectra")


def _beyond(function: AmplificationFunction, least: float, most: float) -> Iterator[tuple[float, str]]:
    first, last = np.exp(function.ln_levels[[0, -1]])
    if most > SLACK * last:
        yield most / last, f"the table ends at {last:.3g} g, but the rock's spectra reach {most:.3g} g"
    slope = np.diff(function.ln_medians[:2])[0] / np.diff(function.ln_levels[:2])[0]
    if first > SLACK * least and (first > LINEAR_BELOW or abs(slope) * math.log(first / least) > STEADY):
        yield (
            first / least,
            f"the table starts at {first:.3g} g, but the rock's spectra fall to {least:.3g} g",
        )


def beyond_rock_levels(study: Study, a: Arrays) -> Iterator[Problem]:
    """Only a very large or very small factor, or a very wide sigma, does this."""
    for side, (end, fix) in enumerate((("lowest", "add lower levels"), ("highest", "add higher levels"))):
        lost = a["rock_shortfall"][..., side] if "rock_shortfall" in a else np.zeros((1, 1))
        if lost.max() > SHORTFALL:
            site, imt = np.unravel_index(lost.argmax(), lost.shape)
            message = (
                f"the amplification needs rock motions beyond those computed, so the surface's {end} levels "
                f"read low, by about {min(lost.max(), 1):.0%} at {a['site'][site]}, {a['imt'][imt]}"
            )
            fix += ", and use none near that end; or check the factors"
            yield Problem(*locate(study.run_file, {}, ("levels",), ""), message, fix)
