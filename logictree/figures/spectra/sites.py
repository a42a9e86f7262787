"""The mean spectra of a few sites, at one rate."""

from logictree.figures.kind import Kind
from logictree.figures.spectra.plot import series, spectra_figure
from logictree.figures.summary import FEW_SITES, RunSummary
from logictree.figures.svg import Figure
from logictree.figures.words import rate_label


def draw(found: RunSummary, rate: int) -> Figure | None:
    if not 1 < len(found.sites) <= FEW_SITES:
        return None
    spectra, subtitle = found.arrays["uhs_mean"][:, :, rate], rate_label(found.rates[rate])
    return spectra_figure(found, "Mean spectra of the sites", subtitle, series(found.site_labels), spectra)


KIND = Kind(("rate",), draw, "curves", "Mean uniform hazard spectra at one rate.")
