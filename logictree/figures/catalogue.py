"""Every kind of figure, with what it is drawn for and its caption. The page and figures/ both use it."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from logictree.figures import curves, spectra
from logictree.figures.deaggregation import deaggregation_figure
from logictree.figures.maps import Maps
from logictree.figures.recurrence import recurrence_figure
from logictree.figures.sensitivity import tornado_figure
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure
from logictree.figures.tree.svg import subtree_svg
from logictree.figures.words import rate_label


class Kind(NamedTuple):
    by: tuple[str, ...]  # of site, imt, rate, case, source and subtree; `draw` takes an index for each
    draw: Callable[..., Figure | None]
    caption: str


def catalogue(found: RunSummary) -> dict[str, Kind]:
    maps = Maps(found)
    return {
        "hazard": Kind(
            ("site", "imt"),
            partial(curves.hazard_figure, found),
            "The mean is over every path of the tree. Fractiles are of the paths' rates at each level.",
        ),
        "uhs": Kind(
            ("site",),
            partial(spectra.mean_spectra_figure, found),
            "The ground motion at which each period's mean hazard curve has the rate.",
        ),
        "uhs-fractiles": Kind(
            ("site", "rate"),
            partial(spectra.fractile_spectra_figure, found),
            "Each spectrum is read from the hazard curves of its own statistic.",
        ),
        "uhs-sites": Kind(
            ("rate",),
            partial(spectra.site_spectra_figure, found),
            "Mean uniform hazard spectra at one rate.",
        ),
        "sources": Kind(
            ("site", "imt"),
            partial(curves.source_figure, found),
            "The sources' mean rates add up to the mean hazard.",
        ),
        "shares": Kind(
            ("site", "imt"),
            partial(curves.share_figure, found),
            "Each source's part of the mean rate at each level, stacked upwards in the legend's order.",
        ),
        "deaggregation": Kind(
            ("site", "case"),
            partial(deaggregation_figure, found),
            "A bar's length is its bin's share of the mean rate. Epsilon* is the number of standard "
            "deviations from a rupture's median up to the level. Bins may differ in width, and outer ones "
            "with under 0.05% are left out.",
        ),
        "tornado": Kind(
            ("site", "imt", "rate"),
            partial(tornado_figure, found),
            "The ground motion at this rate if one branch had all of its node's weight, and each node's "
            "share of the variance of the rate at the mean's ground motion.",
        ),
        "mfd": Kind(
            ("source",),
            cache(partial(recurrence_figure, found)),
            "Mean and fractiles over the source's leaves, from the magnitude bins that the hazard sums. "
            "A fault system's rupture sources are added; an inactive leaf counts as 0.",
        ),
        "tree": Kind(
            ("subtree",),
            cache(partial(_tree_figure, found)),
            "Weights are in brackets. Branches rejoin where what follows applies to all of them.",
        ),
        "map": Kind(
            (),
            cache(maps.overview),
            "Every branch of each source's geometry is drawn. Black triangles are sites.",
        ),
        "map-faults": Kind((), cache(maps.faults), "Sources around the faults and the sites."),
        "map-near": Kind(("site",), cache(maps.near), "Sources within about 50 km of the site."),
        "map-motion": Kind(("imt", "rate"), maps.motion, "Grey lines are sources."),
    }


def labels(found: RunSummary) -> dict[str, list[str]]:
    """The names along everything that a figure may be drawn for."""
    return {
        "site": found.sites,
        "imt": found.imts,
        "rate": list(map(rate_label, found.rates)),
        "case": list(map(found.case_label, range(len(found.cases)))),
        "source": found.sources,
        "subtree": [subtree.name for subtree in found.study.tree.subtrees] if found.study else [],
    }


def _tree_figure(found: RunSummary, index: int) -> Figure:
    assert found.study is not None
    subtree = found.study.tree.subtrees[index]
    return Figure(f"Logic tree: {subtree.name}", subtree_svg(found.study, subtree))
