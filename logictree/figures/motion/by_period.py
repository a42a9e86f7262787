"""A region's medians and sigmas against period."""

from functools import partial

from logictree.figures.kind import Kind
from logictree.figures.motion.panels import panels
from logictree.figures.motion.predictions import predictions
from logictree.figures.spectra.plot import period_axis, period_label
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure


def draw(found: RunSummary, site: int, region: int) -> Figure | None:
    if len(found.imts) < 2 or not (predicted := found.kept(predictions, site, region)):
        return None
    periods, earthquakes = found.arrays["period"][found.by_period], predicted.earthquakes
    return panels(
        found,
        predicted,
        f"Medians and sigmas against period: {found.region_labels[region]}",
        f"{found.place(site)}; Vs30 {found.arrays['vs30'][site]:g} m/s; "
        f"Rrup {earthquakes.distances[-1]:g} km; {earthquakes}",
        "Median spectral acceleration (g)",
        partial(period_axis, periods),
        list(map(period_label, periods.tolist())),
        lambda values, magnitude: values[..., magnitude, -1][..., found.by_period],
    )


KIND = Kind(
    ("site", "region"),
    draw,
    "motion",
    "At the run's periods, and at about the distance of the region's main source. A line is one model with "
    "its adjustments, averaged by weight (the median in the log).",
)
