"""A site's mean uniform hazard spectrum at each rate."""

from logictree.figures.kind import Kind
from logictree.figures.spectra.plot import series, spectra_figure
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure
from logictree.figures.words import rate_label


def draw(found: RunSummary, site: int) -> Figure | None:
    keys, spectra = series(list(map(rate_label, found.rates))), found.arrays["uhs_mean"][site].T
    return spectra_figure(found, "Mean uniform hazard spectra", found.hazard_place(site), keys, spectra)


KIND = Kind(
    ("site",), draw, "curves", "The ground motion at which each period's mean hazard curve has the rate."
)
