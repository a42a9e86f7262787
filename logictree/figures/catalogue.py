"""Every kind of figure. The page, figures/ and `Results.figure` all read this."""

from logictree.figures import controlling, deaggregation, recurrence, tornado
from logictree.figures.hazard import by_branch, by_source, fractiles, shares, whole_paths
from logictree.figures.kind import Kind
from logictree.figures.maps import faults, motion, near, overview, section
from logictree.figures.motion import by_distance, by_period
from logictree.figures.site import functions
from logictree.figures.site import hazard as site_hazard
from logictree.figures.site import spectra as site_spectra
from logictree.figures.spectra import conditional, design, mean, sites
from logictree.figures.spectra import fractiles as fractile_spectra
from logictree.figures.summary import RunSummary
from logictree.figures.tree import figure as tree
from logictree.figures.words import rate_label

# In the order of the page. The names are those of exported files, and of `Results.figure`.
KINDS: dict[str, Kind] = {
    "hazard": fractiles.KIND,
    "uhs-fractiles": fractile_spectra.KIND,
    "uhs": mean.KIND,
    "uhs-sites": sites.KIND,
    "rock-hazard": site_hazard.KIND,
    "rock-uhs": site_spectra.KIND,
    "amplification": functions.BY_LEVEL,
    "amplification-period": functions.BY_PERIOD,
    "sources": by_source.KIND,
    "shares": shares.KIND,
    "deaggregation": deaggregation.KIND,
    "design": design.KIND,
    "controlling": controlling.KIND,
    "conditional-spectra": conditional.KIND,
    "paths": whole_paths.KIND,
    "tornado": tornado.KIND,
    "branches": by_branch.KIND,
    "gmm-distance": by_distance.KIND,
    "gmm-period": by_period.KIND,
    "mfd": recurrence.KIND,
    "tree": tree.KIND,
    "map": overview.KIND,
    "map-faults": faults.KIND,
    "map-near": near.KIND,
    "section": section.KIND,
    "map-motion": motion.KIND,
}


def labels(found: RunSummary) -> dict[str, list[str]]:
    """The names along everything that a figure may be drawn for."""
    tree = found.study.tree if found.study else None
    return {
        "site": found.sites,
        "imt": found.imts,
        "rate": list(map(rate_label, found.rates)),
        "case": list(map(found.case_label, range(len(found.cases)))),
        "standard": list(found.arrays.get("standard", ())),
        "node": found.nodes,
        "source": found.sources,
        "region": [subtree.name for subtree in tree.regions] if tree else [],
        "subtree": [subtree.name for subtree in tree.subtrees] if tree else [],
    }
